import { setTimeout } from "node:timers/promises";
import { quoted } from "../../runtime/words.js";
import { findFrequency, formatFrequency } from "../../scan/select.js";
import { deadlineIn } from "../link/link.js";
import type { Scpi } from "./scpi.js";
import { frequencyAt, type Sweep, type Sweeper } from "./swept.js";

/** The bits of `*ESR?` that a rejected or a failed command sets. There is no error queue. */
const ERROR_BITS = 32 | 16;
const POLL_MS = 5;
/** It reports a setting to six digits, and the bandwidth in whole hertz. */
const ROUNDING = 0.01;
const LEAVE_ALONE = "Leave the LibreVNA program alone during a scan.";

/** A LibreVNA, through the SCPI server of its desktop program. */
class LibreVna implements Sweeper {
  readonly hasPhase = true;
  readonly sweepsBands = true;
  readonly #scpi: Scpi;
  /** A trace of our own, because no command tells whether one of the user's has a time gate or other mathematics on it. */
  readonly #trace: string;

  constructor(scpi: Scpi) {
    this.#scpi = scpi;
    this.#trace = `NEARSCOPE_${scpi.settings.parameter}`;
  }

  async prepare(signal?: AbortSignal): Promise<void> {
    const [scpi, trace] = [this.#scpi, this.#trace];
    const { parameter, ifBandwidthHz, powerDbm } = scpi.settings;
    if (/not connected/i.test(await scpi.ask("DEV:CONN?", signal))) {
      throw scpi.link.fault("the LibreVNA program has no device", "Plug it in, and connect to it in that program.");
    }
    // Reading the status also clears what an earlier client left.
    if (!/^\d+$/.test(await scpi.ask("*ESR?", signal))) {
      throw scpi.link.fault("the LibreVNA program is older than version 1.6", "Update it, and the device's firmware.");
    }
    await this.#command(["DEV:MODE VNA", "VNA:SWEEP FREQUENCY"], signal);
    // Not every version has these two. A logarithmic sweep then shows in the trace's frequencies.
    await this.#accepts(["VNA:SWEEPTYPE LIN", `VNA:TRAC:DEL ${trace}`], signal);
    if (!(await this.#accepts([`VNA:TRAC:RESUME ${trace}`], signal))) {
      await this.#command([`VNA:TRAC:NEW ${trace}`], signal);
    }
    await this.#command([`VNA:TRAC:PARAM ${trace} ${parameter}`, `VNA:TRAC:TYPE ${trace} OVERWRITE`], signal);
    await this.#setExactly("VNA:ACQ:IFBW", ifBandwidthHz && Math.round(ifBandwidthHz), "Hz", signal);
    await this.#setExactly("VNA:STIM:LVL", powerDbm, "dBm", signal);
  }

  async select({ start, stop, points }: Sweep, signal?: AbortSignal): Promise<Sweep> {
    await this.#command([`VNA:FREQ:START ${start}`, `VNA:FREQ:STOP ${stop}`, `VNA:ACQ:POINTS ${points}`], signal);
    return {
      start: await this.#scpi.number("VNA:FREQ:START?", signal),
      stop: await this.#scpi.number("VNA:FREQ:STOP?", signal),
      points: await this.#scpi.number("VNA:ACQ:POINTS?", signal),
    };
  }

  async take(sweep: Sweep, signal?: AbortSignal): Promise<number[]> {
    const scpi = this.#scpi;
    // It counts as running, and ignores a trigger, until one more point has come after the last sweep.
    await this.#command(["VNA:ACQ:STOP", `VNA:TRAC:RESUME ${this.#trace}`, "VNA:ACQ:SINGLE TRUE"], signal);
    await scpi.ask("*OPC?", signal);
    const deadline = deadlineIn(scpi.settings.timeoutSeconds);
    while ((await scpi.ask("VNA:ACQ:FIN?", signal)) !== "TRUE") {
      if (performance.now() > deadline) scpi.link.timedOut("VNA:ACQ:SINGLE TRUE");
      await setTimeout(POLL_MS);
    }
    return this.#valuesIn(await scpi.ask(`VNA:TRAC:DATA? ${this.#trace}`, signal), sweep);
  }

  /** The trace is a list of `[frequency,re,im]`. With a span of zero it has times in place of frequencies. */
  #valuesIn(data: string, sweep: Sweep): number[] {
    const { link } = this.#scpi;
    const points = Array.from(data.matchAll(/\[([^\]]*)\]/g), ([, point]) => point.split(",").map(Number.parseFloat));
    if (points.length !== sweep.points || points.some((point) => point.length !== 3)) {
      throw link.fault(`the trace is ${quoted(data)}, and not ${sweep.points} complex points`, LEAVE_ALONE);
    }
    return points.flatMap(([frequency, ...value], i) => {
      const wanted = frequencyAt(sweep, i);
      if (sweep.start === sweep.stop || findFrequency([{ frequency }], wanted)) return value;
      const problem = `the trace has a point at ${formatFrequency(frequency)} in place of ${formatFrequency(wanted)}`;
      throw link.fault(problem, `Switch off its logarithmic sweep. ${LEAVE_ALONE}`);
    });
  }

  /** It clamps a value to the device's range without an error. */
  async #setExactly(header: string, value: number | undefined, unit: string, signal?: AbortSignal): Promise<void> {
    if (value === undefined) return;
    await this.#command([`${header} ${value}`], signal);
    const taken = await this.#scpi.number(`${header}?`, signal);
    if (Math.abs(taken - value) < ROUNDING) return;
    const problem = `the analyser took ${taken} ${unit} in place of ${value} ${unit}`;
    throw this.#scpi.link.fault(problem, "Give a value within its range.");
  }

  async #accepts(commands: readonly string[], signal?: AbortSignal): Promise<boolean> {
    this.#scpi.send(...commands);
    return !((await this.#scpi.number("*ESR?", signal)) & ERROR_BITS);
  }

  async #command(commands: readonly string[], signal?: AbortSignal): Promise<void> {
    if (await this.#accepts(commands, signal)) return;
    const remedy = `Check the values, and that the trace ${this.#trace} was not deleted.`;
    throw this.#scpi.link.fault(`it rejected one of ${commands.join("; ")}`, remedy);
  }
}

export function libreVna(scpi: Scpi): Sweeper {
  return new LibreVna(scpi);
}
