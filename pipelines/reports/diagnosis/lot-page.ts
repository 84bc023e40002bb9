import { setImmediate } from "node:timers/promises";
import type { Board } from "../../../src/board/board.js";
import { type Html, html } from "../../../src/plot/html.js";
import { counted } from "../../../src/runtime/words.js";
import { type BatchSummary, lotWarnings, mostUrgentFirst, remarksOn, type UnitOutcome } from "../../results/outcome.js";
import type { Provenance, UnitResult } from "../../results/result-file.js";
import { provenanceSection } from "../inputs.js";
import { type Cell, notice, paragraph, renderPage, section, table, warningList } from "../page.js";
import { type BenchRecord, benchTrendsSection } from "./bench-trends.js";
import { UNIT_PAGES, type UnitView, unitPagePath } from "./page-data.js";
import { DIAGNOSIS_STYLE } from "./style.js";
import { stateBadge, yieldSection } from "./symbols.js";
import { readPictures, unitView } from "./unit-page.js";
import { ViaTallies, viaFailuresSection } from "./via-failures.js";
import { diagnosisData, viewerSection } from "./viewer.js";

/** Where a lot's results and its units' own pages are kept. */
interface Store {
  result(unit: string): Promise<UnitResult | undefined>;
  pagePath(unit: string): string;
}

const MOST_WARNINGS = 5;
/** The page holds the maps of this many units at most, and takes no more once they fill this many bytes. */
const MOST_MAPS = 40;
const MOST_MAP_BYTES = 6 * 2 ** 20;

/** A long remark is often the same for many units, so each unit's row shows only its first. */
function remarks(outcome: UnitOutcome): string {
  const [first = "", ...others] = remarksOn(outcome);
  return others.length > 0 ? `${first} (${others.length} more)` : first;
}

function unitRow(outcome: UnitOutcome, isHeld: boolean): Cell[] {
  const { unit } = outcome;
  if (outcome.verdict === "error") return [unit, stateBadge("error"), "", null, null, remarks(outcome)];
  const link = html`<a href="${isHeld ? `#${new URLSearchParams({ unit })}` : unitPagePath(unit)}">${unit}</a>`;
  const { verdict, defective, untestedCount, topScore } = outcome;
  return [link, stateBadge(verdict), defective.join(", "), untestedCount, topScore, remarks(outcome)];
}

function unitsSection({ units, counts }: BatchSummary, views: readonly UnitView[]): Html {
  const held = new Set(views.map(({ unit }) => unit));
  const heads = ["Unit", "Verdict", "Defective vias", "Untested vias", { label: "Top score", digits: 3 }, "Remarks"];
  const rows = mostUrgentFirst(units).map((outcome) => unitRow(outcome, held.has(outcome.unit)));
  const diagnosed = units.length - counts.error;
  return section(
    "Units, failures first",
    views.length < diagnosed &&
      paragraph(
        `This page holds the maps of ${views.length} of the ${diagnosed} units. `,
        `The other names lead to each unit's own page, in the folder ${UNIT_PAGES} beside this file.`,
      ),
    html`<div id="lot-units">${table(heads, rows, "units")}</div>`,
  );
}

/**
 * The page of a whole batch. For a single scan it is that unit's page. It is built from the files on disk, one unit at a
 * time, so that no more than it shows is in memory.
 */
export async function lotPage(board: Board, summary: BatchSummary, store: Store, note?: string): Promise<string> {
  const tallies = new ViaTallies(board);
  const benches: BenchRecord[] = [];
  const views: UnitView[] = [];
  let provenance: Provenance | undefined;
  let bytes = 0;
  for (const { unit, verdict } of mostUrgentFirst(summary.units)) {
    const result = verdict === "error" ? undefined : await store.result(unit);
    if (!result) continue;
    // A station goes on serving its page meanwhile.
    await setImmediate();
    provenance ??= result;
    tallies.add(result.vias);
    benches.push({ unit, scanned_at: result.scanned_at, bench: result.bench });
    const pictures =
      views.length < MOST_MAPS && bytes < MOST_MAP_BYTES && readPictures(store.pagePath(unit), result, note);
    if (!pictures) continue;
    views.push(unitView(result, pictures));
    bytes += JSON.stringify(views.at(-1)).length;
  }
  const { counts } = summary;
  const single = summary.units.length === 1 && views.length === 1;
  const subject = `Via diagnosis of ${board.name}`;
  return renderPage({
    title: single ? views[0].unit : subject,
    subtitle: single
      ? subject
      : `${counted(summary.units.length, "scan")} of a design with ${counted(board.vias.length, "via")}`,
    body: [
      note && notice(note, "good"),
      !single && [yieldSection(counts, counts.pass + counts.fail + counts.inconclusive), unitsSection(summary, views)],
      warningList(single ? summary.warnings : lotWarnings(summary, MOST_WARNINGS)),
      views.length > 0 && viewerSection(board, views),
      !single && [provenance && viaFailuresSection(board, tallies.all), benchTrendsSection(benches)],
      provenance && provenanceSection(provenance, single),
      diagnosisData(board, views),
    ],
    scripts: views.length > 0 ? ["diagnosis"] : [],
    style: DIAGNOSIS_STYLE,
  });
}
