import { setTimeout } from "node:timers/promises";
import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import { option } from "../../runtime/option-names.js";
import { AXIS_LETTERS, moveLine } from "../../sampling/dialect.js";
import type { DriverSettings, Positioner, TravelLimits } from "../common/instrument.js";
import { deadlineIn, type Link } from "../link/link.js";
import { Controller, greet, HOMING_SECONDS, secondsToMove } from "./controller.js";

const MEANINGS: Readonly<Record<string, string>> = {
  "ALARM:1": "a hard limit",
  "ALARM:2": "a soft limit",
  "ALARM:3": "a reset while moving",
  "error:5": "homing is disabled",
  "error:8": "it is not idle",
  "error:9": "it is locked by an alarm",
  "error:20": "it lacks this command or axis",
  "error:79": "a limit or an emergency stop has halted it",
};
const rehome = (): string => `Clear the cause, then home the machine, as ${option("home")} does.`;

const SETTING = { idleDelay: 1, inches: 13, softLimits: 20, homesDown: 23, rateOfX: 110, travelOfX: 130 } as const;
/** The idle delay that keeps the motors on for good. */
const ALWAYS_ON = 255;
/** A machine position within this of zero is zero as far as a report's digits tell, in mm. */
const AT_ZERO = 0.01;
const WELCOME = /^Grbl/i;
/** grblHAL on native USB answers at once, but sends its welcome 0.2 s after the port opens, without a reset. */
const WELCOME_SECONDS = 1;
const RESTART_SECONDS = 3;
/** The work offset comes in one status report of ten at rest, and of thirty otherwise. */
const REPORTS_PER_OFFSET = 31;
const POLL_MS = 200;
const BRAKING_SECONDS = 3;
const [STATUS, HOLD, RESET] = ["?", "!", "\x18"];

function explained(code: string): string {
  return Object.hasOwn(MEANINGS, code) ? `${code} (${MEANINGS[code]})` : code;
}

/** GRBL 1.1 and grblHAL. One line is in flight at a time, so no buffer can overflow. */
class Grbl extends Controller implements Positioner {
  /** The controller's own `$n` settings. */
  readonly #stored = new Map<number, number>();
  /** The order of the axes in a status report and among the settings, unless the build names its own. */
  #reported = "XYZABC";
  /** Whether the build puts machine zero at the home switches. Otherwise all travel is negative. */
  #isZeroAtHome = false;
  #offset: Vector3 | undefined;

  /** The answers also follow any status report that was still on its way. */
  async readSettings(signal?: AbortSignal): Promise<void> {
    await this.#send("$$", 0, signal);
    await this.#send("$I", 0, signal);
    // A grblHAL that is built to pass for GRBL names its axes only when asked for more.
    if (this.settings.coordinates !== "cartesian") await this.#send("$I+", 0, signal);
    const delay = this.#stored.get(SETTING.idleDelay) ?? ALWAYS_ON;
    if (delay === ALWAYS_ON) return;
    this.settings.onWarning?.(
      `GRBL releases its motors ${delay} ms after each move, so a touch can shift the probe unseen. Set $1=${ALWAYS_ON}.`,
    );
  }

  async position(signal?: AbortSignal): Promise<Vector3> {
    const deadline = deadlineIn(this.settings.timeoutSeconds);
    for (let reports = 1; ; reports++) {
      this.catchUp();
      this.link.write(STATUS);
      const report = await this.#reply(/^</, STATUS, deadline, signal);
      const [state] = report.slice(1).split(/[|:,>]/);
      if (state === "Run" && performance.now() < deadline) {
        await setTimeout(POLL_MS);
        continue;
      }
      if (state !== "Idle") {
        const remedy = state === "Alarm" ? rehome() : "Bring it to rest with its own controls.";
        throw this.link.fault(`the controller is in the state ${state}, not Idle`, remedy);
      }
      this.#offset = this.#axesIn(report, "WCO") ?? this.#offset;
      const [work, machine] = [this.#axesIn(report, "WPos"), this.#axesIn(report, "MPos")];
      if (!this.#offset && reports < REPORTS_PER_OFFSET) continue;
      if (!this.#offset && machine) this.settings.onWarning?.("GRBL reports no work offset, so it is taken as zero.");
      const offset = this.#offset ?? [0, 0, 0];
      const here = work ?? (machine && byAxis((axis) => machine[axis] - offset[axis]));
      if (!here?.every(Number.isFinite)) {
        const letters = AXIS_LETTERS[this.settings.coordinates];
        throw this.link.fault(`its status gives no position of ${letters}`, "Use GRBL 1.1 or later, with these axes.");
      }
      [this.#offset, this.here] = [offset, here];
      return here;
    }
  }

  moveTo(target: Vector3, feed: number, signal?: AbortSignal): Promise<void> {
    return this.moving(async () => {
      await this.#command(`G21 G90 G94 ${moveLine(this.settings.coordinates, target, feed)}`, 0, signal);
      // A move's `ok` means only that it is queued. That of a dwell follows the end of all motion.
      await this.#command("G4 P0.01", this.#secondsTo(target, feed), signal);
    });
  }

  async home(signal?: AbortSignal): Promise<void> {
    await this.moving(() => this.#command("$H", HOMING_SECONDS, signal));
    this.#offset = undefined;
  }

  /** The travel lies on one side of machine zero: that on which the probe stands, or at zero the one that the build implies. */
  async limits(signal?: AbortSignal): Promise<TravelLimits | undefined> {
    if (!this.#stored.get(SETTING.softLimits)) return undefined;
    const here = await this.position(signal);
    return this.#axes().map((reported, axis) => {
      const travel = Math.abs(this.#stored.get(SETTING.travelOfX + reported) || Number.POSITIVE_INFINITY);
      const offset = this.#offset?.[axis] ?? 0;
      const machine = here[axis] + offset;
      const homesDown = ((this.#stored.get(SETTING.homesDown) ?? 0) >> reported) & 1;
      const isPositive = Math.abs(machine) > AT_ZERO ? machine > 0 : this.#isZeroAtHome && homesDown;
      return isPositive ? [0 - offset, travel - offset] : [-travel - offset, 0 - offset];
    });
  }

  #axes(): number[] {
    return [...AXIS_LETTERS[this.settings.coordinates]].map((letter) => this.#reported.indexOf(letter));
  }

  /** Each axis has a top speed, to which the controller slows a move without saying so. */
  #secondsTo(target: Vector3, feed: number): number {
    const atHalfRate = this.#axes().map((reported, axis) => {
      const perMinute = this.#stored.get(SETTING.rateOfX + reported) || Number.POSITIVE_INFINITY;
      return (120 * Math.abs(target[axis] - this.here[axis])) / perMinute;
    });
    return Math.max(secondsToMove(this.here, target, feed), ...atHalfRate);
  }

  #axesIn(report: string, label: string): Vector3 | undefined {
    const values = new RegExp(`\\|${label}:([^|>]+)`).exec(report)?.[1].split(",");
    const axes = this.#axes();
    const unit = (axis: number): number => (this.#stored.get(SETTING.inches) && axes[axis] < 3 ? 25.4 : 1);
    return values && byAxis((axis) => Number(values[axes[axis]]) * unit(axis));
  }

  /** Takes note of a line that acknowledges nothing. */
  protected hear(line: string): void {
    const setting = /^\$(\d+)=([\d.-]+)/.exec(line);
    if (setting) this.#stored.set(Number(setting[1]), Number(setting[2]));
    this.#reported = /^\[AXS:\d+:([A-Z]+)/.exec(line)?.[1] ?? this.#reported;
    this.#isZeroAtHome ||= /^\[OPT:[^,]*Z/.test(line);
    if (line.startsWith("ALARM")) throw this.link.fault(`the controller raised ${explained(line)}`, rehome());
    if (WELCOME.test(line)) throw this.link.fault("the controller was reset, and may have lost its position", rehome());
  }

  async #reply(expected: RegExp, asked: string, deadline: number, signal?: AbortSignal): Promise<string> {
    for (;;) {
      const line = await this.link.line(asked, deadline, signal);
      if (expected.test(line)) return line;
      this.hear(line);
    }
  }

  #send(text: string, seconds: number, signal?: AbortSignal): Promise<string> {
    this.catchUp();
    signal?.throwIfAborted();
    this.link.write(`${text}\n`);
    return this.#reply(/^(ok|error)/, text, deadlineIn(seconds + this.settings.timeoutSeconds), signal);
  }

  async #command(text: string, seconds: number, signal?: AbortSignal): Promise<void> {
    const reply = await this.#send(text, seconds, signal);
    if (reply === "ok") return;
    throw this.link.fault(`the controller refused ${text} with ${explained(reply)}`, "Check its state and settings.");
  }

  /** Brakes, and then empties the queue by a reset, which at standstill keeps the position. */
  protected async stop(): Promise<void> {
    this.link.write(HOLD);
    await this.#braked().catch(() => {});
    this.link.write(RESET);
  }

  async #braked(): Promise<void> {
    const deadline = deadlineIn(BRAKING_SECONDS);
    for (;;) {
      this.link.write(STATUS);
      // A hold does not stop homing. Only the reset does.
      if (!/^<(Run|Jog|Hold:1)/.test(await this.#reply(/^</, STATUS, deadline))) return;
      await setTimeout(POLL_MS);
    }
  }
}

/** After a limit alarm GRBL is silent until it is reset. It then stays locked, so the reset moves nothing. */
async function wake(
  link: Link,
  { timeoutSeconds, onWarning }: DriverSettings,
  signal?: AbortSignal,
): Promise<string[]> {
  const heard = await greet(link, STATUS, /^</, timeoutSeconds, signal);
  if (heard) return heard;
  link.write(RESET);
  const afterReset = (await greet(link, STATUS, /^</, RESTART_SECONDS, signal)) ?? link.timedOut(STATUS);
  onWarning?.("GRBL answered only after a reset, as it does once a limit has tripped. Check the machine.");
  return afterReset;
}

export async function openGrbl(link: Link, settings: DriverSettings, signal?: AbortSignal): Promise<Positioner> {
  const heard = await wake(link, settings, signal);
  const until = deadlineIn(WELCOME_SECONDS);
  while (!heard.some((line) => WELCOME.test(line)) && performance.now() < until) {
    heard.push((await link.lineBy(until, signal)) ?? "");
  }
  const grbl = new Grbl(link, settings);
  await grbl.readSettings(signal);
  return grbl;
}
