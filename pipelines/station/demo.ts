import { sum } from "d3-array";
import { listScans, readScan } from "../../src/formats/scan/read.js";
import { DEMO } from "../batch/demo.js";
import type { BatchSummary } from "../results/outcome.js";
import { runStationWithJobs, type StationOptions } from "./station.js";

/** Slow enough to watch the scan fill in, in seconds a reading. */
const DWELL = 0.001;

/** A station whose scanner replays the scans that ship with the package. The serial number picks which. */
export async function runDemoStation(
  options: Pick<StationOptions, "out" | "httpPort" | "signal" | "onReady" | "onProgress" | "onWarning">,
): Promise<BatchSummary> {
  const scans = await listScans([DEMO.scans]);
  const { maps } = await readScan(scans[0]);
  const { coordinates, points } = maps[0];
  const frequencies = maps.map(({ frequency }) => frequency);
  const scanner = {
    motion: "simulated",
    analyser: "simulated",
    points: { coordinates, points },
    frequencies,
    dwell: DWELL,
  };
  const note = `${DEMO.note} Try the serial numbers 1, 2 and 3.`;
  return runStationWithJobs({ ...options, board: DEMO.board, scanner, note }, (job, serial) => {
    const analyser = `simulated:${scans[sum(Buffer.from(serial)) % scans.length]}`;
    return { ...job, settings: { ...job.settings, analyser } };
  });
}
