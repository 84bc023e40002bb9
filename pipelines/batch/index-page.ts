import { setImmediate } from "node:timers/promises";
import type { Board } from "../../src/board/board.js";
import type { BenchRecord } from "../reports/diagnosis/bench-trends.js";
import { type LotView, lotPage } from "../reports/diagnosis/lot-page.js";
import type { UnitView } from "../reports/diagnosis/page-data.js";
import { readPictures, unitView } from "../reports/diagnosis/unit-page.js";
import { ViaTallies } from "../reports/diagnosis/via-failures.js";
import type { BatchSummary } from "../results/outcome.js";
import { mostUrgentFirst } from "../results/urgency.js";
import type { OutputFolder } from "./output-folder.js";

/** The batch page holds the maps of this many units at most, and takes no more once they fill this many bytes. */
const MOST_MAPS = 40;
const MOST_MAP_BYTES = 6 * 2 ** 20;

/** Builds the batch page from the files on disk, one unit at a time, so that no more than it shows is in memory. */
export async function indexPage(
  board: Board,
  summary: BatchSummary,
  folder: OutputFolder,
  note?: string,
): Promise<string> {
  const tallies = new ViaTallies(board);
  const benches: BenchRecord[] = [];
  const views: UnitView[] = [];
  let provenance: LotView["provenance"];
  let bytes = 0;
  for (const { unit, verdict } of mostUrgentFirst(summary.units)) {
    const result = verdict === "error" ? undefined : await folder.result(unit);
    if (!result) continue;
    // A station goes on serving its page meanwhile.
    await setImmediate();
    provenance ??= result;
    tallies.add(result.vias);
    benches.push({ unit, scanned_at: result.scanned_at, bench: result.bench });
    const pictures =
      views.length < MOST_MAPS && bytes < MOST_MAP_BYTES && readPictures(folder.pagePath(unit), result, note);
    if (!pictures) continue;
    views.push(unitView(result, pictures));
    bytes += JSON.stringify(views.at(-1)).length;
  }
  return lotPage({ board, summary, tallies: tallies.all, benches, views, provenance, note });
}
