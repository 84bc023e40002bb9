import { setTimeout } from "node:timers/promises";
import { deadlineIn } from "../link/link.js";
import type { Scpi } from "./scpi.js";
import { setting } from "./scpi.js";
import type { Sweeper } from "./swept.js";

/** The bit of `*ESR?` that a rejected command sets. There is no error queue. */
const COMMAND_ERROR = 32;
const POLL_MS = 5;

/** A LibreVNA, through the SCPI server of its desktop program. */
export function libreVna(scpi: Scpi): Sweeper {
  const { parameter, ifBandwidthHz, powerDbm, timeoutSeconds } = scpi.settings;
  const command = async (commands: readonly (string | undefined)[], signal?: AbortSignal): Promise<void> => {
    scpi.send(...commands);
    if (!((await scpi.number("*ESR?", signal)) & COMMAND_ERROR)) return;
    const problem = `it rejected one of ${commands.filter(Boolean).join("; ")}`;
    throw scpi.link.fault(problem, "Check the values, and update it.");
  };
  return {
    hasPhase: true,
    sweepsBands: true,
    async prepare(signal) {
      if (/not connected/i.test(await scpi.ask("DEV:CONN?", signal))) {
        throw scpi.link.fault("the LibreVNA program has no device", "Plug it in, and connect to it in that program.");
      }
      // Reading the status clears what an earlier client left.
      await scpi.ask("*ESR?", signal);
      await command(
        ["DEV:MODE VNA", setting("VNA:ACQ:IFBW", ifBandwidthHz), setting("VNA:STIM:LVL", powerDbm)],
        signal,
      );
    },
    async select({ start, stop, points }, signal) {
      await command([`VNA:FREQ:START ${start}`, `VNA:FREQ:STOP ${stop}`, `VNA:ACQ:POINTS ${points}`], signal);

      return {
        start: await scpi.number("VNA:FREQ:START?", signal),
        stop: await scpi.number("VNA:FREQ:STOP?", signal),
        points: await scpi.number("VNA:ACQ:POINTS?", signal),
      };
    },
    async take(points, signal) {
      await command(["VNA:ACQ:SINGLE TRUE"], signal);
      await scpi.ask("*OPC?", signal);
      const deadline = deadlineIn(timeoutSeconds);
      while ((await scpi.ask("VNA:ACQ:FIN?", signal)) !== "TRUE") {
        if (performance.now() > deadline) scpi.link.timedOut("VNA:ACQ:SINGLE TRUE");
        await setTimeout(POLL_MS);
      }
      const triples = await scpi.numbers(`VNA:TRAC:DATA? ${parameter}`, 3 * points, signal);
      return triples.filter((_, i) => i % 3 > 0);
    },
  };
}
