// From a scan's findings to a call on each via.
import { KIND_CLASSES, type ViaColumns } from "../../features/via-features.js";
import { type Classifier, predictProbabilities } from "../../models/classifier.js";
import { featureMatrix } from "../../models/feature-matrix.js";
import type { DiagnosisModel, ViaRule } from "../../models/model-file.js";
import { SURELY_LEAKS } from "../../src/diagnosis/leaks/search.js";
import { rounded, toPlaces } from "../../src/numerics/units.js";
import { DETECTABLE, type Findings, type Test } from "./findings.js";
import type { ViaResult } from "./result.js";

/** The part of a model that calls vias. */
export type Judge = Pick<DiagnosisModel, "vias" | "limits">;

/** A test clears a via when the scan is this many times likelier if it is sound than if it has the fault, as a logarithm. */
const CLEARING_RATIO = -1;
/** From this probability of a defect, a via that is not called defective keeps its board from passing. */
const SUSPECT_SCORE = 0.5;
/** The classifier knows of false leaks at edges and feeds, but may not dismiss log odds as high as these. */
const UNDENIABLE = 5;
/** In dB against an open via's leak. By strength alone, it parts the open barrels from the cracks and voids best. */
const OPEN_FROM = -6;
/** How fast the score of a model without defective examples rises about its limit. */
const STEEPNESS = 6;
/** A model's threshold holds its rate of false alarms on a board with up to so many vias that carry current. */
const USUAL_VIAS = 64;
/** Calibrated scores level off just above this, so to ask more of a board's first call would let no board fail. */
const SURE = 0.99;

function namesOf({ features }: Classifier): string[] {
  return features.map(({ name }) => name);
}

export function featuresOf(rule: ViaRule): string[] {
  return rule.kind === "limit" ? ["odds"] : namesOf(rule.classifier);
}

function probabilitiesOf(classifier: Classifier, columns: ViaColumns, name: string): Float64Array {
  const { classes } = classifier;
  const all = predictProbabilities(classifier, featureMatrix(columns, namesOf(classifier)));
  return all.filter((_, i) => classes[i % classes.length] === name);
}

/** For each via, the probability of a defect, and that of its being open if there is one. */
function classify(rule: ViaRule, { columns, vias, hasPhase }: Findings): { scores: Float64Array; open: Float64Array } {
  const kinds = rule.kind === "classifier" && hasPhase ? rule.kinds : undefined;
  return {
    scores:
      rule.kind === "limit"
        ? columns.odds.map((odds) => 1 / (1 + Math.exp(STEEPNESS * (rule.limit - odds))))
        : probabilitiesOf(rule.classifier, columns, "defective-via"),
    open: kinds
      ? probabilitiesOf(kinds, columns, KIND_CLASSES[0])
      : Float64Array.from(vias, ({ strength }) => Number(strength.decibels > OPEN_FROM)),
  };
}

/**
 * The call that fails a board must be surer, by its score or its signal, than a further call on a board that fails anyway. A
 * larger board has more chances of a false alarm, so the odds that a call needs grow in proportion.
 */
function thresholdFor({ vias: rule, limits }: Judge, { vias, doubts }: Findings, scores: Float64Array): number {
  const count = vias.filter(({ carriesCurrent }, via) => carriesCurrent && doubts.reached[via]).length;
  const raised = (score: number): number =>
    count > USUAL_VIAS ? rounded(score / (score + ((1 - score) * USUAL_VIAS) / count)) : score;
  if (rule.kind === "limit") return raised(0.5);
  const usual = raised(rule.threshold);
  const toFail = Math.max(usual, Math.min(SURE, raised(rule.threshold_to_fail ?? 0)));
  const fails = vias.some(({ logOdds, ratio }, via) => {
    const isPastGoodBoards = logOdds > SURELY_LEAKS || ratio.open > limits.signal;
    return doubts.reached[via] && rounded(scores[via]) >= (isPastGoodBoards ? usual : toFail);
  });
  return fails ? usual : toFail;
}

/** The weakest leak that would be found, in dB against that of a test's faintest fault; null where none would. */
export function detectionLimit(sensitivity: number): number | null {
  return sensitivity > 1e-6 ? toPlaces(10 * Math.log10(DETECTABLE / sensitivity), 1) : null;
}

/** Whether a test with this detection limit can clear a via. */
export function isWithinLimit(limit: number | null | undefined): boolean {
  return (limit ?? Infinity) <= 0;
}

/**
 * The decision rule for a via. It is defective from the threshold on its probability: the one `given`, or the one that training set
 * for a stated rate of false alarms. It is sound if an open barrel would have shown and did not. All else is untested.
 */
export function callVias(findings: Findings, judge: Judge, given?: number): { threshold: number; vias: ViaResult[] } {
  const { board, doubts } = findings;
  const { scores, open } = classify(judge.vias, findings);
  const threshold = given ?? thresholdFor(judge, findings, scores);
  const vias = findings.vias.map((finding, via): ViaResult => {
    const { id, x, y } = board.vias[via];
    const isBelieved = doubts.unexplained.length === 0 && doubts.wanted[via];
    const isSeen = isBelieved && doubts.reached[via];
    const score = rounded(scores[via]);
    // Another method may miss what the copper-aware fit shows.
    const isOverruled = finding.ownLogOdds > (finding.ownLogOdds === finding.logOdds ? UNDENIABLE : 0);
    const isSuspect = isBelieved && (score >= SUSPECT_SCORE || isOverruled || finding.ratio.open > judge.limits.signal);
    const limitOf = (test: Test): number | null => (isSeen ? detectionLimit(finding.sensitivity[test]) : null);
    const clears = (test: Test): boolean =>
      !isSuspect && isWithinLimit(limitOf(test)) && finding.ratio[test] < CLEARING_RATIO;
    const status = isSeen && score >= threshold ? "defective" : clears("open") ? "sound" : "untested";
    return {
      id,
      x_mm: rounded(1000 * x, 10),
      y_mm: rounded(1000 * y, 10),
      score,
      status,
      evidence: rounded(finding.evidence, 4),
      detection_limit_db: limitOf("open"),
      crack_limit_db: limitOf("cracks"),
      carries_current: finding.carriesCurrent,
      ...(status === "sound" && { cleared_of_cracks: clears("cracks") }),
      ...(status === "untested" && isSuspect && { cause: "suspect" }),
      ...(status === "untested" && isSeen && !isSuspect && finding.fencesFeed && { cause: "under a feed" }),
      ...(isBelieved && !isSeen && !isSuspect && { cause: "not scanned" }),
      ...(!doubts.wanted[via] && { outside_area: true }),
      ...(status === "defective" && {
        likely_kind: open[via] >= 0.5 ? "open" : "partial",
        leak_db: toPlaces(finding.strength.decibels, 1),
        leak_error_db: toPlaces(finding.strength.error, 1),
        ...(finding.rivals.length > 0 && { could_be: finding.rivals }),
      }),
    };
  });
  return { threshold, vias };
}
