import { type CsvCell, csvText } from "../../src/formats/csv-writer.js";
import type { UnitOutcome } from "../results/outcome.js";
import { remarksOn } from "../results/urgency.js";

const SUMMARY_HEADER = [
  "unit",
  "verdict",
  "defective_count",
  "defective_vias",
  "untested_count",
  "coverage",
  "top_score",
  "scan",
  "remarks",
  "scanned_at",
] as const;

function row(outcome: UnitOutcome): CsvCell[] {
  const findings =
    outcome.verdict === "error"
      ? [null, null, null, null, null]
      : [
          outcome.defective.length,
          outcome.defective.join(" "),
          outcome.untestedCount,
          outcome.coverage,
          outcome.topScore,
        ];
  const scannedAt = outcome.verdict === "error" ? null : outcome.scannedAt;
  return [outcome.unit, outcome.verdict, ...findings, outcome.scan, remarksOn(outcome).join(" "), scannedAt];
}

export function summaryCsv(units: readonly UnitOutcome[]): string {
  return csvText(SUMMARY_HEADER, units.map(row));
}
