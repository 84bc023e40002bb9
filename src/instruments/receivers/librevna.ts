import { setTimeout } from "node:timers/promises";
import { quoted } from "../../runtime/words.js";
import { findFrequency, formatFrequency } from "../../scan/select.js";
import { deadlineIn, type Link } from "../link/link.js";
import type { Scpi } from "./scpi.js";
import { frequencyAt, type Sweep, type Sweeper } from "./swept.js";

/** The bits of `*ESR?` that a rejected or a failed command sets. There is no error queue. */
const ERROR_BITS = 32 | 16;
const POLL_MS = 5;
/** It reports a setting to six digits, and the bandwidth in whole hertz. */
const ROUNDING = 0.01;
const LEAVE_ALONE = "Leave the LibreVNA program alone during a scan.";

/** The trace is a list of `[frequency,re,im]`. With a span of zero it has times in place of frequencies. */
function valuesIn(link: Link, data: string, sweep: Sweep): number[] {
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

/** A LibreVNA, through the SCPI server of its desktop program. */
export function libreVna(scpi: Scpi): Sweeper {
  const { link } = scpi;
  const { parameter, ifBandwidthHz, powerDbm, timeoutSeconds } = scpi.settings;
  // A trace of our own, because no command tells whether one of the user's has a time gate or other mathematics on it.
  const trace = `NEARSCOPE_${parameter}`;

  async function accepts(commands: readonly string[], signal?: AbortSignal): Promise<boolean> {
    scpi.send(...commands);
    return !((await scpi.number("*ESR?", signal)) & ERROR_BITS);
  }

  async function command(commands: readonly string[], signal?: AbortSignal): Promise<void> {
    if (await accepts(commands, signal)) return;
    const remedy = `Check the values, and that the trace ${trace} was not deleted.`;
    throw link.fault(`it rejected one of ${commands.join("; ")}`, remedy);
  }

  /** It clamps a value to the device's range without an error. */
  async function setExactly(
    header: string,
    value: number | undefined,
    unit: string,
    signal?: AbortSignal,
  ): Promise<void> {
    if (value === undefined) return;
    await command([`${header} ${value}`], signal);
    const taken = await scpi.number(`${header}?`, signal);
    if (Math.abs(taken - value) < ROUNDING) return;
    const problem = `the analyser took ${taken} ${unit} in place of ${value} ${unit}`;
    throw link.fault(problem, "Give a value within its range.");
  }

  return {
    hasPhase: true,
    sweepsBands: true,
    async prepare(signal) {
      if (/not connected/i.test(await scpi.ask("DEV:CONN?", signal))) {
        throw link.fault("the LibreVNA program has no device", "Plug it in, and connect to it in that program.");
      }
      // Reading the status also clears what an earlier client left.
      if (!/^\d+$/.test(await scpi.ask("*ESR?", signal))) {
        throw link.fault("the LibreVNA program is older than version 1.6", "Update it, and the device's firmware.");
      }
      await command(["DEV:MODE VNA", "VNA:SWEEP FREQUENCY"], signal);
      // Not every version has these two. A logarithmic sweep then shows in the trace's frequencies.
      await accepts(["VNA:SWEEPTYPE LIN", `VNA:TRAC:DEL ${trace}`], signal);
      if (!(await accepts([`VNA:TRAC:RESUME ${trace}`], signal))) {
        await command([`VNA:TRAC:NEW ${trace}`], signal);
      }
      await command([`VNA:TRAC:PARAM ${trace} ${parameter}`, `VNA:TRAC:TYPE ${trace} OVERWRITE`], signal);
      await setExactly("VNA:ACQ:IFBW", ifBandwidthHz && Math.round(ifBandwidthHz), "Hz", signal);
      await setExactly("VNA:STIM:LVL", powerDbm, "dBm", signal);
    },
    async select({ start, stop, points }, signal) {
      await command([`VNA:FREQ:START ${start}`, `VNA:FREQ:STOP ${stop}`, `VNA:ACQ:POINTS ${points}`], signal);
      return {
        start: await scpi.number("VNA:FREQ:START?", signal),
        stop: await scpi.number("VNA:FREQ:STOP?", signal),
        points: await scpi.number("VNA:ACQ:POINTS?", signal),
      };
    },
    async take(sweep, signal) {
      // It counts as running, and ignores a trigger, until one more point has come after the last sweep.
      await command(["VNA:ACQ:STOP", `VNA:TRAC:RESUME ${trace}`, "VNA:ACQ:SINGLE TRUE"], signal);
      await scpi.ask("*OPC?", signal);
      const deadline = deadlineIn(timeoutSeconds);
      while ((await scpi.ask("VNA:ACQ:FIN?", signal)) !== "TRUE") {
        if (performance.now() > deadline) link.timedOut("VNA:ACQ:SINGLE TRUE");
        await setTimeout(POLL_MS);
      }
      return valuesIn(link, await scpi.ask(`VNA:TRAC:DATA? ${trace}`, signal), sweep);
    },
  };
}
