import { range, sum } from "d3-array";
import type { CellPrediction } from "../../features/cell-classification.js";
import type { CellFeature, CellTable } from "../../features/cell-table.js";
import { featureMatrix } from "../../models/feature-matrix.js";
import {
  accuracy,
  balancedAccuracy,
  type ConfusionMatrix,
  confusionMatrix,
  recalls,
} from "../../models/metrics/confusion.js";
import { areaUnderRoc, type Curve, rankScores, rocCurve } from "../../models/metrics/ranking.js";
import { evenlySpaced } from "../../src/numerics/evenly-spaced.js";
import { joined } from "../../src/numerics/linalg/vector.js";
import { rounded } from "../../src/numerics/units.js";
import { storedCurve } from "./figures.js";

/** The true class of each row of one unit's cell table. */
export interface CellTruth {
  readonly table: CellTable;
  readonly truth: Int32Array;
}

export type CellOutcome = CellPrediction & Pick<CellTruth, "truth">;

/** The cells of one unit: what each is, and what it was called. */
export type CellRecords = CellTruth & CellPrediction;

export interface CellMetrics {
  readonly cells: number;
  readonly accuracy: number;
  readonly balanced_accuracy: number;
  /** The accuracy of calling every cell background. */
  readonly always_background: number;
  /** Rows and columns follow `classes`. */
  readonly confusion: ConfusionMatrix;
  /** Each class against all others. */
  readonly classes: readonly {
    readonly name: string;
    readonly recall: number | null;
    readonly auc: number | null;
    readonly roc: Curve;
  }[];
}

/** Equally many cells of each class, as far as it has them, for the plots of the features. */
export interface CellSample {
  readonly features: readonly CellFeature[];
  readonly classes: readonly { readonly name: string; readonly rows: readonly (readonly number[])[] }[];
}

const SAMPLED_PER_CLASS = 60;

export function cellMetrics(outcomes: readonly CellOutcome[], classes: readonly string[]): CellMetrics {
  const ofAll = (valueAt: (outcome: CellOutcome, row: number) => number): Float64Array =>
    joined(outcomes.map((outcome) => new Float64Array(outcome.truth.length).map((_, row) => valueAt(outcome, row))));
  const truth = ofAll((outcome, row) => outcome.truth[row]);
  const called = ofAll((outcome, row) => outcome.called[row]);
  const confusion = confusionMatrix(truth, called, classes.length);
  return {
    cells: truth.length,
    accuracy: accuracy(confusion),
    balanced_accuracy: balancedAccuracy(confusion),
    always_background: sum(confusion[classes.indexOf("background")]) / truth.length,
    confusion,
    classes: recalls(confusion).map((recall, c) => {
      const scores = ofAll(({ probabilities }, row) => probabilities[row * classes.length + c]);
      const ranking = rankScores(scores, (i) => truth[i] === c);
      return { name: classes[c], recall, auc: areaUnderRoc(ranking), roc: storedCurve(rocCurve(ranking)) };
    }),
  };
}

export function cellSample(
  units: readonly CellTruth[],
  classes: readonly string[],
  features: readonly CellFeature[],
): CellSample {
  const thinned = <T>(items: readonly T[]): readonly T[] => evenlySpaced(items, SAMPLED_PER_CLASS);
  const byUnit = units.map(({ table, truth }) => {
    const { values } = featureMatrix(table, features);
    const valuesOf = (row: number): number[] => features.map((_, j) => rounded(values[row * features.length + j], 5));
    return classes.map((_, c) => thinned(range(truth.length).filter((row) => truth[row] === c)).map(valuesOf));
  });
  return { features, classes: classes.map((name, c) => ({ name, rows: thinned(byUnit.flatMap((unit) => unit[c])) })) };
}
