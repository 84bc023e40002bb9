import { describe, expect, it } from "vitest";
import { predictProbabilities } from "../../models/classifier.js";
import { assignFolds, fitClassifier } from "../../models/fit.js";
import { classTotals } from "../../models/learner.js";
import { fitLogistic } from "../../models/logistic.js";
import { areaUnderRoc, rankScores } from "../../models/metrics/ranking.js";
import { thin } from "../../models/thinning.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import { rareLeaks, rings } from "./synthetic.js";

describe("folds", () => {
  const foldsOf = (labels, groups) => [...assignFolds(Int32Array.from(labels), groups, Int32Array.from(labels.keys()))];

  it("keep a design together, but for a class that it alone has", () => {
    expect(foldsOf([0, 2, 2, 1, 0, 1], [..."aaaabb"])).toEqual([0, 0, 1, 0, 1, 1]);
  });

  it("cut a single design into runs of each class", () => {
    expect(foldsOf([0, 0, 0, 0, 0, 1, 1], [..."aaaaaaa"])).toEqual([0, 1, 2, 3, 4, 0, 2]);
  });
});

it("thinning keeps the hard rows, and weights the rest to stand for all", () => {
  const { features, labels } = rareLeaks(10_000, 50, 1, 3);
  const whole = {
    width: 1,
    classes: 2,
    rows: features.values,
    labels: Int32Array.from(labels),
    weights: new Float64Array(10_000).fill(1),
  };
  const kept = thin(whole, 1000, seededRandom(1));
  expect([...classTotals(kept.labels, 2)]).toEqual([1000, 200]);
  expect(classTotals(kept.labels, 2, kept.weights)[0] / 9800).toBeCloseTo(1, 1);
  const hard = (sample) => sample.rows.filter((x, i) => x > 2.2 && sample.labels[i] === 0);
  expect(hard(kept)).toEqual(hard(whole));
});

it("logistic regression matches scikit-learn's with C = 0.5", () => {
  const indices = Array.from({ length: 200 }, (_, i) => i);
  const label = (i) =>
    Math.min(2, Math.max(0, Math.floor(1.5 + Math.sin(i) + 0.5 * Math.cos(3 * i) + 0.8 * Math.sin(7 * i))));
  const rows = Float64Array.from(indices.flatMap((i) => [Math.sin(i), Math.cos(3 * i)]));
  const sample = {
    width: 2,
    classes: 3,
    rows,
    labels: Int32Array.from(indices, label),
    weights: Float64Array.from(indices, (i) => 1 + (i % 3)),
  };
  const { weights, biases } = fitLogistic(sample, [2, 2]).layer;
  const expected = [-2.04696, -0.04468, 2.09163, -0.71068, -0.10608, 0.81676, -0.34911, 0.74088, -0.39177];
  expect([...weights, ...biases]).toEqual(expected.map((value) => expect.closeTo(value, 2)));
});

describe("fitClassifier", () => {
  it("does not reward remembering a design's rows", async () => {
    const random = seededRandom(1);
    const vias = Array.from({ length: 200 }, () => [gaussian(random), gaussian(random), Number(random() < 0.5)]);
    const rows = [0, 1, 2, 3, 4].flatMap(() => vias);
    const features = { names: ["a", "b"], values: Float64Array.from(rows.flatMap((row) => row.slice(0, 2))) };
    const data = { features, classes: ["no", "yes"], labels: rows.map((row) => row[2]) };
    const auc = async (groups) => {
      const { outOfFold } = await fitClassifier("knn", { ...data, groups });
      return areaUnderRoc(
        rankScores(
          outOfFold.filter((_, i) => i % 2),
          (i) => data.labels[i] === 1,
        ),
      );
    };
    expect(await auc(rows.map((_, i) => i % 4))).toBeLessThan(0.65);
    expect(await auc(undefined)).toBe(1);
  });

  it("with balanced classes, is even where the two densities meet", async () => {
    const { model } = await fitClassifier("knn", rareLeaks(10_000, 20, 1, 1), { balance: 1 });
    const [, defective] = predictProbabilities(model, { names: ["f0"], values: Float64Array.of(1.5) });
    expect(Math.abs(defective - 0.5)).toBeLessThan(0.1);
  });

  it("ignores a constant feature, and fits two rows of each class", async () => {
    const features = { names: ["x", "same"], values: Float64Array.of(0, 7, 1, 7, 10, 7, 11, 7) };
    const { model } = await fitClassifier("svm", { features, classes: ["low", "high"], labels: [0, 0, 1, 1] });
    expect(predictProbabilities(model, { ...features, values: Float64Array.of(10, -99) })[1]).toBeGreaterThan(0.5);
  });

  it.each([
    [{ labels: [0, 1] }, {}, "do not match the 6 rows"],
    [{ labels: [0, 0, 1, 1, 1, 3] }, {}, "row 5: the label 3 names no class"],
    [{ labels: [0, 0, 1, 1, 1, 2] }, {}, 'only one example of "blob"'],
    [{}, { seed: 0.5 }, "seed"],
  ])("refuses %j %j", async (change, options, message) => {
    await expect(fitClassifier("knn", { ...rings(6, 1), ...change }, options)).rejects.toThrow(message);
  });
});
