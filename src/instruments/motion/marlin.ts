import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import { AXIS_LETTERS, moveLine } from "../../sampling/dialect.js";
import type { CoordinateSystem } from "../../scan/scan.js";
import type { DriverSettings, Positioner, TravelLimits } from "../common/instrument.js";
import { deadlineIn, type Link } from "../link/link.js";
import { Controller, greet, HOMING_SECONDS, secondsToMove } from "./controller.js";

const MOST_TRIES = 5;
/** A controller that says it is busy gets up to so many times its allowance. */
const BUSY_PATIENCE = 10;
/** The errors of the framing, which a request to resend follows. */
const GARBLED = /checksum|line number/i;
const rehome = (): string =>
  `Clear the cause, restart the controller, then home the machine, as ${option("home")} does.`;
const STORE_ZERO = "For a zero that lasts, home by hand, and then store it with M206 and M500.";
/** Its reports have two decimals. */
const LAST_DIGIT = 0.011;

/** Stock Marlin homes towards the least position, which for Z or a radius is where the device lies. */
const SAFE_TO_HOME: Record<CoordinateSystem, string> = { cartesian: "X Y", spherical: "A C", cylindrical: "C" };

/** A number and a checksum, so that noise on the cable cannot change a move. */
function framed(number: number, command: string): string {
  const text = `N${number} ${command}`;
  return `${text}*${Buffer.from(text).reduce((sum, byte) => sum ^ byte)}\n`;
}

/** Marlin 2. */
class Marlin extends Controller implements Positioner {
  #lineNumber = 0;

  async prepare(signal?: AbortSignal): Promise<void> {
    await this.#identify(signal);
    // The first may be missing from a build. The last keeps the motors on while the operator turns the probe.
    for (const command of ["G21", "G90", "M84 S0"]) await this.#send(command, 0, signal);
  }

  async position(signal?: AbortSignal): Promise<Vector3> {
    const report = (await this.#command("M114", 0, signal)).findLast((line) => /\bX: ?-?\d/.test(line)) ?? "";
    this.here = this.#axesIn(report.split("Count")[0]);
    if (this.here.every(Number.isFinite)) return this.here;
    const letters = AXIS_LETTERS[this.settings.coordinates];
    throw this.link.fault(`M114 gives no position of ${letters}`, "Check that this is Marlin, with these axes.");
  }

  moveTo(target: Vector3, feed: number, signal?: AbortSignal): Promise<void> {
    return this.moving(async () => {
      await this.#command(moveLine(this.settings.coordinates, target, feed), 0, signal);
      await this.#command("M400", secondsToMove(this.here, target, feed), signal);
    });
  }

  /** Homing clears a zero that `G92` set. The soft endstops move with the zero, and so give that away. */
  async home(signal?: AbortSignal): Promise<void> {
    const { coordinates, homeZ, onWarning } = this.settings;
    // This refuses a build without these axes, to which the command below would mean all that it has.
    await this.position(signal);
    const before = await this.#endstops(signal);
    await this.moving(() => this.#command(homeZ ? "G28" : `G28 ${SAFE_TO_HOME[coordinates]}`, HOMING_SECONDS, signal));
    const after = await this.#endstops(signal);
    if (!before || !after) return onWarning?.(`Homing clears any zero that was set by G92. ${STORE_ZERO}`);
    const lost = byAxis((axis) => before.lows[axis] - after.lows[axis]);
    if (lost.every((shift) => Math.abs(shift) < LAST_DIGIT)) return;
    // With the shift put back, a second try is refused too. It is right only if it was set on a homed machine.
    const words = (await this.position(signal)).map(
      (value, axis) => `${AXIS_LETTERS[coordinates][axis]}${(value + lost[axis]).toFixed(2)}`,
    );
    await this.#command(`G92 ${words.join(" ")}`, 0, signal);
    const remedy = `Set the zero again, and scan without ${option("home")}. ${STORE_ZERO}`;
    throw this.link.fault("the zero was set by G92, which does not outlast homing", remedy);
  }

  /** The soft endstops, which would clip a move and not refuse it. */
  async limits(signal?: AbortSignal): Promise<TravelLimits | undefined> {
    const endstops = await this.#endstops(signal);
    return endstops?.areOn ? endstops.lows.map((low, axis) => [low, endstops.highs[axis]]) : undefined;
  }

  /** Other firmware reads the same codes otherwise: to Klipper, `M84 S0` is "motors off", and `M410` is nothing. */
  async #identify(signal?: AbortSignal): Promise<void> {
    const report = (await this.#send("M115", 0, signal)).join(" ");
    const name = /FIRMWARE_NAME: ?(\S+)/.exec(report)?.[1];
    if (!name) this.settings.onWarning?.("The controller does not name its firmware, which is taken to be Marlin.");
    if (!name || /marlin/i.test(report)) return;
    const remedy = `Drive it through a program of your own, with ${option("motion", "exec:COMMAND")}.`;
    throw this.link.fault(`the firmware is ${quoted(name)}, and this driver is safe only with Marlin`, remedy);
  }

  /** In work coordinates, whether they are on or not. */
  async #endstops(signal?: AbortSignal): Promise<{ lows: Vector3; highs: Vector3; areOn: boolean } | undefined> {
    const report = (await this.#send("M211", 0, signal)).join(" ");
    const [, low = "", high = ""] = /Min:(.*)Max:(.*)/.exec(report) ?? [];
    const [lows, highs] = [this.#axesIn(low), this.#axesIn(high)];
    if (![...lows, ...highs].every(Number.isFinite)) return undefined;
    return { lows, highs, areOn: !/\boff\b|\bS0\b/i.test(report) };
  }

  #axesIn(text: string): Vector3 {
    const letters = AXIS_LETTERS[this.settings.coordinates];
    return byAxis((axis) => Number(new RegExp(`${letters[axis]}:? ?(-?[\\d.]+)`).exec(text)?.[1]));
  }

  protected hear(line: string): void {
    if (line === "start") throw this.link.fault("the controller was reset, and has lost its position", rehome());
    if (/^(Error|!!)|Printer (halted|stopped)|endstops hit|Home \w+ first/i.test(line) && !GARBLED.test(line)) {
      throw this.link.fault(`the controller said ${JSON.stringify(line)}`, rehome());
    }
  }

  /** The lines up to and with the `ok`. */
  async #answer(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    const allowance = seconds + this.settings.timeoutSeconds;
    const latest = deadlineIn(BUSY_PATIENCE * allowance);
    const lines: string[] = [];
    for (let deadline = deadlineIn(allowance); !/^ok\b/.test(lines.at(-1) ?? ""); ) {
      const line = await this.link.line(command, deadline, signal);
      this.hear(line);
      if (line.includes("busy: processing")) deadline = Math.min(latest, deadlineIn(allowance));
      lines.push(line);
    }
    return lines;
  }

  async #send(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    this.catchUp();
    const number = ++this.#lineNumber;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      signal?.throwIfAborted();
      this.link.write(framed(number, command));
      const lines = await this.#answer(command, seconds, signal);
      // The `ok` that follows a request to resend does not mean success.
      if (!lines.some((line) => /^(Resend|rs)\b/i.test(line))) return lines;
    }
    throw this.link.fault(`${command} arrived garbled ${MOST_TRIES} times`, "Check the cable and the baud rate.");
  }

  /** Marlin only warns of a command that it lacks. */
  async #command(command: string, seconds: number, signal?: AbortSignal): Promise<string[]> {
    const lines = await this.#send(command, seconds, signal);
    if (!lines.some((line) => line.includes("Unknown command"))) return lines;
    throw this.link.fault(`the controller does not know ${command}`, "Use a build of Marlin that does.");
  }

  protected async stop(): Promise<void> {
    this.link.write("M410\n");
    this.settings.onWarning?.("Marlin was stopped without braking, which can lose steps. Home it before resuming.");
  }
}

export async function openMarlin(link: Link, settings: DriverSettings, signal?: AbortSignal): Promise<Positioner> {
  const heard = (await greet(link, "M110 N0\n", /^ok\b/, settings.timeoutSeconds, signal)) ?? link.timedOut("M110");
  if (heard.includes("start") && !settings.homeZ) {
    settings.onWarning?.(
      "Marlin restarted as its port opened, so an axis that is not homed counts from where it stands.",
    );
  }
  const marlin = new Marlin(link, settings);
  await marlin.prepare(signal);
  return marlin;
}
