import { hermitianEigen } from "../linalg/eigen.js";
import type { ComplexMatrix, ComplexVector } from "../linalg/matrix.js";
import { gram, multiplyVector } from "../linalg/product.js";

/** Squaring the matrix loses the singular values below this share of the largest. */
export const RESOLUTION = 3e-7;

/** A ≈ U·diag(values)·Vᴴ of rank r. U and V are applied, never formed. */
export interface SingularSystem {
  /** r, descending. */
  readonly values: Float64Array;
  /** Uᴴ·b */
  project(b: ComplexVector): ComplexVector;
  /** V·c */
  expand(c: ComplexVector): ComplexVector;
}

/** From the Gram matrix of the smaller side. */
export function singularSystem(a: ComplexMatrix): SingularSystem {
  const tall = a.rows >= a.columns;
  const eigen = hermitianEigen(gram(a, tall ? "columns" : "rows"));
  const values = eigen.values.filter((value) => value > RESOLUTION ** 2 * eigen.values[0]).map(Math.sqrt);
  const { rows, data } = eigen.vectors;
  const vectors = { rows, columns: values.length, data: data.subarray(0, 2 * rows * values.length) };
  const divided = (c: ComplexVector): ComplexVector => c.map((value, i) => value / values[i >> 1]);
  const adjoint = { adjoint: true };
  return {
    values,
    project: (b) =>
      tall
        ? divided(multiplyVector(vectors, multiplyVector(a, b, adjoint), adjoint))
        : multiplyVector(vectors, b, adjoint),
    expand: (c) =>
      tall ? multiplyVector(vectors, c) : multiplyVector(a, multiplyVector(vectors, divided(c)), adjoint),
  };
}
