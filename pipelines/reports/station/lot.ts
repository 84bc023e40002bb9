import { sort } from "d3-array";
import type { Board } from "../../../src/board/board.js";
import { type Html, html } from "../../../src/plot/html.js";
import { firstFew } from "../../../src/runtime/words.js";
import type { ViaResult } from "../../diagnosis/result.js";
import { countVerdicts } from "../../results/outcome.js";
import { type Cell, paragraph, section, table } from "../blocks.js";
import { type BenchRecord, benchTrendsSection } from "../diagnosis/bench-trends.js";
import { yieldSection } from "../diagnosis/lot-page.js";
import { stateBadge } from "../diagnosis/symbols.js";
import { ViaTallies, viaFailuresSection } from "../diagnosis/via-failures.js";
import type { Call } from "./state.js";

export interface LotEntry {
  readonly call: Call;
  readonly vias: readonly Pick<ViaResult, "id" | "status">[];
  readonly bench: BenchRecord["bench"];
}

const MOST_ROWS = 500;

function row({ unit, serial, scannedAt, verdict, defective, review, overruled, warnings }: Call): Cell[] {
  return [
    verdict === "error" ? unit : html`<button type="button" data-unit="${unit}">${unit}</button>`,
    serial ?? "",
    html`<time datetime="${scannedAt}">${scannedAt}</time>`,
    stateBadge(verdict),
    firstFew(defective),
    review ? (overruled ? "overruled" : "confirmed") : "",
    warnings[0] ?? "",
  ];
}

/** The lot so far. A board that was scanned again counts once, by its last scan, and a review outranks the diagnosis. */
export function stationLot(board: Board, entries: readonly LotEntry[]): Html {
  if (entries.length === 0) return html``;
  const inTime = sort(entries, ({ call }) => call.scannedAt ?? "");
  const boards = [...new Map(inTime.map((entry) => [entry.call.serial ?? `/${entry.call.unit}`, entry])).values()];
  const tallies = new ViaTallies(board);
  for (const { call, vias } of boards) {
    const reviewed = ({ id }: { id: string }) =>
      ({ id, status: call.defective.includes(id) ? "defective" : "sound" }) as const;
    tallies.add(call.review ? vias.map(reviewed) : vias);
  }
  const heads = ["Unit", "Serial number", "Scanned", "Verdict", "Defective vias", "Review", "Remarks"];
  const rows = inTime.slice(-MOST_ROWS).map(({ call }) => row(call));
  return html`${[
    yieldSection(countVerdicts(boards.map(({ call }) => call))),
    section(
      "Scans, the latest first",
      table(heads, rows.reverse(), "calls"),
      inTime.length > MOST_ROWS && paragraph("summary.csv lists the earlier ones too."),
    ),
    viaFailuresSection(board, tallies.all),
    benchTrendsSection(inTime.map(({ call, bench }) => ({ unit: call.unit, scanned_at: call.scannedAt, bench }))),
  ]}`;
}
