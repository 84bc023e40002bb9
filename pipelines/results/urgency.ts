import { firstFew } from "../../src/runtime/words.js";
import type { BatchSummary, UnitOutcome } from "./outcome.js";

const ORDER: readonly UnitOutcome["verdict"][] = ["fail", "error", "inconclusive", "pass"];

/** The units that need attention first, and otherwise in the same order. */
export function mostUrgentFirst<T extends UnitOutcome>(units: readonly T[]): T[] {
  return units.toSorted((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));
}

/** What there is to know about a unit beyond its verdict. */
export function remarksOn(outcome: UnitOutcome): readonly string[] {
  return outcome.verdict === "error" ? [outcome.message] : outcome.warnings;
}

/**
 * The batch's own warnings, then each distinct one of its units with their names: first those that may explain an
 * inconclusive verdict, and then the commonest.
 */
export function lotWarnings({ units, warnings }: BatchSummary, most: number): string[] {
  const unitsByWarning = new Map<string, string[]>();
  for (const outcome of units) {
    for (const warning of outcome.verdict === "error" ? [] : outcome.warnings) {
      if (!unitsByWarning.get(warning)?.push(outcome.unit)) unitsByWarning.set(warning, [outcome.unit]);
    }
  }
  const open = new Set(units.flatMap(({ unit, verdict }) => (verdict === "inconclusive" ? [unit] : [])));
  const explains = (names: readonly string[]): number => Number(names.every((name) => open.has(name)));
  const shared = [...unitsByWarning].sort(([, a], [, b]) => explains(b) - explains(a) || b.length - a.length);
  const lines = [...warnings, ...shared.map(([warning, names]) => `${firstFew(names)}: ${warning}`)];
  return lines.length > most ? [...lines.slice(0, most), `${lines.length - most} more; see summary.csv.`] : lines;
}
