import type { Vector3 } from "../../numerics/vector3.js";
import { axisDistance } from "../../sampling/axes.js";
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
 * then lets its start-up messages pass.
 */
export async function greet(
  link: Link,
  question: string,
  answer: RegExp,
  seconds: number,
  signal?: AbortSignal,
): Promise<void> {
  const deadline = deadlineIn(seconds);
  for (let answered = false; !answered; ) {
    if (performance.now() > deadline) link.timedOut(question.trim());
    link.write(question);
    for (let until = deadlineIn(GREETING_SECONDS); performance.now() < Math.min(until, deadline); ) {
      if (!answer.test((await link.lineBy(until, signal)) ?? "")) continue;
      [answered, until] = [true, deadlineIn(QUIET_SECONDS)];
    }
  }
}
