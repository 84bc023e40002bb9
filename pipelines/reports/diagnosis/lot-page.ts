import type { Board } from "../../../src/board/board.js";
import { type Html, html } from "../../../src/plot/html.js";
import { counted } from "../../../src/runtime/words.js";
import type { BatchSummary, UnitOutcome } from "../../results/outcome.js";
import type { Provenance } from "../../results/result-file.js";
import { lotWarnings, mostUrgentFirst, remarksOn } from "../../results/urgency.js";
import { provenanceSection } from "../inputs.js";
import { type Cell, facts, notice, paragraph, renderPage, section, table, warningList } from "../page.js";
import { type BenchRecord, benchTrendsSection } from "./bench-trends.js";
import { UNIT_PAGES, type UnitView, unitPagePath } from "./page-data.js";
import { DIAGNOSIS_STYLE } from "./style.js";
import { percent, stateBadge } from "./symbols.js";
import { type ViaTally, viaFailuresSection } from "./via-failures.js";
import { diagnosisData, viewerSection } from "./viewer.js";

export interface LotView {
  readonly board: Board;
  readonly summary: BatchSummary;
  readonly tallies: readonly ViaTally[];
  readonly benches: readonly BenchRecord[];
  /** The units whose maps the page holds. */
  readonly views: readonly UnitView[];
  /** Of any one unit. Undefined when none was diagnosed. */
  readonly provenance: Provenance | undefined;
  readonly note: string | undefined;
}

const MOST_WARNINGS = 5;

export function yieldSection(counts: BatchSummary["counts"]): Html {
  const diagnosed = counts.pass + counts.fail + counts.inconclusive;
  return section(
    "Lot",
    facts([
      ["Yield", diagnosed > 0 ? `${percent(counts.pass / diagnosed)} of ${diagnosed}` : "–"],
      ["Passed", counts.pass, "good"],
      ["Failed", counts.fail, counts.fail > 0 ? "bad" : undefined],
      ["Inconclusive", counts.inconclusive, counts.inconclusive > 0 ? "caution" : undefined],
      ["Not diagnosed", counts.error, counts.error > 0 ? "caution" : undefined],
    ]),
  );
}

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
  const heads = [
    { label: "Unit" },
    { label: "Verdict" },
    { label: "Defective vias" },
    { label: "Untested vias" },
    { label: "Top score", digits: 3 },
    { label: "Remarks" },
  ];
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

/** The page of a whole batch. For a single scan it is that unit's page. */
export function lotPage({ board, summary, tallies, benches, views, provenance, note }: LotView): string {
  const single = summary.units.length === 1 && views.length === 1;
  const subject = `Via diagnosis of ${board.name}`;
  return renderPage({
    title: single ? views[0].unit : subject,
    subtitle: single
      ? subject
      : `${counted(summary.units.length, "scan")} of a design with ${counted(board.vias.length, "via")}`,
    body: [
      note && notice(note, "good"),
      !single && [yieldSection(summary.counts), unitsSection(summary, views)],
      warningList(single ? summary.warnings : lotWarnings(summary, MOST_WARNINGS)),
      views.length > 0 && viewerSection(board, views),
      !single && [provenance && viaFailuresSection(board, tallies), benchTrendsSection(benches)],
      provenance && provenanceSection(provenance, single),
      diagnosisData(board, views),
    ],
    scripts: views.length > 0 ? ["diagnosis"] : [],
    style: DIAGNOSIS_STYLE,
  });
}
