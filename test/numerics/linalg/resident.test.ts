import { expect, it } from "vitest";
import { ResidentMatrix } from "../../../src/numerics/linalg/resident.js";
import { adjointOf, plainProduct, randomMatrix, relativeError, tabulate } from "./support.js";

it.each([
  [1, 1, 1],
  [8, 12, 2],
  [1131, 137, 7],
])("a %i×%i matrix and %i columns give the products of a plain loop, to single precision", (rows, columns, sides) => {
  const [a, x, y] = [
    randomMatrix("real", rows, columns),
    randomMatrix("real", columns, sides),
    randomMatrix("real", rows, sides),
  ];
  const matrix = new ResidentMatrix(a);
  const weights = y.values.slice(0, rows);
  const weighted = tabulate("real", rows, columns, (i, j) => [weights[i] * a.values[i + j * rows], 0]);
  const partners = Int32Array.from({ length: 3 * rows }, (_, i) => (i % 3 === 2 ? -1 : (7 * i) % rows));
  const outer = plainProduct(a, adjointOf(a)).values;
  for (const [ours, plain] of [
    [matrix.product(x).values, plainProduct(a, x).values],
    [matrix.transposedProduct(y).values, plainProduct(adjointOf(a), y).values],
    [matrix.weightedGram(weights).values, plainProduct(adjointOf(a), weighted).values],
    [matrix.rowProducts(partners), Float64Array.from(partners, (j, i) => outer[Math.floor(i / 3) + j * rows] ?? 0)],
  ]) {
    expect(relativeError(ours, plain)).toBeLessThan(1e-6);
  }
  matrix.release();
});

it("gives the Gram matrix of what its columns leave, also of fields that are zero in some rows", () => {
  const [rows, sides] = [1131, 7];
  const [a, dense] = [randomMatrix("real", rows, 5), randomMatrix("real", rows, sides)];
  const x = tabulate("real", rows, sides, (i, j) => [i >= 150 * j && i < 300 * j ? dense.values[i + j * rows] : 0, 0]);
  const taken = plainProduct(adjointOf(a), x);
  const less = plainProduct(adjointOf(taken), taken).values;
  const plain = plainProduct(adjointOf(x), x).values.map((value, i) => value - less[i]);
  const ours = new ResidentMatrix(a).complementGram(sides, (column, j) =>
    column.set(x.values.subarray(j * rows, (j + 1) * rows)),
  );
  expect(relativeError(ours.values, plain)).toBeLessThan(1e-6);
});

it("refuses columns of the wrong length, and any after release", () => {
  const matrix = new ResidentMatrix(randomMatrix("real", 3, 2));
  expect(() => matrix.product(randomMatrix("real", 3, 1))).toThrow("do not fit");
  matrix.release();
  matrix.release();
  expect(() => matrix.product(randomMatrix("real", 2, 1))).toThrow("after release");
});
