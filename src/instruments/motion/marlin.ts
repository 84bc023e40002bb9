import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import { AXIS_LETTERS, moveLine } from "../../sampling/dialect.js";
import type { DriverSettings, Positioner, TravelLimits } from "../common/instrument.js";
import { deadlineIn, type Link } from "../link/link.js";
import { greet, HOMING_SECONDS, secondsToMove } from "./timing.js";

const MOST_TRIES = 5;
/** A controller that says it is busy gets up to so many times its allowance. */
const BUSY_PATIENCE = 10;
/** The errors of the framing, which a request to resend follows. */
const GARBLED = /checksum|line number/i;
const REHOME = "Clear the cause, restart the controller, then home the machine, as --home does.";

/** A number and a checksum, so that noise on the cable cannot change a move. */
function framed(number: number, command: string): string {
  const text = `N${number} ${command}`;
  return `${text}*${Buffer.from(text).reduce((sum, byte) => sum ^ byte)}\n`;
}

/** Marlin 2. */
class Marlin implements Positioner {
  readonly #link: Link;
  readonly #settings: DriverSettings;
  #lineNumber = 0;
  #here: Vector3 = [0, 0, 0];

  constructor(link: Link, settings: DriverSettings) {
    this.#link = link;
    this.#settings = settings;
  }

  async prepare(signal?: AbortSignal): Promise<void> {
    // The first may be missing from a build. The last keeps the motors on while the operator turns the probe.
    for (const command of ["G21", "G90", "M84 S0"]) await this.#send(command, 0, signal);
  }

  async position(signal?: AbortSignal): Promise<Vector3> {
    const report = (await this.#command("M114", 0, signal)).findLast((line) => /\bX: ?-?\d/.test(line)) ?? "";
    this.#here = this.#axesIn(report.split("Count")[0]);
    if (this.#here.every(Number.isFinite)) return this.#here;
    const letters = AXIS_LETTERS[this.#settings.coordinates];
    throw this.#link.fault(`M114 gives no position of ${letters}`, "Check that this is Marlin, with these axes.");
  }

  moveTo(target: Vector3, feed: number, signal?: AbortSignal): Promise<void> {
    return this.#moving(async () => {
      await this.#command(moveLine(this.#settings.coordinates, target, feed), 0, signal);
      await this.#command("M400", secondsToMove(this.#here, target, feed), signal);
    });
  }

  home(signal?: AbortSignal): Promise<void> {
    return this.#moving(() => this.#command("G28", HOMING_SECONDS, signal));
  }

  /** The soft endstops, which would clip a move and not refuse it. */
  async limits(signal?: AbortSignal): Promise<TravelLimits | undefined> {
    const report = (await this.#send("M211", 0, signal)).join(" ");
    const [, low, high] = /Min:(.*)Max:(.*)/.exec(report) ?? [];
    if (!high || /\boff\b|\bS0\b/i.test(report)) return undefined;
    const [lows, highs] = [this.#axesIn(low), this.#axesIn(high)];
    return [...lows, ...highs].every(Number.isFinite) ? lows.map((value, axis) => [value, highs[axis]]) : undefined;
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  #axesIn(text: string): Vector3 {
    const letters = AXIS_LETTERS[this.#settings.coordinates];
    return byAxis((axis) => Number(new RegExp(`${letters[axis]}:? ?(-?[\\d.]+)`).exec(text)?.[1]));
  }

  #hear(line: string): void {
    if (line === "start") throw this.#link.fault("the controller was reset, and has lost its position", REHOME);
    if (/^(Error|!!)|Printer (halted|stopped)|endstops hit|Home \w+ first/i.test(line) && !GARBLED.test(line)) {
      throw this.#link.fault(`the controller said ${JSON.stringify(line)}`, REHOME);
    }
  }

  /** The lines up to and with the `ok`. */
  async #answer(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    const allowance = seconds + this.#settings.timeoutSeconds;
    const latest = deadlineIn(BUSY_PATIENCE * allowance);
    const lines: string[] = [];
    for (let deadline = deadlineIn(allowance); !/^ok\b/.test(lines.at(-1) ?? ""); ) {
      const line = await this.#link.line(command, deadline, signal);
      this.#hear(line);
      if (line.includes("busy: processing")) deadline = Math.min(latest, deadlineIn(allowance));
      lines.push(line);
    }
    return lines;
  }

  async #send(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    for (let line = this.#link.waitingLine(); line; line = this.#link.waitingLine()) this.#hear(line);
    const number = ++this.#lineNumber;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      signal?.throwIfAborted();
      this.#link.write(framed(number, command));
      const lines = await this.#answer(command, seconds, signal);
      // The `ok` that follows a request to resend does not mean success.
      if (!lines.some((line) => /^(Resend|rs)\b/i.test(line))) return lines;
    }
    throw this.#link.fault(`${command} arrived garbled ${MOST_TRIES} times`, "Check the cable and the baud rate.");
  }

  /** Marlin only warns of a command that it lacks. */
  async #command(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    const lines = await this.#send(command, seconds, signal);
    if (!lines.some((line) => line.includes("Unknown command"))) return lines;
    throw this.#link.fault(`the controller does not know ${command}`, "Use a build of Marlin that does.");
  }

  async #moving(motion: () => Promise<unknown>): Promise<void> {
    try {
      await motion();
    } catch (error) {
      this.#link.write("M410\n");
      this.#settings.onWarning?.("Marlin was stopped without braking, which can lose steps. Home it before resuming.");
      throw error;
    }
  }
}

export async function openMarlin(link: Link, settings: DriverSettings, signal?: AbortSignal): Promise<Positioner> {
  await greet(link, "M110 N0\n", /^ok\b/, settings.timeoutSeconds, signal);
  const marlin = new Marlin(link, settings);
  await marlin.prepare(signal);
  return marlin;
}
