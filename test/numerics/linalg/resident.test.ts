import { expect, it } from "vitest";
import { residentMatrix } from "../../../src/numerics/linalg/resident.js";
import { adjointOf, plainProduct, randomMatrix, relativeError, tabulate } from "./support.js";

it.each([
  [1, 1],
  [8, 12],
  [131, 37],
])("applies a %i×%i matrix with single-precision entries and double-precision sums", (rows, columns) => {
  const { values } = randomMatrix("real", rows, columns);
  const rounded = tabulate("complex", rows, columns, (i, j) => [Math.fround(values[i + j * rows]), 0]);
  const [x, y] = [randomMatrix("complex", columns, 1), randomMatrix("complex", rows, 1)];
  for (const given of [values, Float32Array.from(values)]) {
    const matrix = residentMatrix({ rows, columns, values: given });
    expect(relativeError(matrix.apply(x.data), plainProduct(rounded, x).data)).toBeLessThan(1e-14);
    expect(relativeError(matrix.applyTransposed(y.data), plainProduct(adjointOf(rounded), y).data)).toBeLessThan(1e-14);
    matrix.release();
  }
});

it("refuses a vector of the wrong length, and any after release", () => {
  const matrix = residentMatrix(randomMatrix("real", 3, 2));
  expect(() => matrix.apply(new Float64Array(6))).toThrow("does not fit");
  matrix.release();
  matrix.release();
  expect(() => matrix.apply(new Float64Array(4))).toThrow("after release");
});
