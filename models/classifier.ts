import * as z from "zod";
import { InputError } from "../src/runtime/errors.js";
import { applyDense, denseFits, denseSchema, logSoftmax } from "./dense.js";
import { checkedRowCount, type FeatureMatrix, largestInRows } from "./feature-matrix.js";
import { knnFits, knnSchema, knnScorer } from "./knn.js";
import type { Scorer, Shape } from "./learner.js";
import { mlpFits, mlpSchema, mlpScorer } from "./mlp.js";
import { scalingSchema, standardise } from "./scaling.js";
import { svmFits, svmSchema, svmScorer } from "./svm.js";

export const CLASSIFIER_KINDS = ["knn", "svm", "mlp"] as const;
export type ClassifierKind = (typeof CLASSIFIER_KINDS)[number];

const learnerSchema = z.discriminatedUnion("kind", [knnSchema, svmSchema, mlpSchema]).readonly();
export type Learner = z.infer<typeof learnerSchema>;

function learnerFits(learner: Learner, shape: Shape): boolean {
  switch (learner.kind) {
    case "knn":
      return knnFits(learner, shape);
    case "svm":
      return svmFits(learner, shape);
    case "mlp":
      return mlpFits(learner, shape);
  }
}

export function scorerOf(learner: Learner, shape: Shape): Scorer {
  switch (learner.kind) {
    case "knn":
      return knnScorer(learner, shape);
    case "svm":
      return svmScorer(learner, shape);
    case "mlp":
      return mlpScorer(learner, shape);
  }
}

export const classifierSchema = z
  .strictObject({
    classes: z.array(z.string()).readonly(),
    /** The indices of the classes that had training rows, ascending. The learner knows these alone. */
    learnt: z.array(z.int().nonnegative()).min(2).readonly(),
    features: scalingSchema,
    learner: learnerSchema,
    /** From the learner's scores to the logit of each learnt class. The standardised features follow the scores, if it was fitted with `linear`. */
    calibration: denseSchema,
  })
  .superRefine(({ classes, learnt, features, learner, calibration }, context) => {
    const checks = {
      learnt: learnt.every((c, i) => c < (learnt[i + 1] ?? classes.length)),
      learner: learnerFits(learner, { width: features.length, classes: learnt.length }),
      calibration: [0, features.length].some((more) => denseFits(calibration, learnt.length + more, learnt.length)),
    };
    for (const [key, fits] of Object.entries(checks)) {
      const message = "the sizes do not match the classifier's features and classes";
      if (!fits) context.addIssue({ code: "custom", path: [key], message });
    }
  })
  .readonly();

/** A fitted classifier: frozen, and plain JSON. */
export type Classifier = z.infer<typeof classifierSchema>;

/** Each row's scores followed by its features. */
export function calibrationInputs(scores: Float64Array, rows: Float64Array, { width, classes }: Shape): Float64Array {
  const inputs = new Float64Array(scores.length + rows.length);
  for (let i = 0, next = 0; next < inputs.length; i++) {
    for (let c = 0; c < classes; c++) inputs[next++] = scores[i * classes + c];
    for (let j = 0; j < width; j++) inputs[next++] = rows[i * width + j];
  }
  return inputs;
}

/** The probabilities of all of a model's classes, from the scores of its learnt classes and the standardised rows. */
export function calibrated(model: Classifier, scores: Float64Array, rows: Float64Array): Float64Array {
  const { classes, learnt, features, calibration } = model;
  const shape = { width: features.length, classes: learnt.length };
  const inputs = denseFits(calibration, learnt.length, learnt.length) ? scores : calibrationInputs(scores, rows, shape);
  const logs = logSoftmax(applyDense(calibration, inputs), learnt.length);
  const probabilities = new Float64Array((logs.length / learnt.length) * classes.length);
  for (let i = 0; i < logs.length; i++) {
    probabilities[Math.floor(i / learnt.length) * classes.length + learnt[i % learnt.length]] = Math.exp(logs[i]);
  }
  return probabilities;
}

/** Building a KD-tree costs more than a board's queries, so each model builds its scorer once. */
const scorers = new WeakMap<Classifier, Scorer>();

/** Row-major, a column for each of `model.classes`. Each row sums to 1; a class without training rows has 0. */
export function predictProbabilities(model: Classifier, matrix: FeatureMatrix): Float64Array {
  const names = model.features.map(({ name }) => name);
  if (names.length !== matrix.names.length || names.some((name, j) => name !== matrix.names[j])) {
    const problem = `the classifier was trained on the features ${names.join(", ")}, not on ${matrix.names.join(", ")}`;
    throw new InputError(problem, "Train the model again.");
  }
  checkedRowCount(matrix);
  const scorer = scorers.get(model) ?? scorerOf(model.learner, { width: names.length, classes: model.learnt.length });
  scorers.set(model, scorer);
  const rows = standardise(model.features, matrix.values);
  return calibrated(model, scorer(rows), rows);
}

/** Each row's likeliest class, as an index into `model.classes`. Of equally likely classes, the first. */
export function predictClasses(model: Classifier, matrix: FeatureMatrix): Int32Array {
  return largestInRows(predictProbabilities(model, matrix), model.classes.length);
}
