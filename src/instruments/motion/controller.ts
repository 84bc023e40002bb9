import type { Vector3 } from "../../numerics/vector3.js";
import { axisDistance } from "../../sampling/axes.js";
import type { DriverSettings } from "../common/instrument.js";
import { deadlineIn, type Link } from "../link/link.js";

/** A controller caps the speed of each axis without saying so. No axis is expected to be slower than this, in mm/s. */
const SLOWEST_AXIS = 5;

export const HOMING_SECONDS = 180;

/** The longest that a sound machine could need for a move. */
export function secondsToMove(from: Vector3, to: Vector3, feed: number): number {
  return axisDistance(from, to) / Math.min(feed / 2, SLOWEST_AXIS);
}

const GREETING_SECONDS = 1;
const QUIET_SECONDS = 0.1;

/**
 * Opening a serial port restarts many controllers, which are then deaf for a moment. This asks until one answers, and
 * gives all that it said up to a pause; or `undefined` if it never answers.
 */
export async function greet(
  link: Link,
  question: string,
  answer: RegExp,
  seconds: number,
  signal?: AbortSignal,
): Promise<string[] | undefined> {
  const deadline = deadlineIn(seconds);
  const heard: string[] = [];
  while (!heard.some((line) => answer.test(line))) {
    if (performance.now() > deadline) return undefined;
    link.write(question);
    for (let until = deadlineIn(GREETING_SECONDS); performance.now() < Math.min(until, deadline); ) {
      const line = await link.lineBy(until, signal);
      if (line) heard.push(line);
      if (line && answer.test(line)) until = deadlineIn(QUIET_SECONDS);
    }
  }
  return heard;
}

/** A machine that takes G-code, one line at a time. */
export abstract class Controller {
  /** As last reported. */
  protected here: Vector3 = [0, 0, 0];

  constructor(
    protected readonly link: Link,
    protected readonly settings: DriverSettings,
  ) {}

  /** Takes note of a line from the machine, and throws if it reports a fault. */
  protected abstract hear(line: string): void;
  protected abstract stop(): Promise<void>;

  close(): Promise<void> {
    return this.link.close();
  }

  /** Hears what came unasked, so that an old line is never taken for an answer. */
  protected catchUp(): void {
    for (let line = this.link.waitingLine(); line; line = this.link.waitingLine()) this.hear(line);
  }

  /** Stops the machine on any failure of a motion. */
  protected async moving(motion: () => Promise<unknown>): Promise<void> {
    try {
      await motion();
    } catch (error) {
      await this.stop();
      throw error;
    }
  }
}
