import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { eigenbasis } from "../../numerics/linalg/eigen.js";
import { type ComplexMatrix, complexMatrix, pickRows } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { gramFactor, pivotedCholesky } from "../../numerics/pivoted-cholesky.js";

/** Squaring the matrix loses the singular values below this share of the largest. */
export const RESOLUTION = 3e-7;
/** Up to this size, finding the rank first costs more than it saves. */
const SMALL_SIZE = 512;
/** From this size on, the rank is seldom above half of it, and forming only the pivots' rows is faster. */
const LOW_RANK_SIZE = 1500;
const ADJOINT = { adjointA: true };

/** A ≈ U·diag(values)·Vᴴ of rank r. U and V are applied, never formed. */
export interface SingularSystem {
  /** r, descending. */
  readonly values: Float64Array;
  /** Uᴴ·B */
  project(b: ComplexMatrix): ComplexMatrix;
  /** V·C */
  expand(c: ComplexMatrix): ComplexMatrix;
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

function divided(c: ComplexMatrix, values: Float64Array): ComplexMatrix {
  const data = new Float64Array(c.data.length);
  for (let i = 0; i < data.length; i++) data[i] = c.data[i] / values[(i >> 1) % c.rows];
  return { ...c, data };
}

/** The Gram matrix of the smaller side is W·Σ²·Wᴴ. W is that side's singular vectors, and A gives the other's. */
function fromGram(a: ComplexMatrix, tall: boolean, tolerance: number): SingularSystem {
  const w = eigenbasis(gram(a, tall ? "columns" : "rows"), tolerance);
  const values = w.values.map(Math.sqrt);
  if (tall) return { values, project: (b) => divided(w.project(multiply(a, b, ADJOINT)), values), expand: w.expand };
  return { values, project: w.project, expand: (c) => multiply(a, w.expand(divided(c, values)), ADJOINT) };
}

/**
 * The Gram matrix of the smaller side is L·Lᴴ, with as many columns in L as A has rank, and LᴴL = W·Σ²·Wᴴ. That side's
 * singular vectors are L·W·Σ⁻¹. The other side's are Q·W, where Q orthonormalises the pivots' columns (or rows) of A.
 */
function fromFactor(a: ComplexMatrix, tall: boolean, tolerance: number): SingularSystem {
  const side = tall ? "columns" : "rows";
  const { factor, pivots } =
    tall && a.columns >= LOW_RANK_SIZE
      ? gramFactor(a, side, { tolerance })
      : pivotedCholesky(gram(a, side), { tolerance });
  const triangle = pickRows(factor, pivots);
  const w = eigenbasis(gram(factor, "columns"), tolerance);
  const values = w.values.map(Math.sqrt);
  if (tall) {
    return {
      values,
      project: (b) => w.project(solveTriangular(triangle, pickRows(multiply(a, b, ADJOINT), pivots))),
      expand: (c) => multiply(factor, w.expand(divided(c, values))),
    };
  }
  return {
    values,
    project: (b) => divided(w.project(multiply(factor, b, ADJOINT)), values),
    expand: (c) =>
      multiply(a, spreadRows(solveTriangular(triangle, w.expand(c), { adjoint: true }), pivots, a.rows), ADJOINT),
  };
}

/** Singular values below `resolution` times the largest are left out. */
export function singularSystem(a: ComplexMatrix, resolution = RESOLUTION): SingularSystem {
  return (Math.min(a.rows, a.columns) <= SMALL_SIZE ? fromGram : fromFactor)(a, a.rows >= a.columns, resolution ** 2);
}
