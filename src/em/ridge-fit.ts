import { solveTriangular } from "../numerics/linalg/cholesky.js";
import { type ComplexMatrix, type ComplexVector, columnAt, diagonalMatrix } from "../numerics/linalg/matrix.js";
import { multiplyVector } from "../numerics/linalg/product.js";
import { norm } from "../numerics/linalg/vector.js";
import { ridgeSolution } from "../numerics/linear-model.js";

export interface RidgeFit extends ReturnType<typeof ridgeSolution> {
  /** b − A·x */
  readonly residual: ComplexVector;
}

/** `ridgeSolution`, with what it leaves unexplained. */
export function ridgeFit(a: ComplexMatrix, b: ComplexVector, share: number): RidgeFit {
  const { x, factor } = ridgeSolution(a, b, share);
  return { x, factor, residual: multiplyVector(a, x).map((value, i) => b[i] - value) };
}

/** The rms error of each unknown for data with unit noise: the root of the diagonal of (L·Lᴴ)⁻¹. */
export function standardErrors({ factor }: RidgeFit): Float64Array {
  const ones = new Float64Array(factor.rows).fill(1);
  const inverse = solveTriangular(factor, diagonalMatrix(ones));
  return ones.map((_, j) => norm(columnAt(inverse, j)));
}
