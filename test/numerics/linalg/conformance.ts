import { describe, expect, it } from "vitest";
import { singularSystem } from "../../../src/em/inverse/singular-system.js";
import { cholesky, NotPositiveDefiniteError, solveTriangular } from "../../../src/numerics/linalg/cholesky.js";
import { eigenbasis, hermitianEigen } from "../../../src/numerics/linalg/eigen.js";
import { gram, multiply, multiplyVector } from "../../../src/numerics/linalg/product.js";
import { svd } from "../../../src/numerics/linalg/svd.js";
import { gramFactor, pivotedCholesky } from "../../../src/numerics/pivoted-cholesky.js";
import {
  adjointOf,
  diagonal,
  entryOf,
  identity,
  KINDS,
  numbersOf,
  plainProduct,
  randomMatrix,
  relativeError,
  tabulate,
} from "./support.js";

/** The singular values that numpy.linalg.svd gives for `wave(kind)`. */
const NUMPY_VALUES = {
  real: [2.608030952842715, 2.1599867129376698, 1.510477436926813, 1.129252993906049],
  complex: [3.798954366225604, 2.850100424050967, 2.14386324968238, 0.9242797197639142],
};
const wave = (kind) => tabulate(kind, 6, 4, (i, j) => [Math.sin(1 + i * i + 3 * j * i + j), Math.cos(i + j * j * i)]);

/** Has the given singular values. */
function withValues(kind, rows, columns, values) {
  const [u, v] = [rows, columns].map((size, seed) => svd(randomMatrix(kind, size, values.length, seed)).u);
  return multiply(multiply(u, diagonal(kind, values)), v, { adjointB: true });
}

const decaying = (count, decades) => Array.from({ length: count }, (_, i) => 10 ** ((-decades * i) / (count - 1)));
const isLower = (l) =>
  relativeError(
    l,
    tabulate(l.data ? "complex" : "real", l.rows, l.columns, (i, j) => (j > i ? [0, 0] : entryOf(l, i, j))),
  ) === 0;

function products(kind) {
  it.each([
    [1, 1, 1],
    [5, 3, 7],
    [67, 2, 1030],
    [37, 45, 261],
    [1029, 6, 5],
    [6, 1029, 5],
    [3, 4, 0],
    [0, 4, 3],
  ])("multiplies to %i×%i over %i as the triple loop does, in every form", (rows, columns, depth) => {
    const [a, b] = [randomMatrix(kind, rows, depth, 1), randomMatrix(kind, depth, columns, 2)];
    const expected = plainProduct(a, b);
    for (const adjointA of [false, true]) {
      for (const adjointB of [false, true]) {
        const product = multiply(adjointA ? adjointOf(a) : a, adjointB ? adjointOf(b) : b, { adjointA, adjointB });
        expect(relativeError(product, expected)).toBeLessThan(1e-14);
      }
    }
  });

  it.each([
    [9, 70],
    [1031, 5],
  ])("forms exactly Hermitian Gram matrices of a %i×%i matrix", (rows, columns) => {
    const a = randomMatrix(kind, rows, columns);
    const [outer, inner] = [gram(a, "rows"), gram(a, "columns")];
    expect(relativeError(outer, multiply(a, a, { adjointB: true }))).toBeLessThan(1e-14);
    expect(relativeError(inner, plainProduct(adjointOf(a), a))).toBeLessThan(1e-14);
    expect(relativeError(inner, adjointOf(inner))).toBe(0);
  });

  it("multiplies vectors", () => {
    const [a, x, y] = [randomMatrix(kind, 301, 203), randomMatrix(kind, 203, 1), randomMatrix(kind, 301, 1)];
    expect(relativeError(multiplyVector(a, numbersOf(x)), numbersOf(plainProduct(a, x)))).toBeLessThan(1e-14);
    const adjoint = multiplyVector(a, numbersOf(y), { adjoint: true });
    expect(relativeError(adjoint, numbersOf(plainProduct(adjointOf(a), y)))).toBeLessThan(1e-14);
  });

  it("refuses shapes and kinds that do not match", () => {
    const a = randomMatrix(kind, 3, 4);
    expect(() => multiply(a, a)).toThrow("cannot multiply 3×4 by 3×4");
    expect(() => multiply(a, randomMatrix(kind === "real" ? "complex" : "real", 4, 2))).toThrow(TypeError);
    expect(() => multiplyVector(a, new Float64Array(7))).toThrow(RangeError);
    expect(() => cholesky(a)).toThrow("not square");
  });
}

function triangles(kind) {
  it.each([1, 17, 291])("recovers a known Cholesky factor of size %i and solves with it", (size) => {
    const noise = randomMatrix(kind, size, size);
    const known = tabulate(kind, size, size, (i, j) => (i > j ? entryOf(noise, i, j) : [i === j ? 4 + i / 9 : 0, 0]));
    const l = cholesky(gram(known, "rows"));
    expect(relativeError(l, known)).toBeLessThan(1e-14);
    for (const sides of [1, 2, 5, 70]) {
      const x = randomMatrix(kind, size, sides);
      for (const adjoint of [false, true]) {
        const solved = solveTriangular(l, multiply(l, x, { adjointA: adjoint }), { adjoint });
        expect(relativeError(solved, x)).toBeLessThan(1e-14);
      }
    }
  });

  it("solves with a diagonal that is not real, for more right-hand sides than one pass takes", () => {
    const l = tabulate(kind, 3, 3, (i, j) => (j > i ? [0, 0] : [2 + i, 1 - j]));
    const x = randomMatrix(kind, 3, 1100);
    expect(relativeError(solveTriangular(l, plainProduct(l, x)), x)).toBeLessThan(1e-14);
    expect(relativeError(solveTriangular(l, plainProduct(adjointOf(l), x), { adjoint: true }), x)).toBeLessThan(1e-14);
  });

  it.each([0, -1, Number.NaN])("refuses to factor a matrix with the pivot %d", (pivot) => {
    expect(() => cholesky(diagonal(kind, [...new Array(40).fill(1), pivot]))).toThrow(NotPositiveDefiniteError);
  });

  it("finds the rank of a Gram matrix, formed or not", () => {
    const a = withValues(kind, 190, 330, decaying(150, 5));
    for (const of of ["columns", "rows"]) {
      const g = gram(a, of);
      for (const { factor, pivots } of [
        pivotedCholesky(g, { tolerance: 1e-13 }),
        gramFactor(a, of, { tolerance: 1e-13 }),
      ]) {
        expect(factor.columns).toBe(150);
        expect(relativeError(gram(factor, "rows"), g)).toBeLessThan(1e-12);
        expect(isLower(tabulate(kind, 150, 150, (i, j) => entryOf(factor, pivots[i], j)))).toBe(true);
      }
    }
  });

  it("gives a zero matrix rank zero, and the identity full rank", () => {
    expect(pivotedCholesky(diagonal(kind, [0, 0, 0])).factor).toMatchObject({ rows: 3, columns: 0 });
    expect(relativeError(gram(pivotedCholesky(identity(kind, 140)).factor, "rows"), identity(kind, 140))).toBe(0);
  });
}

function spectra(kind) {
  const expectOrthonormal = (q) =>
    expect(relativeError(gram(q, "columns"), identity(kind, q.columns))).toBeLessThan(1e-13);
  const shapes = {
    "one entry": () => randomMatrix(kind, 1, 1),
    tall: () => randomMatrix(kind, 150, 71),
    wide: () => randomMatrix(kind, 20, 45),
    zero: () => diagonal(kind, [0, 0, 0]),
    "rank one": () => tabulate(kind, 30, 30, () => [1, 2]),
    nilpotent: () => tabulate(kind, 12, 12, (i, j) => [j === i + 1 ? 1 : 0, 0]),
    repeated: () => withValues(kind, 40, 40, [3, 3, 3, 3, 1, 1, 1]),
    graded: () => withValues(kind, 90, 90, decaying(90, 20)),
    tiny: () => withValues(kind, 9, 9, [3e-70, 2e-70, 1e-70]),
  };

  it.each(Object.keys(shapes))("decomposes a matrix that is %s", (name) => {
    const a = shapes[name]();
    const before = numbersOf(a).slice();
    const { u, values, v } = svd(a);
    expect(relativeError(multiply(multiply(u, diagonal(kind, values)), v, { adjointB: true }), a)).toBeLessThan(1e-13);
    const g = gram(a, "rows");
    const eigen = hermitianEigen(g);
    expect(
      relativeError(multiply(eigen.vectors, diagonal(kind, eigen.values)), multiply(g, eigen.vectors)),
    ).toBeLessThan(1e-13);
    for (const basis of [u, v, eigen.vectors]) expectOrthonormal(basis);
    expect(numbersOf(a)).toEqual(before);
  });

  it("agrees with NumPy", () => {
    const expected = Float64Array.from(NUMPY_VALUES[kind]);
    expect(relativeError(svd(wave(kind)).values, expected)).toBeLessThan(1e-14);
    expect(relativeError(hermitianEigen(gram(wave(kind), "columns")).values.map(Math.sqrt), expected)).toBeLessThan(
      1e-14,
    );
  });

  it("keeps singular values twelve decades down to three digits", () => {
    const expected = decaying(40, 12);
    for (const [i, value] of svd(withValues(kind, 70, 40, expected)).values.entries()) {
      expect(value / expected[i]).toBeCloseTo(1, 3);
    }
  });

  it("finds the modes of a chain, 2·cos(jπ/(n + 1)), from the lower triangle alone", () => {
    const n = 270;
    const link = kind === "real" ? [1, 0] : [0.6, 0.8];
    const chain = tabulate(kind, n, n, (i, j) => (i === j + 1 ? link : [j > i ? 99 : 0, 0]));
    const expected = Float64Array.from({ length: n }, (_, j) => 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)));
    expect(relativeError(hermitianEigen(chain).values, expected)).toBeLessThan(1e-14);
  });

  it("refuses values that are not finite", () => {
    const bad = diagonal(kind, [1, Number.NaN]);
    for (const decompose of [hermitianEigen, svd, pivotedCholesky]) expect(() => decompose(bad)).toThrow("not finite");
  });
}

function complexOnly() {
  it.each([1, 20])("applies the leading eigenvectors to %d columns", (columns) => {
    const g = gram(withValues("complex", 90, 90, decaying(60, 2)), "columns");
    const { values, project, expand } = eigenbasis(g, 1e-10);
    expect(relativeError(values, decaying(60, 4))).toBeLessThan(1e-13);
    const b = randomMatrix("complex", 90, columns);
    const product = expand(plainProduct(diagonal("complex", values), project(b)));
    expect(relativeError(product, plainProduct(g, b))).toBeLessThan(1e-13);
  });

  it.each([
    [90, 60],
    [60, 90],
    [560, 520],
    [520, 560],
  ])("inverts a %d×%d matrix of rank 40 on its range", (rows, columns) => {
    const a = withValues("complex", rows, columns, decaying(40, 2));
    const { values, project, expand } = singularSystem(a);
    expect(relativeError(values, decaying(40, 2))).toBeLessThan(1e-11);
    const x = plainProduct(adjointOf(a), randomMatrix("complex", rows, 1, 3));
    const inverse = diagonal(
      "complex",
      values.map((value) => 1 / value),
    );
    expect(relativeError(expand(plainProduct(inverse, project(plainProduct(a, x)))), x)).toBeLessThan(1e-9);
  });
}

/** What every backend must do. */
export function conformance() {
  describe.each(KINDS)("%s matrices", (kind) => {
    products(kind);
    triangles(kind);
    spectra(kind);
  });
  complexOnly();
}
