import { describe, expect, it } from "vitest";
import { accuracy, balancedAccuracy, confusionMatrix, recalls } from "../../../models/metrics/confusion.js";
import { clusterBootstrap, poissonInterval, wilsonInterval } from "../../../models/metrics/intervals.js";
import {
  areaUnderRoc,
  averagePrecision,
  precisionRecallCurve,
  rankScores,
  rocCurve,
} from "../../../models/metrics/ranking.js";

const indices = Array.from({ length: 200 }, (_, i) => i);
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe("ranking", () => {
  it("matches a case worked by hand, with a tie across the classes", () => {
    const ranking = rankScores([0.5, 0.9, 0.1, 0.5, 0.7], (i) => i < 2);
    expect(areaUnderRoc(ranking)).toBe((3 + 1.5) / 6);
    expect(averagePrecision(ranking)).toBe((1 + 2 / 4) / 2);
    expect(rocCurve(ranking)).toEqual({ x: [0, 0, 1 / 3, 2 / 3, 1], y: [0, 0.5, 0.5, 1, 1] });
    expect(precisionRecallCurve(ranking)).toEqual({ x: [0.5, 0.5, 1, 1], y: [1, 0.5, 0.5, 0.4] });
  });

  it("matches scikit-learn's roc_auc_score and average_precision_score", () => {
    const positive = (i) => (i * 7) % 11 < 2;
    const ranking = rankScores(
      indices.map((i) => (((i * 37) % 23) + 9 * Number(positive(i))) / 32),
      positive,
    );
    expect(areaUnderRoc(ranking)).toBeCloseTo(0.8239927043608025, 14);
    expect(averagePrecision(ranking)).toBeCloseTo(0.6425501027042471, 14);
  });

  it("gives a constant score half, and one class nothing", () => {
    expect(areaUnderRoc(rankScores([1, 1, 1], (i) => i === 0))).toBe(0.5);
    const sound = rankScores([1, 2], () => false);
    expect([areaUnderRoc(sound), averagePrecision(sound), rocCurve(sound).x]).toEqual([null, null, []]);
    expect(() => rankScores([Number.NaN], () => true)).toThrow("not a number");
  });
});

describe("confusion", () => {
  it("matches scikit-learn, and leaves an absent class out of the balanced accuracy", () => {
    const truth = indices.map((i) => (i % 7) % 4);
    const counts = confusionMatrix(
      truth,
      indices.map((i) => (i % 5 < 3 ? truth[i] : i % 3)),
      5,
    );
    expect(counts.slice(0, 4).map((row) => row.slice(0, 4).join())).toEqual([
      "42,8,7,0",
      "7,42,8,0",
      "8,8,41,0",
      "4,4,4,17",
    ]);
    expect(accuracy(counts)).toBe(0.71);
    expect(balancedAccuracy(counts)).toBeCloseTo(0.6947973381730188, 14);
    expect(recalls(counts)[4]).toBeNull();
  });
});

describe("intervals", () => {
  it("matches SciPy's Wilson intervals", () => {
    expect(wilsonInterval(52, 55)).toEqual(close([0.8514693945594621, 0.9812767844453155], 12));
    expect(wilsonInterval(0, 20)).toEqual(close([0, 0.16112515805281935], 12));
    expect(wilsonInterval(0, 0)).toEqual([0, 1]);
  });

  it("matches SciPy's chi-squared quantiles for a Poisson rate", () => {
    expect(poissonInterval(0, 1)).toEqual(close([0, 3.6888794541139354], 10));
    expect(poissonInterval(3, 10)).toEqual(close([0.06186721228956014, 0.8767273069742323], 10));
    expect(poissonInterval(2000, 1)).toEqual(close([1913.2987096256304, 2089.6174394458276], 6));
  });

  it("bootstraps a mean to the normal interval of the clusters, however many copies each holds", () => {
    const mean = (items) => items.reduce((a, b) => a + b) / items.length;
    const clusters = indices.map((i) => new Array(5).fill(i % 2));
    const interval = clusterBootstrap(clusters, mean, { seed: 1, draws: 1000 });
    const half = (1.96 * 0.5) / Math.sqrt(200);
    expect(interval).toEqual(close([0.5 - half, 0.5 + half], 1.7));
    expect(clusterBootstrap(clusters, mean, { seed: 1, draws: 1000 })).toEqual(interval);
    expect(clusterBootstrap([[1]], mean, { seed: 1, draws: 10 })).toBeNull();
  });
});
