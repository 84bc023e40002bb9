import { blameFile, InputError } from "../../src/runtime/errors.js";
import type { Verdict } from "../diagnosis/result.js";
import type { UnitResult } from "./result-file.js";

/** A scan's absolute path, and the name that its outputs take. */
export interface Unit {
  readonly unit: string;
  readonly scan: string;
}

/** The little that a batch keeps in memory about a unit. The rest is in its result file. */
export interface DiagnosedUnit extends Unit {
  readonly verdict: Verdict;
  readonly coverage: number;
  /** Ids, the highest score first. */
  readonly defective: readonly string[];
  readonly untestedCount: number;
  readonly topScore: number;
  readonly warnings: readonly string[];
  /** Whether an earlier run's result was still up to date. */
  readonly reused: boolean;
}

export interface RefusedUnit extends Unit {
  readonly verdict: "error";
  readonly message: string;
  /** The stack, when the fault is the product's and not the scan's. */
  readonly fault?: string;
}

export type UnitOutcome = DiagnosedUnit | RefusedUnit;

export interface BatchSummary {
  readonly units: readonly UnitOutcome[];
  readonly counts: Readonly<Record<UnitOutcome["verdict"], number>>;
  /** About the batch as a whole. */
  readonly warnings: readonly string[];
  /** The path of the batch's page, if it has one. */
  readonly page?: string;
}

export function diagnosedUnit(result: UnitResult, reused: boolean): DiagnosedUnit {
  const { unit, inputs, verdict, coverage, warnings } = result;
  const vias = result.vias.toSorted((a, b) => b.score - a.score);
  const defective = vias.filter(({ status }) => status === "defective").map(({ id }) => id);
  const untestedCount = vias.filter(({ status }) => status === "untested").length;
  const topScore = vias[0]?.score ?? 0;
  return { unit, scan: inputs.scan.path, verdict, coverage, defective, untestedCount, topScore, warnings, reused };
}

export function refusedUnit({ unit, scan }: Unit, thrown: unknown): RefusedUnit {
  const error = blameFile(thrown, scan);
  if (error instanceof InputError) return { unit, scan, verdict: "error", message: error.message };
  const message = `${scan}: nearscope failed on this scan through a fault of its own. Please report it.`;
  return { unit, scan, verdict: "error", message, fault: (error instanceof Error && error.stack) || String(error) };
}

export function countVerdicts(units: readonly UnitOutcome[]): BatchSummary["counts"] {
  const counts = { pass: 0, fail: 0, inconclusive: 0, error: 0 };
  for (const { verdict } of units) counts[verdict]++;
  return counts;
}
