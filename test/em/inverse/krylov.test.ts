import { expect, it } from "vitest";
import { krylovSystem } from "../../../src/em/inverse/krylov.js";
import { cholesky, solveTriangular } from "../../../src/numerics/linalg/cholesky.js";
import { gram, multiply, multiplyVector } from "../../../src/numerics/linalg/product.js";
import { norm } from "../../../src/numerics/linalg/vector.js";
import { diagonal, randomMatrix, randomVector, relativeError } from "../../numerics/linalg/support.js";

const operatorOf = (a) => ({
  rows: a.rows,
  columns: a.columns,
  apply: (x) => multiplyVector(a, x),
  applyAdjoint: (y) => multiplyVector(a, y, { adjoint: true }),
});

const tikhonov = ({ values, projected, expand }, weight) =>
  expand(projected.map((part, i) => (part * values[i >> 1]) / (values[i >> 1] ** 2 + weight ** 2)));

const graded = multiply(
  randomMatrix("complex", 400, 40),
  diagonal(
    "complex",
    Array.from({ length: 40 }, (_, i) => 0.9 ** i),
  ),
);
const clean = multiplyVector(graded, randomVector(80));

it("gives the solution of the regularised normal equations, for any weight", () => {
  const system = krylovSystem(operatorOf(graded), clean, { tolerance: 1e-13 });
  for (const weight of [0, 0.3, 5]) {
    const normal = gram(graded, "columns");
    for (let i = 0; i < 40; i++) normal.data[82 * i] += weight ** 2;
    const [l, data] = [cholesky(normal), multiplyVector(graded, clean, { adjoint: true })];
    const expected = solveTriangular(l, solveTriangular(l, { rows: 40, columns: 1, data }), { adjoint: true });
    expect(relativeError(tikhonov(system, weight), expected.data)).toBeLessThan(1e-10);
  }
});

it("stops by itself at the noise", () => {
  const noise = randomVector(800, 5).map((x) => (0.1 * x * norm(clean)) / Math.sqrt(800));
  const noisy = clean.map((x, i) => x + noise[i]);
  const system = krylovSystem(operatorOf(graded), noisy);
  expect(system.converged).toBe(true);
  expect(system.values.length).toBeLessThan(30);
  expect(relativeError(multiplyVector(graded, tikhonov(system, 0)), clean)).toBeLessThan(0.04);
});

it("stops at the tolerance, and says when the iterations ran out first", () => {
  const loose = krylovSystem(operatorOf(graded), clean, { tolerance: 0.05 });
  const short = krylovSystem(operatorOf(graded), clean, { tolerance: 0.05, iterations: loose.values.length - 1 });
  const residual = (system) => relativeError(multiplyVector(graded, tikhonov(system, 0)), clean);
  expect([loose.converged, residual(loose) <= 0.05]).toEqual([true, true]);
  expect([short.converged, residual(short) <= 0.05]).toEqual([false, false]);
});

it("gives zero for no data, and refuses data that is not finite", () => {
  expect(tikhonov(krylovSystem(operatorOf(graded), new Float64Array(800)), 0)).toEqual(new Float64Array(80));
  expect(() => krylovSystem(operatorOf(graded), clean.with(3, Number.NaN))).toThrow("not finite");
});
