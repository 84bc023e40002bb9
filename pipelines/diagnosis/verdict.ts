import { KIND_CLASSES, KIND_FEATURES, type ViaColumns } from "../../features/via-features.js";
import { predictClasses, predictProbabilities } from "../../models/classifier.js";
import { featureMatrix } from "../../models/feature-matrix.js";
import type { DiagnosisModel, ViaRule } from "../../models/model-file.js";
import { rounded, toPlaces } from "../../src/numerics/units.js";
import { firstFew } from "../../src/runtime/words.js";
import type { Findings } from "./findings.js";
import type { Diagnosis, ViaResult, ViaStatus } from "./result.js";

/** The expected drop in misfit at which a leak is found about as often as not. */
const DETECTABLE = 10;
/** A via is cleared when the scan is this many times likelier if it is sound than if it is open, as a logarithm. */
const CLEARING_RATIO = -1;
export const DEFAULT_COVERAGE = 0.85;
/** A calibrated score knows of false leaks at edges and connectors, but may not dismiss log odds as high as these. */
const UNDENIABLE = 12;
/** Where the scan itself makes a leak likelier than not, this score keeps a board from passing. */
const SUSPECT_SCORE = 0.3;
/** In dB against an open via's leak. By strength alone, it parts the open barrels from the cracks and voids best. */
const OPEN_FROM = -6;
/** Where an open barrel would stand far out, this low a score clears a via, though clutter leave its odds in doubt. */
const PLAIN = { sensitivity: 100, score: 0.05 };
/** How fast the score of a model without defective examples rises about its limit. */
const STEEPNESS = 6;

export function featuresOf(rule: ViaRule): string[] {
  return rule.kind === "limit" ? ["odds"] : rule.classifier.features.map(({ name }) => name);
}

function scoresOf(rule: ViaRule, columns: ViaColumns): Float64Array {
  if (rule.kind === "limit") return columns.odds.map((odds) => 1 / (1 + Math.exp(STEEPNESS * (rule.limit - odds))));
  const { classifier } = rule;
  const probabilities = predictProbabilities(classifier, featureMatrix(columns, featuresOf(rule)));
  const defective = classifier.classes.indexOf("defective-via");
  return columns.odds.map((_, via) => probabilities[via * classifier.classes.length + defective]);
}

/** A model's threshold holds its rate of false alarms on a board with up to so many vias that carry current. */
const USUAL_VIAS = 64;

/** A larger board has more chances of a false alarm, so the odds that a call needs grow in proportion. */
function thresholdFor(rule: ViaRule, { vias, doubts, showsFeeds, hasPhase }: Findings): number {
  // A retrieval of phases makes false alarms as feeds do.
  const isHard = showsFeeds || !hasPhase;
  const threshold = rule.kind === "limit" ? 0.5 : (isHard && rule.threshold_over_feeds) || rule.threshold;
  const count = vias.filter(({ carriesCurrent }, via) => carriesCurrent && doubts.reached[via]).length;
  return count > USUAL_VIAS ? rounded(threshold / (threshold + ((1 - threshold) * USUAL_VIAS) / count)) : threshold;
}

/** What a via's defect would be. */
function kindOf(rule: ViaRule, { columns, hasPhase, vias }: Findings, via: number): ViaResult["likely_kind"] {
  const classifier = rule.kind === "classifier" && hasPhase ? rule.kinds : undefined;
  if (!classifier) return vias[via].strength.decibels > OPEN_FROM ? "open" : "partial";
  const values = Float64Array.from(KIND_FEATURES, (name) => columns[name][via]);
  return KIND_CLASSES[predictClasses(classifier, { names: KIND_FEATURES, values })[0]];
}

/** The weakest leak that would be found, in dB against an unplated via's; null where none would. */
export function detectionLimit(sensitivity: number): number | null {
  return sensitivity > 1e-6 ? toPlaces(10 * Math.log10(DETECTABLE / sensitivity), 1) : null;
}

/** Whether a via with this detection limit can be cleared. */
export function isWithinLimit(limit: number | null): boolean {
  return limit !== null && limit <= 0;
}

export function listed(vias: readonly { readonly id: string }[]): string {
  return firstFew(vias.map(({ id }) => id));
}

function viaResults(findings: Findings, rule: ViaRule, scores: Float64Array, threshold: number): ViaResult[] {
  const { board, vias, doubts } = findings;
  return vias.map((finding, via): ViaResult => {
    const { id, x, y, capped } = board.vias[via];
    const seen = doubts.unexplained.length === 0 && doubts.reached[via] && !capped;
    const limit = seen ? detectionLimit(finding.sensitivity) : null;
    const score = rounded(scores[via]);
    const isRuledOut = finding.openRatio < CLEARING_RATIO && finding.ownLogOdds <= 0 && score < 0.5;
    const isPlain =
      finding.sensitivity > PLAIN.sensitivity &&
      score < PLAIN.score &&
      finding.ownLogOdds === finding.logOdds &&
      finding.logOdds < UNDENIABLE;
    const cleared = isWithinLimit(limit) && (isRuledOut || isPlain);
    const status: ViaStatus = seen && score >= threshold ? "defective" : cleared ? "sound" : "untested";
    return {
      id,
      x_mm: rounded(1000 * x, 10),
      y_mm: rounded(1000 * y, 10),
      score,
      status,
      evidence: rounded(finding.evidence, 4),
      detection_limit_db: limit,
      carries_current: finding.carriesCurrent,
      ...(status === "defective" && {
        likely_kind: kindOf(rule, findings, via),
        leak_db: toPlaces(finding.strength.decibels, 1),
        leak_error_db: toPlaces(finding.strength.error, 1),
      }),
    };
  });
}

/** Scores each via and decides. A via that could not have been seen is never sound, and a doubtful scan never passes. */
export function judge(
  findings: Findings,
  { vias: rule }: Pick<DiagnosisModel, "vias">,
  minCoverage?: number,
): Pick<Diagnosis, "verdict" | "coverage" | "threshold" | "warnings" | "vias"> {
  const { board, doubts } = findings;
  const scores = scoresOf(rule, findings.columns);
  const threshold = thresholdFor(rule, findings);
  const vias = viaResults(findings, rule, scores, threshold);
  const untested = (test: (via: number) => unknown): ViaResult[] =>
    vias.filter(({ status }, via) => status === "untested" && doubts.wanted[via] && test(via));
  const mattering = vias.filter(({ carries_current }, via) => carries_current && doubts.wanted[via]);
  const coverage = mattering.filter(({ status }) => status !== "untested").length / mattering.length || 0;
  const missed = untested((via) => !doubts.reached[via] && vias[via].carries_current);
  const capped = untested((via) => board.vias[via].capped);
  const limit = rule.kind === "limit" ? 0 : UNDENIABLE;
  const isSuspect = (via: number): boolean => {
    const { logOdds } = findings.vias[via];
    return scores[via] >= (logOdds > 0 ? SUSPECT_SCORE : 0.5) || logOdds > limit;
  };
  const suspect = untested((via) => doubts.reached[via] && !board.vias[via].capped && isSuspect(via));
  const overlooked = untested((via) => {
    const { logOdds, ownLogOdds } = findings.vias[via];
    return doubts.reached[via] && ownLogOdds > 0 && logOdds !== ownLogOdds && !isSuspect(via);
  });
  const needed = minCoverage ?? DEFAULT_COVERAGE;
  const percent = (share: number): string => `${Math.floor(100 * share + 1e-9)} %`;
  const outside = doubts.wanted.filter((isWanted) => !isWanted).length;
  const notes = [
    outside > 0 &&
      `The verdict covers the ${vias.length - outside} vias in the area that was asked for, and not the other ${outside}.`,
    missed.length > 0 &&
      `The scan covers part of the board: it reaches ${mattering.length - missed.length} of the ${mattering.length} vias that carry current, ` +
        `and not ${listed(missed)}. Those are untested. To let this part pass by itself, name it with --area.`,
    capped.length > 0 &&
      `A via capped with copper has no opening to leak through, so these are untested: ${listed(capped)}.`,
    suspect.length > 0 &&
      `These vias are likelier to leak than not, but too faintly to be called defective: ${listed(suspect)}. Scan again, lower or with less noise.`,
    overlooked.length > 0 &&
      `This method shows no leak at ${listed(overlooked)}, but the copper-aware fit does. Use the default method.`,
    coverage < needed &&
      `Only ${percent(coverage)} of the vias that carry current were tested, and a pass needs ${percent(needed)}. ` +
        "Lower the probe, reduce the noise or scan the other face: `nearscope plan` tells what each would give.",
  ].filter((note) => note !== false);
  const explained = doubts.unexplained.length === 0;
  const complete = mattering.length > 0 && coverage >= needed && (minCoverage !== undefined || missed.length === 0);
  const passable = explained && complete && doubts.unpassable.length + overlooked.length + suspect.length === 0;
  return {
    verdict: vias.some(({ status }) => status === "defective") ? "fail" : passable ? "pass" : "inconclusive",
    coverage: rounded(coverage, 4),
    threshold,
    warnings: [...doubts.unexplained, ...doubts.unpassable, ...(explained ? notes : [])],
    vias,
  };
}
