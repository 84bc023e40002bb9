import { solveTriangular } from "../linalg/cholesky.js";
import { hermitianEigen } from "../linalg/eigen.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../linalg/matrix.js";
import { gramFactor, pivotedCholesky } from "../linalg/pivoted-cholesky.js";
import { gram, multiply } from "../linalg/product.js";

/** Squaring the matrix loses the singular values below this share of the largest. */
export const RESOLUTION = 3e-7;
/** From this size on, the rank is seldom above half of it, and forming only the pivots' rows is faster. */
const LOW_RANK_SIZE = 1500;

/** A ≈ U·diag(values)·Vᴴ of rank r. U and V are applied, never formed. */
export interface SingularSystem {
  /** r, descending. */
  readonly values: Float64Array;
  /** Uᴴ·B */
  project(b: ComplexMatrix): ComplexMatrix;
  /** V·C */
  expand(c: ComplexMatrix): ComplexMatrix;
}

export function asColumn(data: ComplexVector): ComplexMatrix {
  return { rows: data.length / 2, columns: 1, data };
}

function pickRows({ rows, columns, data }: ComplexMatrix, picked: Int32Array): ComplexMatrix {
  const result = complexMatrix(picked.length, columns);
  for (let j = 0, to = 0; j < columns; j++) {
    for (const row of picked) {
      result.data[to++] = data[2 * (row + j * rows)];
      result.data[to++] = data[2 * (row + j * rows) + 1];
    }
  }
  return result;
}

function spreadRows({ columns, data }: ComplexMatrix, picked: Int32Array, rows: number): ComplexMatrix {
  const result = complexMatrix(rows, columns);
  for (let j = 0, from = 0; j < columns; j++) {
    for (const row of picked) {
      result.data[2 * (row + j * rows)] = data[from++];
      result.data[2 * (row + j * rows) + 1] = data[from++];
    }
  }
  return result;
}

/**
 * The Gram matrix of the smaller side is L·Lᴴ, with as many columns in L as A has rank, and LᴴL = W·Σ²·Wᴴ. That side's
 * singular vectors are L·W·Σ⁻¹. The other side's are Q·W, where Q orthonormalises the pivots' columns (or rows) of A.
 */
export function singularSystem(a: ComplexMatrix): SingularSystem {
  const tall = a.rows >= a.columns;
  const side = tall ? "columns" : "rows";
  const tolerance = RESOLUTION ** 2;
  const { factor, pivots } =
    tall && a.columns >= LOW_RANK_SIZE
      ? gramFactor(a, side, { tolerance })
      : pivotedCholesky(gram(a, side), { tolerance });
  const triangle = pickRows(factor, pivots);
  const eigen = hermitianEigen(gram(factor, "columns"));
  const values = eigen.values.filter((value) => value > tolerance * eigen.values[0]).map(Math.sqrt);
  const w = {
    ...eigen.vectors,
    columns: values.length,
    data: eigen.vectors.data.subarray(0, 2 * pivots.length * values.length),
  };
  const divided = (c: ComplexMatrix): ComplexMatrix => ({
    ...c,
    data: c.data.map((value, i) => value / values[(i >> 1) % c.rows]),
  });
  const adjoint = { adjointA: true };
  if (tall) {
    return {
      values,
      project: (b) => multiply(w, solveTriangular(triangle, pickRows(multiply(a, b, adjoint), pivots)), adjoint),
      expand: (c) => multiply(factor, multiply(w, divided(c))),
    };
  }
  return {
    values,
    project: (b) => divided(multiply(w, multiply(factor, b, adjoint), adjoint)),
    expand: (c) =>
      multiply(a, spreadRows(solveTriangular(triangle, multiply(w, c), { adjoint: true }), pivots, a.rows), adjoint),
  };
}
