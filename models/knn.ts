import * as z from "zod";
import { neighbourSearch } from "./kd-tree.js";
import { listOf, numbersSchema, type Sample, type Scorer, type Shape } from "./learner.js";

export const knnSchema = z.strictObject({
  kind: z.literal("knn"),
  neighbours: z.int().positive(),
  rows: numbersSchema,
  labels: listOf("a whole number from 0", (label) => Number.isInteger(label) && label >= 0),
  weights: listOf("a number above 0", (weight) => weight > 0),
});
export type Knn = Readonly<z.infer<typeof knnSchema>>;

/** Added to a squared distance, so that rows which coincide with the query share the whole vote. */
const COINCIDENT = 1e-12;
/** Added to a class's share of the vote, which keeps the logarithm of no votes finite. */
const VOTE_FLOOR = 0.01;
const NO_VOTES = Math.log(VOTE_FLOOR);

export function fitKnn({ rows, labels, weights }: Sample, neighbours: number): Knn {
  return {
    kind: "knn",
    neighbours: Math.min(neighbours, labels.length),
    rows: Array.from(rows),
    labels: Array.from(labels),
    weights: Array.from(weights, (weight) => Number(weight.toPrecision(3))),
  };
}

export function knnFits({ neighbours, rows, labels, weights }: Knn, { width, classes }: Shape): boolean {
  return (
    rows.length === labels.length * width &&
    weights.length === labels.length &&
    neighbours <= labels.length &&
    labels.every((label) => label < classes)
  );
}

/** Each neighbour votes with its weight over its squared distance. The score is the logarithm of a class's share. */
export function knnScorer(knn: Knn, { width, classes }: Shape): Scorer {
  const search = neighbourSearch(Float64Array.from(knn.rows), width, knn.neighbours);
  const labels = Int32Array.from(knn.labels);
  const weights = Float64Array.from(knn.weights);
  return (rows) => {
    const scores = new Float64Array((rows.length / width) * classes);
    search(rows, (query, { indices, squaredDistances }) => {
      const first = query * classes;
      let total = 0;
      for (let n = 0; n < indices.length; n++) {
        const vote = weights[indices[n]] / (squaredDistances[n] + COINCIDENT);
        scores[first + labels[indices[n]]] += vote;
        total += vote;
      }
      for (let c = first; c < first + classes; c++)
        scores[c] = scores[c] ? Math.log(scores[c] / total + VOTE_FLOOR) : NO_VOTES;
    });
    return scores;
  };
}
