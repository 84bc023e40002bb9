import type { UnitOutcome } from "./outcome.js";

const ORDER: readonly UnitOutcome["verdict"][] = ["fail", "error", "inconclusive", "pass"];

/** The units that need attention first, and otherwise in the same order. */
export function mostUrgentFirst<T extends UnitOutcome>(units: readonly T[]): T[] {
  return units.toSorted((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));
}

/** What there is to know about a unit beyond its verdict. */
export function remarksOn(outcome: UnitOutcome): readonly string[] {
  return outcome.verdict === "error" ? [outcome.message] : outcome.warnings;
}
