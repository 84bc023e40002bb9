import { beforeAll, describe, expect, it } from "vitest";
import {
  CLASSIFIER_KINDS,
  type Classifier,
  classifierSchema,
  predictClasses,
  predictProbabilities,
} from "../../models/classifier.js";
import { type ClassifierFit, fitClassifier } from "../../models/fit.js";
import { areaUnderRoc, rankScores } from "../../models/metrics/ranking.js";
import { InputError } from "../../src/runtime/errors.js";
import { rareLeaks, rings } from "./synthetic.js";

const secondColumn = (probabilities) => probabilities.filter((_, i) => i % 2 === 1);
const aucOf = (scores, labels) => areaUnderRoc(rankScores(scores, (i) => labels[i] === 1));

describe.each(CLASSIFIER_KINDS)("%s", (kind) => {
  describe("on classes that no line separates", () => {
    const data = { ...rings(150, 1), classes: ["disc", "ring", "blob", "never seen"] };
    const unseen = rings(600, 2);
    let model: Classifier;
    beforeAll(async () => {
      ({ model } = await fitClassifier(kind, data));
    });

    it("classifies unseen rows, whatever the features' scales", () => {
      const right = predictClasses(model, unseen.features).filter((c, i) => c === unseen.labels[i]);
      expect(right.length / 600).toBeGreaterThan(0.98);
    });

    it("gives probabilities, and none to a class without rows", () => {
      const p = predictProbabilities(model, unseen.features);
      for (let i = 0; i < p.length; i += 4)
        expect([p[i] + p[i + 1] + p[i + 2], p[i + 3]]).toEqual([expect.closeTo(1, 12), 0]);
      expect(predictProbabilities(model, { ...unseen.features, values: new Float64Array() })).toHaveLength(0);
    });

    it("is frozen, and predicts the same after a trip through JSON", () => {
      const frozen = (value) =>
        Object.isFrozen(value) && (typeof value !== "object" || Object.values(value).every(frozen));
      expect(frozen(model)).toBe(true);
      const restored = classifierSchema.parse(JSON.parse(JSON.stringify(model)));
      expect(restored).toEqual(model);
      expect(predictProbabilities(restored, unseen.features)).toEqual(predictProbabilities(model, unseen.features));
    });

    it("is refused when any of its lists is cut short", () => {
      const lists = (value, path) =>
        Array.isArray(value)
          ? [path]
          : typeof value === "object"
            ? Object.keys(value).flatMap((key) => lists(value[key], [...path, key]))
            : [];
      for (const path of lists(model, [])) {
        const damaged = structuredClone(model);
        path.reduce((value, key) => value[key], damaged).splice(path[0] === "classes" ? -2 : -1);
        expect(classifierSchema.safeParse(damaged).success, path.join(".")).toBe(false);
      }
    });

    it("refuses other features, and a value that is no number", () => {
      expect(() => predictProbabilities(model, { ...unseen.features, names: ["y", "x"] })).toThrow(
        /trained on the features x, y/,
      );
      expect(() => predictProbabilities(model, { names: ["x", "y"], values: Float64Array.of(0, Number.NaN) })).toThrow(
        /row 0.*"y"/,
      );
    });
  });

  describe("on a rare class", () => {
    const data = rareLeaks(6000, 50, 3, 1);
    const unseen = rareLeaks(10_000, 50, 3, 2);
    const options = { rowsPerClass: 250, seed: 0 };
    let fit: ClassifierFit;
    let scores: Float64Array;
    beforeAll(async () => {
      fit = await fitClassifier(kind, data, options);
      scores = secondColumn(predictProbabilities(fit.model, unseen.features));
    });

    it("ranks as well as the exact odds, without ties", () => {
      const best = aucOf(
        unseen.features.values.filter((_, i) => i % 3 === 0),
        unseen.labels,
      );
      expect(aucOf(scores, unseen.labels)).toBeGreaterThan(best - 0.005);
      expect(new Set(scores).size).toBe(scores.length);
    });

    it("is calibrated to the exact probabilities, though the sound rows were thinned", () => {
      const exact = scores.map((_, i) => 1 / (1 + 49 * Math.exp(4.5 - 3 * unseen.features.values[3 * i])));
      expect(scores.reduce((sum, p, i) => sum + Math.abs(p - exact[i]), 0) / scores.length).toBeLessThan(0.005);
    });

    it("scores every training row out of fold", () => {
      const outOfFold = secondColumn(fit.outOfFold);
      expect(aucOf(outOfFold, data.labels)).toBeGreaterThan(0.97);
      expect(outOfFold).not.toEqual(secondColumn(predictProbabilities(fit.model, data.features)));
    });

    it("finds a leak far stronger than any that it trained on", () => {
      const values = Float64Array.of(500, 0, 0, Number.POSITIVE_INFINITY, 0, 0);
      expect(Math.min(...secondColumn(predictProbabilities(fit.model, { ...data.features, values })))).toBeGreaterThan(
        0.99,
      );
    });

    it("is the same for the same seed, and leaves its input alone", async () => {
      expect(await fitClassifier(kind, data, options)).toEqual(fit);
      expect(data).toEqual(rareLeaks(6000, 50, 3, 1));
    });
  });

  it("refuses a training set with one class", async () => {
    const fit = fitClassifier(kind, { ...rings(9, 1), labels: new Array(9).fill(1) });
    await expect(fit).rejects.toThrow(InputError);
    await expect(fit).rejects.toThrow('only one class, "ring"');
  });
});
