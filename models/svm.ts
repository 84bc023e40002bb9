import * as z from "zod";
import { numbersSchema, type Scorer, type Shape } from "./learner.js";

/** libsvm's one-against-one layout. */
export const svmSchema = z.strictObject({
  kind: z.literal("svm"),
  /** The kernel is exp(-gamma·|a - b|²). */
  gamma: z.number().positive(),
  /** Row-major, class after class. */
  supportVectors: numbersSchema,
  /** How many of them each class has. */
  counts: z.array(z.int().nonnegative()).readonly(),
  /** For each support vector, its signed weight against each other class in turn. */
  coefficients: numbersSchema,
  /** Subtracted from the decision value of each pair of classes (0, 1), (0, 2), ..., (1, 2), ... */
  offsets: numbersSchema,
});
export type Svm = Readonly<z.infer<typeof svmSchema>>;

/** Kernel values below exp(-this) are lost in the rounding of the coefficients. */
const NEGLIGIBLE_EXPONENT = 20;

export function svmFits({ supportVectors, counts, coefficients, offsets }: Svm, { width, classes }: Shape): boolean {
  const total = counts.reduce((a, b) => a + b, 0);
  return (
    counts.length === classes &&
    supportVectors.length === total * width &&
    coefficients.length === total * (classes - 1) &&
    offsets.length === (classes * (classes - 1)) / 2
  );
}

/** A class's score is its least decision value against any other, so it is positive if the class beats them all. */
export function svmScorer(svm: Svm, { width, classes }: Shape): Scorer {
  const { gamma, counts, offsets } = svm;
  const vectors = Float64Array.from(svm.supportVectors);
  const coefficients = Float64Array.from(svm.coefficients);
  const owners = Int32Array.from(counts.flatMap((count, c) => new Array<number>(count).fill(c)));
  const others = classes - 1;
  const sums = new Float64Array(classes * others);
  return (rows) => {
    const scores = new Float64Array((rows.length / width) * classes).fill(Number.POSITIVE_INFINITY);
    for (let offset = 0, first = 0; offset < rows.length; offset += width, first += classes) {
      sums.fill(0);
      for (let v = 0; v < owners.length; v++) {
        let distance = 0;
        for (let j = 0; j < width; j++) distance += (vectors[v * width + j] - rows[offset + j]) ** 2;
        if (gamma * distance > NEGLIGIBLE_EXPONENT) continue;
        const kernel = Math.exp(-gamma * distance);
        for (let c = 0; c < others; c++) sums[owners[v] * others + c] += kernel * coefficients[v * others + c];
      }
      for (let a = 0, pair = 0; a < classes; a++) {
        for (let b = a + 1; b < classes; b++) {
          const decision = sums[a * others + b - 1] + sums[b * others + a] - offsets[pair++];
          scores[first + a] = Math.min(scores[first + a], decision);
          scores[first + b] = Math.min(scores[first + b], -decision);
        }
      }
    }
    return scores;
  };
}
