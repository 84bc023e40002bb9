import type { BatchProgress } from "../../pipelines/batch/options.js";
import { type BatchSummary, lotWarnings, mostUrgentFirst, type UnitOutcome } from "../../pipelines/results/outcome.js";
import { firstFew } from "../../src/runtime/words.js";
import { warn } from "./command.js";
import type { FlagsOf } from "./flags.js";
import { Progress } from "./progress.js";

const MOST_ROWS = 25;
const MOST_WARNINGS = 10;

/** A name from a file must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "\ufffd");
}

function cells(outcome: UnitOutcome): string[] {
  if (outcome.verdict === "error") return [printable(outcome.unit), outcome.verdict, "", ""];
  const tested = `${Math.floor(outcome.coverage * 100 + 1e-9)} %`;
  return [printable(outcome.unit), outcome.verdict, tested, printable(firstFew(outcome.defective))];
}

/** Rows as lines, with their columns under one another. */
export function alignedLines(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}

function tableLines(units: readonly UnitOutcome[]): string[] {
  const shown = units.length > MOST_ROWS ? mostUrgentFirst(units).slice(0, MOST_ROWS) : units;
  const lines = alignedLines([["unit", "verdict", "tested", "defective vias"], ...shown.map(cells)]);
  return shown === units ? lines : [...lines, `and ${units.length - shown.length} more in summary.csv`];
}

/** Shows progress, and names each bad file as it is met. With `live`, each verdict is printed as it is reached. */
export function progressReporter(live = false): (progress: BatchProgress) => void {
  const bar = new Progress("scans");
  process.once("exit", () => bar.clear());
  return ({ done, total, outcome }) => {
    if (outcome?.verdict === "error") {
      bar.clear();
      console.error(`error: ${printable(outcome.message)}${outcome.fault ? `\n${outcome.fault}` : ""}`);
    }
    if (live && outcome) console.log(cells(outcome).join("  ").trimEnd());
    if (!live && total > 0) bar.update(done, total);
  };
}

export function printSummary(summary: BatchSummary): void {
  const { units, counts, page } = summary;
  warn(lotWarnings(summary, MOST_WARNINGS).map(printable));
  const reused = units.filter((outcome) => outcome.verdict !== "error" && outcome.reused).length;
  if (reused > 0) console.error(`${reused} of ${units.length} results were up to date and were kept.`);
  if (units.length > 0) console.log(`${tableLines(units).join("\n")}\n`);
  const unread = counts.error > 0 ? `, ${counts.error} not diagnosed` : "";
  console.log(`${counts.pass} passed, ${counts.fail} failed, ${counts.inconclusive} inconclusive${unread}.`);
  if (page) console.log(`Report: ${page}`);
}

export const EXIT_FLAGS = {
  failOnDefect: ["--fail-on-defect", "exit with status 3 if a board fails"],
  failOnInconclusive: ["--fail-on-inconclusive", "exit with status 3 if a board fails or is inconclusive"],
} as const;

/** A fault of the product outranks a bad file, which outranks a failed board. */
export function exitStatus({ units, counts }: BatchSummary, flags: FlagsOf<typeof EXIT_FLAGS> = {}): number {
  if (units.some((outcome) => outcome.verdict === "error" && outcome.fault)) return 1;
  if (counts.error > 0) return 2;
  if (flags.failOnInconclusive) return counts.fail + counts.inconclusive > 0 ? 3 : 0;
  return flags.failOnDefect && counts.fail > 0 ? 3 : 0;
}
