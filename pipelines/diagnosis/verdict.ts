import { type ViaColumns, viaMatrix } from "../../features/via-features.js";
import { predictProbabilities } from "../../models/classifier.js";
import type { DiagnosisModel, ViaRule } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import type { Leaks } from "../../src/diagnosis/aperture/leak-search.js";
import type { Doubts } from "./doubts.js";
import type { Diagnosis, ViaResult, ViaStatus } from "./result.js";

/** What the verdict on a unit rests on. It is small, so that training can keep it for every unit. */
export interface Findings {
  readonly board: Board;
  readonly columns: ViaColumns;
  readonly leaks: Leaks;
  readonly doubts: Doubts;
}

/** The expected drop in misfit at which a leak is found about as often as not. */
const DETECTABLE = 10;
/** Log odds hardly above those before the scan. A via with any more is not cleared, though it be far from defective. */
const CLEARED_BELOW = -3.5;
const DEFAULT_COVERAGE = 0.5;
/** How fast the score of a model without defective examples rises about its limit. */
const STEEPNESS = 6;

export const rounded = (value: number, digits = 6): number => Number(value.toPrecision(digits));

export function featuresOf(rule: ViaRule): string[] {
  return rule.kind === "limit" ? ["odds"] : rule.classifier.features.map(({ name }) => name);
}

function scoresOf(rule: ViaRule, columns: ViaColumns): { scores: Float64Array; threshold: number } {
  if (rule.kind === "limit") {
    return { scores: columns.odds.map((odds) => 1 / (1 + Math.exp(STEEPNESS * (rule.limit - odds)))), threshold: 0.5 };
  }
  const { classifier, threshold } = rule;
  const probabilities = predictProbabilities(classifier, viaMatrix(columns, featuresOf(rule)));
  const defective = classifier.classes.indexOf("defective-via");
  return {
    scores: columns.odds.map((_, via) => probabilities[via * classifier.classes.length + defective]),
    threshold,
  };
}

/** The weakest leak that would be found, in dB against an unplated via's; null where none would. */
export function detectionLimit(sensitivity: number): number | null {
  return sensitivity > 1e-6 ? Math.round(100 * Math.log10(DETECTABLE / sensitivity)) / 10 + 0 : null;
}

function listed(vias: readonly ViaResult[]): string {
  return (
    vias
      .slice(0, 8)
      .map(({ id }) => id)
      .join(", ") + (vias.length > 8 ? ` and ${vias.length - 8} more` : "")
  );
}

/** Scores each via and decides. A via that could not have been seen is never sound, and a doubtful scan never passes. */
export function judge(
  { board, columns, leaks, doubts }: Findings,
  { vias: rule }: Pick<DiagnosisModel, "vias">,
  minCoverage?: number,
): Pick<Diagnosis, "verdict" | "coverage" | "threshold" | "warnings" | "vias"> {
  const { scores, threshold } = scoresOf(rule, columns);
  const explained = doubts.unexplained.length === 0;
  const vias = board.vias.map(({ id, x, y }, via): ViaResult => {
    const seen = explained && doubts.reached[via];
    const limit = seen ? detectionLimit(leaks.sensitivity[via]) : null;
    const score = rounded(scores[via]);
    const cleared = limit !== null && limit <= 0 && leaks.logOdds[via] < CLEARED_BELOW && !doubts.leaking.includes(via);
    const status: ViaStatus = seen && score >= threshold ? "defective" : cleared ? "sound" : "untested";
    const [x_mm, y_mm] = [x, y].map((metres) => rounded(metres * 1000, 10));
    return { id, x_mm, y_mm, score, status, evidence: rounded(leaks.evidence[via], 4), detection_limit_db: limit };
  });
  const untested = vias.filter(({ status }) => status === "untested");
  const coverage = 1 - untested.length / vias.length;
  const missed = vias.filter((_, via) => !doubts.reached[via]);
  const suspect = vias.filter(
    ({ status }, via) => status === "untested" && doubts.reached[via] && leaks.logOdds[via] >= 0,
  );
  const overlooked = vias.filter(
    ({ status }, via) => status === "untested" && doubts.leaking.includes(via) && leaks.logOdds[via] < 0,
  );
  const needed = minCoverage ?? DEFAULT_COVERAGE;
  const percent = (share: number): string => `${Math.floor(100 * share + 1e-9)} %`;
  const notes = [
    missed.length > 0 && `The scan misses part of the board, so these vias are untested: ${listed(missed)}.`,
    suspect.length > 0 &&
      `These vias show a trace of a leak, too faint to call, and count as untested: ${listed(suspect)}.`,
    overlooked.length > 0 &&
      `This method shows no leak at ${listed(overlooked)}, but the copper-aware fit does. Use the default method.`,
    coverage < needed &&
      `Only ${percent(coverage)} of the vias were tested, and a pass needs ${percent(needed)}. The probe is too high, the step ` +
        "too coarse, the noise too strong or the vias' current too weak: `nearscope plan` tells what would do.",
  ].filter((note) => note !== false);
  const complete = coverage >= needed && (minCoverage !== undefined || missed.length === 0);
  const passable = explained && doubts.unpassable.length === 0 && overlooked.length === 0 && complete;
  return {
    verdict: vias.some(({ status }) => status === "defective") ? "fail" : passable ? "pass" : "inconclusive",
    coverage: rounded(coverage, 4),
    threshold,
    warnings: [...doubts.unexplained, ...doubts.unpassable, ...(explained ? notes : [])],
    vias,
  };
}
