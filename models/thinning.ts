import { mean, range, sum } from "d3-array";
import { gatherRows } from "../src/numerics/linalg/vector.js";
import { type Random, shuffled } from "../src/numerics/random.js";
import { applyDense, logSoftmax } from "./dense.js";
import { balanced, classTotals, type Sample } from "./learner.js";
import { fitLogistic } from "./logistic.js";

/** Some rows of a sample, with weights that make them stand for all of it. */
export interface Subsample extends Sample {
  /** Where each row lay in the whole. */
  readonly origins: Int32Array;
}

export function subsample(sample: Sample, indices: ArrayLike<number>): Subsample {
  const origins = Int32Array.from(indices);
  return {
    ...sample,
    origins,
    rows: gatherRows(sample.rows, sample.width, origins),
    labels: origins.map((i) => sample.labels[i]),
    weights: gatherRows(sample.weights, 1, origins),
  };
}

/** Chances in proportion to `importance` but at most 1, which sum to `limit`. */
function inclusionChances(importance: readonly number[], limit: number): number[] {
  if (importance.length <= limit) return importance.map(() => 1);
  const descending = Float64Array.from(importance).sort().reverse();
  let rest = sum(descending);
  let certain = 0;
  while (certain < limit - 1 && descending[certain] * (limit - certain) > rest) rest -= descending[certain++];
  return importance.map((value) => Math.min(1, (value * (limit - certain)) / rest));
}

/** Draws `limit` rows of each larger class, half of the chance spread evenly and half by `difficulty`. */
function draw(sample: Sample, difficulty: (row: number) => number, limit: number, random: Random): Subsample {
  const weights = Float64Array.from(sample.weights);
  const kept: number[] = [];
  for (let c = 0; c < sample.classes; c++) {
    const ofClass = range(sample.labels.length).filter((i) => sample.labels[i] === c);
    const members = shuffled(ofClass, random);
    const typical = mean(members, difficulty) || 1;
    const importance = members.map((i) => 1 + difficulty(i) / typical);
    const chances = inclusionChances(importance, limit);
    // Systematic sampling gives exactly the expected number of rows.
    let credit = random();
    for (const [n, i] of members.entries()) {
      credit += chances[n];
      if (credit < 1) continue;
      credit -= 1;
      weights[i] /= chances[n];
      kept.push(i);
    }
  }
  kept.sort((a, b) => a - b);
  return subsample({ ...sample, weights }, kept);
}

/**
 * Keeps at most `limit` rows of each class. An even draw would lose the few sound rows that look defective, which set
 * the false-alarm rate, so the rows that a linear pilot model gets wrong are the likeliest to stay.
 */
export function thin(sample: Sample, limit: number, random: Random): Subsample {
  const { width, classes, labels, rows } = sample;
  const even = draw(sample, () => 0, limit, random);
  if (classTotals(labels, classes).every((count) => count <= limit)) return even;
  const pilot = fitLogistic(balanced(even, 1), new Array<number>(width).fill(1));
  const logs = logSoftmax(applyDense(pilot.layer, rows), classes);
  return draw(sample, (i) => logs[i * classes + labels[i]] ** 2, limit, random);
}
