import { createRequire } from "node:module";
import { describe, expect, it, vi } from "vitest";
import { largestInRows } from "../../models/feature-matrix.js";
import { neighbourSearch } from "../../models/kd-tree.js";
import { fitKnn, knnScorer } from "../../models/knn.js";
import { fitMlp } from "../../models/mlp.js";
import { fitSvm, loadLibsvm, svmScorer } from "../../models/svm.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";

/** Overlapping classes, so that many rows lie near a boundary. */
function overlapping(count, classes, seed) {
  const random = seededRandom(seed);
  const labels = Int32Array.from({ length: count }, (_, i) => classes - 1 - (i % classes));
  const nested = Array.from(labels, (c) => [0, 1, 2].map((j) => gaussian(random) + (j === c ? 1.5 : 0)));
  return {
    width: 3,
    classes,
    labels,
    nested,
    rows: Float64Array.from(nested.flat()),
    weights: new Float64Array(count).fill(1),
  };
}

it("libsvm and TensorFlow.js print nothing and leave no process handlers", async () => {
  const handlers = () => [process.listeners("unhandledRejection"), process.listeners("uncaughtException")];
  const before = handlers();
  const spies = ["log", "warn", "error"].map((name) => vi.spyOn(console, name));
  await fitSvm(overlapping(20, 2, 1), 1, 1);
  await fitMlp(overlapping(20, 2, 1), 0, 1);
  expect(handlers()).toEqual(before);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
});

function nearest(rows, width, k, queries) {
  const found = [];
  neighbourSearch(
    rows,
    width,
    k,
  )(queries, (query, { indices }) => {
    found[query] = [...indices];
  });
  return found;
}

describe("KD-tree", () => {
  it.each([
    [1, 1, 1],
    [49, 2, 49],
    [700, 1, 9],
    [700, 4, 9],
  ])("matches a full sort of %i rows of %i, ties included", (count, width, k) => {
    const random = seededRandom(count + width);
    const lattice = (n) => Float64Array.from({ length: n * width }, () => Math.floor(6 * random()) / 10);
    const [rows, queries] = [lattice(count), lattice(30)];
    const found = nearest(rows, width, k, queries);
    for (let offset = 0; offset < queries.length; offset += width) {
      const distance = (i) =>
        rows.subarray(i * width, (i + 1) * width).reduce((sum, x, j) => sum + (x - queries[offset + j]) ** 2, 0);
      const sorted = Array.from({ length: count }, (_, i) => i).sort((a, b) => distance(a) - distance(b));
      expect(found[offset / width]).toEqual(sorted.slice(0, k));
    }
  });
});

describe("KNN", () => {
  it.each([1, 7])("finds neighbours whose plain vote is ml-knn's, k = %i", (k) => {
    const [training, queries] = [overlapping(400, 2, 1), overlapping(200, 2, 2)];
    const MlKnn = createRequire(import.meta.url)("ml-knn");
    const votes = nearest(training.rows, 3, k, queries.rows).map(
      (found) => found.filter((n) => training.labels[n] === 1).length,
    );
    expect(votes.map((count) => Number(count > k / 2))).toEqual(
      new MlKnn(training.nested, [...training.labels], { k }).predict(queries.nested),
    );
  });

  it("weights a vote by the row's weight over its squared distance", () => {
    const sample = {
      width: 1,
      classes: 2,
      rows: Float64Array.of(1, -2, 4, 9),
      labels: Int32Array.of(0, 1, 1, 0),
      weights: Float64Array.of(1, 1, 4, 1),
    };
    const shares = [...knnScorer(fitKnn(sample, 3), sample)(Float64Array.of(0, 4))].map(
      (score) => Math.exp(score) - 0.01,
    );
    expect(shares).toEqual([2 / 3, 1 / 3, 0, 1].map((share) => expect.closeTo(share, 9)));
  });
});

describe("SVM", () => {
  it.each([2, 4])("predicts as libsvm does, with %i weighted classes", async (classes) => {
    const [plain, queries] = [overlapping(240, classes, 1), overlapping(400, classes, 2)];
    const weight = classes === 2 ? { 0: 0.5, 1: 1.5 } : { 0: 0.5, 1: 1.5, 2: 1, 3: 1 };
    const training = { ...plain, weights: Float64Array.from(plain.labels, (c) => 7 * weight[c]) };
    const scores = svmScorer(await fitSvm(training, 3, 0.4), training)(queries.rows);
    const reference = new (await loadLibsvm())({ quiet: true, cost: 3, gamma: 0.4, weight });
    reference.train(training.nested, training.labels);
    const expected = reference.predict(queries.nested);
    reference.free();
    // Where no class beats all others, libsvm breaks the tie by class order.
    const winners = [...largestInRows(scores, classes).entries()].filter(([i, c]) => scores[i * classes + c] > 0.01);
    expect(winners.length).toBeGreaterThan(370);
    expect(winners.map(([, c]) => c)).toEqual(winners.map(([i]) => expected[i]));
  });
});
