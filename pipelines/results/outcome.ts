import { basename } from "node:path";
import { blameFile, InputError } from "../../src/runtime/errors.js";
import { firstFew } from "../../src/runtime/words.js";
import type { Verdict } from "../diagnosis/result.js";
import { withoutFolders } from "./folderless.js";
import type { InputRecord, UnitResult } from "./result-file.js";

/** A scan's absolute path, and the name that its outputs take. */
export interface Unit {
  readonly unit: string;
  readonly scan: string;
  /** Of the board, where a station read one. */
  readonly serial?: string;
}

/** A unit that is to be diagnosed. */
export interface UnitTask extends Unit {
  /** The unit that had the same readings before it. */
  readonly repeats?: string;
  /** The scans that teach what the lot shares, with their paths. */
  readonly lot?: readonly InputRecord[];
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
  /** When the scan's file was last written, in ISO 8601. */
  readonly scannedAt?: string;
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

export function diagnosedUnit(result: UnitResult, scan: string, reused: boolean): DiagnosedUnit {
  const { unit, verdict, coverage, warnings, scanned_at: scannedAt } = result;
  const vias = result.vias.toSorted((a, b) => b.score - a.score);
  const defective = vias.filter(({ status }) => status === "defective").map(({ id }) => id);
  const untestedCount = result.untested ?? vias.filter(({ status }) => status === "untested").length;
  const topScore = vias[0]?.score ?? 0;
  return { unit, scan, verdict, coverage, defective, untestedCount, topScore, warnings, scannedAt, reused };
}

/** The error as one that the user can mend, unless it is the product's fault. A share that is lost gives any code. */
export function mendable(thrown: unknown, file: string): InputError | undefined {
  const error = blameFile(thrown, file);
  if (error instanceof InputError) return error;
  const { code } = Object(error);
  if (!/^(E[A-Z_]+|UNKNOWN)$/.test(code) || code.startsWith("ERR_")) return undefined;
  return new InputError(`the file system failed with ${code}`, "Check the disk or the share.", { file });
}

export function refusedUnit({ unit, scan }: Unit, error: unknown): RefusedUnit {
  const known = mendable(error, scan);
  if (known) return { unit, scan, verdict: "error", message: known.message };
  const message = `${scan}: nearscope failed on this scan through a fault of its own. Please report it.`;
  return { unit, scan, verdict: "error", message, fault: (error instanceof Error && error.stack) || String(error) };
}

export function countVerdicts(units: readonly Pick<UnitOutcome, "verdict">[]): BatchSummary["counts"] {
  const counts = { pass: 0, fail: 0, inconclusive: 0, error: 0 };
  for (const { verdict } of units) counts[verdict]++;
  return counts;
}

/** The summary as its files hold it. */
export function forFiles(summary: BatchSummary): BatchSummary {
  const units = summary.units.map((outcome) => ({
    ...outcome,
    scan: basename(outcome.scan),
    ...(outcome.verdict === "error" && { message: withoutFolders(outcome.message, [outcome.scan]) }),
  }));
  const scans = summary.units.map(({ scan }) => scan);
  return { ...summary, units, warnings: summary.warnings.map((warning) => withoutFolders(warning, scans)) };
}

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
