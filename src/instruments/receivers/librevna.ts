import { setTimeout } from "node:timers/promises";
import { deadlineIn } from "../link/link.js";
import type { Scpi } from "./scpi.js";
import type { Sweeper } from "./swept.js";

/** The bit of `*ESR?` that a rejected command sets. There is no error queue. */
const COMMAND_ERROR = 32;
const POLL_MS = 5;

/** A LibreVNA, through the SCPI server of its desktop program. */
export function libreVna(scpi: Scpi): Sweeper {
  const { parameter, ifBandwidthHz, powerDbm, timeoutSeconds } = scpi.settings;
  const command = async (commands: readonly (string | undefined)[], signal?: AbortSignal): Promise<void> => {
    scpi.send(...commands);
    const [status] = await scpi.numbers("*ESR?", 1, signal);
    if (!(status & COMMAND_ERROR)) return;
    throw scpi.link.fault(
      `it rejected one of ${commands.filter(Boolean).join("; ")}`,
      "Check the values, and update it.",
    );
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
      const bandwidth = ifBandwidthHz === undefined ? undefined : `VNA:ACQ:IFBW ${ifBandwidthHz}`;
      const power = powerDbm === undefined ? undefined : `VNA:STIM:LVL ${powerDbm}`;
      await command(["DEV:MODE VNA", bandwidth, power], signal);
    },
    async select({ start, stop, points }, signal) {
      await command([`VNA:FREQ:START ${start}`, `VNA:FREQ:STOP ${stop}`, `VNA:ACQ:POINTS ${points}`], signal);
      const setting = async (query: string): Promise<number> => (await scpi.numbers(query, 1, signal))[0];
      return {
        start: await setting("VNA:FREQ:START?"),
        stop: await setting("VNA:FREQ:STOP?"),
        points: await setting("VNA:ACQ:POINTS?"),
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
