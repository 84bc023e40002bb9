import * as z from "zod";
import { gatherRows } from "../src/numerics/linalg/vector.js";
import { seededRandom } from "../src/numerics/random.js";
import { InputError } from "../src/runtime/errors.js";
import { validate } from "../src/runtime/validate.js";
import {
  CLASSIFIER_KINDS,
  type Classifier,
  type ClassifierKind,
  calibrated,
  calibrationInputs,
  classifierSchema,
  type Learner,
  scorerOf,
} from "./classifier.js";
import { checkedRowCount, type FeatureMatrix } from "./feature-matrix.js";
import { fitKnn } from "./knn.js";
import { balanced, classTotals, type Sample, type Scorer } from "./learner.js";
import { fitLogistic, type LogisticFit } from "./logistic.js";
import { fitMlp } from "./mlp.js";
import { fitScaling, standardise } from "./scaling.js";
import { fitSvm } from "./svm.js";
import { type Subsample, subsample, thin } from "./thinning.js";

export interface TrainingData {
  readonly features: FeatureMatrix;
  readonly classes: readonly string[];
  /** For each row, an index into `classes`. */
  readonly labels: ArrayLike<number>;
  /** For each row, its design. Cross-validation keeps a group's rows together. */
  readonly groups?: readonly (string | number)[];
}

const optionsSchema = z.strictObject({
  seed: z.int().nonnegative().default(1),
  /** Class weights go as (rows in the class)^-balance: 0 gives probabilities at the training prevalence, 1 at equal. */
  balance: z.number().min(0).max(1).default(0),
  /** A larger class is thinned to this many weighted rows. */
  rowsPerClass: z.int().min(50).default(1500),
  /**
   * Whether the calibration reads the features beside the learner's scores. Votes and margins go flat away from the boundary, and
   * the features then rank the rows there. Without it, the learner alone decides.
   */
  linear: z.boolean().default(true),
});
export type FitOptions = z.input<typeof optionsSchema>;

export type Hyperparameters = Readonly<Record<string, number>>;

export interface ClassifierFit {
  readonly model: Classifier;
  /** As `predictProbabilities` gives them, for every training row, from a learner that never saw the row's fold. */
  readonly outOfFold: Float64Array;
  /** Each candidate with its cross-validated log loss, best first. */
  readonly search: readonly { readonly hyperparameters: Hyperparameters; readonly loss: number }[];
}

interface Candidate {
  readonly hyperparameters: Hyperparameters;
  readonly fit: (sample: Sample) => Learner | Promise<Learner>;
}

/** A learner meets the rare classes at least halfway; the calibration then restores the prevalence that was asked for. */
const LEARNER_BALANCE = 0.5;
/** Standardised rows are rounded to this many parts of a standard deviation, which keeps a stored model short. */
const ROW_RESOLUTION = 1000;
const CALIBRATION_PENALTY = 2;

function candidates(kind: ClassifierKind, width: number, seed: number): Candidate[] {
  switch (kind) {
    case "knn":
      return [5, 15, 45, 135].map((neighbours) => ({
        hyperparameters: { neighbours },
        fit: (s) => fitKnn(s, neighbours),
      }));
    case "svm":
      return [1, 10].flatMap((cost) =>
        [0.2 / width, 1 / width, 5 / width].map(
          (gamma): Candidate => ({ hyperparameters: { cost, gamma }, fit: (s) => fitSvm(s, cost, gamma) }),
        ),
      );
    case "mlp":
      return [1e-3, 1e-4].map((decay) => ({ hyperparameters: { decay }, fit: (s) => fitMlp(s, decay, seed) }));
  }
}

/** The indices of the classes that have rows. */
function learntClasses({ features, classes, labels, groups }: TrainingData): number[] {
  const rows = checkedRowCount(features);
  if (labels.length !== rows || (groups && groups.length !== rows)) {
    throw new InputError(`the labels or groups do not match the ${rows} rows`, "Give one of each for every row.");
  }
  const stray = Array.from(labels).findIndex((label) => classes[label] === undefined);
  if (stray >= 0) {
    const remedy = `Use the indices 0 to ${classes.length - 1}.`;
    throw new InputError(`the label ${labels[stray]} names no class`, remedy, { place: `row ${stray}` });
  }
  const counts = classTotals(Int32Array.from(labels), classes.length);
  const learnt = Array.from(classes.keys()).filter((c) => counts[c] > 0);
  if (learnt.length < 2) {
    const problem = `the training set has ${rows > 0 ? `only one class, "${classes[learnt[0]]}"` : "no rows"}`;
    throw new InputError(problem, `Add examples of at least two of: ${classes.join(", ")}.`);
  }
  const lone = counts.indexOf(1);
  if (lone >= 0) {
    throw new InputError(`the training set has only one example of "${classes[lone]}"`, "Add at least one more.");
  }
  return learnt;
}

const MAX_FOLDS = 5;

/**
 * The fold of each row, from 0. A group stays in one fold: the largest goes first, each to the emptiest of at most
 * five. A class that would then lie in a single fold could never be learnt and tested at once, so its rows are cut
 * into consecutive runs, one for each fold. With one group, that is every class. `kept` lists the rows that remain
 * after thinning, which are those that a class can be learnt from.
 */
export function assignFolds(labels: Int32Array, groups: readonly (string | number)[], kept: Int32Array): Int32Array {
  const sizes = new Map<string | number, number>();
  for (const group of groups) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const loads = new Array<number>(sizes.size > 1 ? Math.min(sizes.size, MAX_FOLDS) : MAX_FOLDS).fill(0);
  const foldOfGroup = new Map<string | number, number>();
  for (const [group, size] of [...sizes].sort((a, b) => b[1] - a[1])) {
    const emptiest = loads.indexOf(Math.min(...loads));
    loads[emptiest] += size;
    foldOfGroup.set(group, emptiest);
  }
  const folds = labels.map((_, i) => foldOfGroup.get(groups[i]) ?? 0);
  for (const label of new Set(labels)) {
    if (new Set(kept.filter((i) => labels[i] === label).map((i) => folds[i])).size > 1) continue;
    const members = Array.from(labels.keys()).filter((i) => labels[i] === label);
    for (const [n, i] of members.entries()) folds[i] = Math.floor((n * loads.length) / members.length);
  }
  return folds;
}

/** Scores each row with the scorer of its fold. */
function scoreByFold(scorers: ReadonlyMap<number, Scorer>, sample: Sample, folds: Int32Array): Float64Array {
  const { width, classes, rows } = sample;
  const scores = new Float64Array(folds.length * classes);
  for (const [fold, scorer] of scorers) {
    const held = Array.from(folds.keys()).filter((i) => folds[i] === fold);
    const part = scorer(gatherRows(rows, width, held));
    for (const [n, i] of held.entries()) scores.set(part.subarray(n * classes, (n + 1) * classes), i * classes);
  }
  return scores;
}

interface Trial extends Candidate, LogisticFit {
  /** For each fold, the learner that was fitted without it. */
  readonly scorers: ReadonlyMap<number, Scorer>;
}

async function crossValidate(
  candidate: Candidate,
  kept: Subsample,
  allFolds: Int32Array,
  { balance, linear }: z.output<typeof optionsSchema>,
): Promise<Trial> {
  const folds = kept.origins.map((i) => allFolds[i]);
  const scorers = new Map<number, Scorer>();
  for (const fold of new Set(allFolds)) {
    const training = subsample(
      kept,
      Array.from(folds.keys()).filter((i) => folds[i] !== fold),
    );
    scorers.set(fold, scorerOf(await candidate.fit(balanced(training, Math.max(balance, LEARNER_BALANCE))), kept));
  }
  const scores = scoreByFold(scorers, kept, folds);
  const rows = linear ? calibrationInputs(scores, kept.rows, kept) : scores;
  const width = rows.length / folds.length;
  const penalties = new Array<number>(width).fill(CALIBRATION_PENALTY);
  return { ...candidate, scorers, ...fitLogistic({ ...balanced(kept, balance), width, rows }, penalties) };
}

/**
 * Standardises, thins the large classes, picks the hyperparameters with the least cross-validated log loss, and
 * calibrates on the out-of-fold scores. The same data and seed give the same model.
 */
export async function fitClassifier(
  kind: ClassifierKind,
  data: TrainingData,
  options: FitOptions = {},
): Promise<ClassifierFit> {
  validate(z.enum(CLASSIFIER_KINDS), kind, `Choose a classifier from: ${CLASSIFIER_KINDS.join(", ")}.`);
  const settings = validate(optionsSchema, options, "Correct the classifier's option.");
  const { seed, balance, rowsPerClass } = settings;
  const learnt = learntClasses(data);
  const features = fitScaling(data.features.names, data.features.values);
  const labels = Int32Array.from(data.labels, (label) => learnt.indexOf(label));
  const whole: Sample = {
    width: features.length,
    classes: learnt.length,
    rows: standardise(features, data.features.values),
    labels,
    weights: new Float64Array(labels.length).fill(1),
  };
  const thinned = thin(whole, rowsPerClass, seededRandom(seed));
  const kept = {
    ...thinned,
    rows: thinned.rows.map((value) => Math.round(value * ROW_RESOLUTION) / ROW_RESOLUTION + 0),
  };
  const folds = assignFolds(labels, data.groups ?? Array.from(labels, () => 0), kept.origins);

  const trials: Trial[] = [];
  for (const candidate of candidates(kind, whole.width, seed))
    trials.push(await crossValidate(candidate, kept, folds, settings));
  const [best] = trials.sort((a, b) => a.loss - b.loss);
  const learner = await best.fit(balanced(kept, Math.max(balance, LEARNER_BALANCE)));
  const model = classifierSchema.parse({ classes: data.classes, learnt, features, learner, calibration: best.layer });
  return {
    model,
    outOfFold: calibrated(model, scoreByFold(best.scorers, whole, folds), whole.rows),
    search: trials.map(({ hyperparameters, loss }) => ({ hyperparameters, loss })),
  };
}
