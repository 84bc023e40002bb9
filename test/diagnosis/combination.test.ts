import { expect, test } from "vitest";
import { matched, productsAmong, remainderOf, sumOf } from "../../src/diagnosis/combination.js";
import { fieldsFrom, phasorsOf } from "../../src/diagnosis/fit/fields.js";
import { modelFor } from "../../src/diagnosis/fit/source-model.js";
import { placeScan } from "../../src/diagnosis/placement/placed-scan.js";
import { AS_DRAWN } from "../../src/diagnosis/placement/pose.js";
import { ScanFitter } from "../../src/diagnosis/scan-fit.js";
import { INITIAL_PRIORS } from "../../src/diagnosis/sources/priors.js";
import { addScaled } from "../../src/numerics/linalg/entrywise.js";
import { conjugated, errorDb, scaled } from "../../src/numerics/linalg/vector.js";
import { design, scanOf } from "../support/designs.js";

const line = await design("line");
const fitter = new ScanFitter({ priors: INITIAL_PRIORS });
const [own, ...others] = await Promise.all(
  ["u02", "golden", "u06", "u01"].map(async (unit) => {
    const { maps } = await scanOf(line, unit);
    return fitter.fitOverBoard(placeScan({ board: line.board }, maps.slice(1, 2), AS_DRAWN), true).bands[0];
  }),
);

test("a scan with another gain and the other phase convention is matched exactly", () => {
  const other = fieldsFrom(phasorsOf(own.corrected).map((field) => scaled(conjugated(field), [0.3, -2])));
  const match = matched(other, own.corrected);
  expect(match.sign).toBe(-1);
  expect(errorDb(sumOf([match]).values, own.corrected.values)).toBeLessThan(-200);
  expect(matched({ ...other, values: other.values.map((_, i) => Math.sin(i * i)) }, own.corrected)).toBeUndefined();
});

test("the products that a lot shares are those of the model that is asked for, and give its likeliest combination", () => {
  const terms = others.map(({ corrected }) => matched(corrected, own.corrected));
  const products = productsAmong([own, ...others].map(({ corrected }) => corrected));
  for (const model of [own.model, modelFor(own.model.setup, 0.02, INITIAL_PRIORS)]) {
    const misfitOf = (fields) => model.residual(fields, new Uint8Array(fields.rows)).misfit;
    const [re, , , im] = products(model, own.corrected, own.corrected, 0);
    expect((re + im) / misfitOf(own.corrected)).toBeCloseTo(1, 1);
    const left = remainderOf(model, own.corrected, terms, products);
    for (const term of terms) {
      for (const gain of [
        [0.25, 0],
        [-0.25, 0],
        [0, 0.25],
        [0, -0.25],
      ]) {
        const change = fieldsFrom(phasorsOf(sumOf([term])).map((field) => scaled(field, gain)));
        expect(misfitOf({ ...left, values: addScaled(change.values, 1, left.values) })).toBeGreaterThan(misfitOf(left));
      }
    }
  }
});
