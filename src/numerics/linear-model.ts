// The Gaussian linear model b = A·x + n. Each unknown has variance 1 and the noise has variance `noise`, so the most
// probable x minimises |Ax − b|² + noise·|x|². Matrices are real or complex.
import {
  adjointBlock,
  blockOf,
  columnOf,
  type Matrix,
  matrixOf,
  type SameKind,
  setUnitDiagonal,
  zeroBlock,
} from "./linalg/block.js";
import { cholesky, solveTriangular } from "./linalg/cholesky.js";
import { asColumn, type ComplexMatrix, type ComplexVector } from "./linalg/matrix.js";
import { gram, multiply, multiplyVector } from "./linalg/product.js";
import { norm } from "./linalg/vector.js";
import { gaussian, type Random } from "./random.js";

/** The lower triangular L with L·Lᴴ = G + noise·I. The Gram matrix G is overwritten with that sum. */
export function factorWithNoise<M extends Matrix>(square: M, noise: number): SameKind<M> {
  const { array, step, parts, rows } = blockOf(square);
  for (let i = 0; i < rows; i++) array[i * (step + parts)] += noise;
  return cholesky(square);
}

/** The lower triangular L with L·Lᴴ = (1 + ridge)·I − G. G is overwritten. */
export function factorComplement<M extends Matrix>(square: M, ridge = 0): SameKind<M> {
  const { array } = blockOf(square);
  for (let i = 0; i < array.length; i++) array[i] = -array[i];
  return factorWithNoise(square, 1 + ridge);
}

/** (L·Lᴴ)⁻¹·B */
export function solveFactored<M extends Matrix>(factor: M, b: M): SameKind<M> {
  return solveTriangular(factor, solveTriangular(factor, b) as Matrix as M, { adjoint: true });
}

export interface RidgeFit {
  readonly x: ComplexVector;
  /** Of AᴴA + noise·I. */
  readonly factor: ComplexMatrix;
  /** b − A·x */
  readonly residual: ComplexVector;
}

/** The most probable x, for a noise that is `share` of a column's mean power. */
export function ridgeFit(a: ComplexMatrix, b: ComplexVector, share: number): RidgeFit {
  const factor = factorWithNoise(gram(a, "columns"), (share * norm(a.data) ** 2) / a.columns || 1);
  const x = solveFactored(factor, multiply(a, asColumn(b), { adjointA: true })).data;
  return { x, factor, residual: multiplyVector(a, x).map((value, i) => b[i] - value) };
}

/** The rms error of each unknown for data with unit noise: the root of the diagonal of (L·Lᴴ)⁻¹. */
export function standardErrors(factor: Matrix): Float64Array {
  const unit = zeroBlock(factor.rows, factor.rows, blockOf(factor).parts);
  setUnitDiagonal(unit);
  const inverse = blockOf(solveTriangular(factor, matrixOf(unit)));
  return new Float64Array(factor.rows).map((_, j) => norm(columnOf(inverse, j)));
}

/**
 * The covariance of `wanted`·x once `measured`·x has been read. It needs no values. The smaller of the two Gram matrices
 * is factored.
 */
export function posteriorCovariance<M extends Matrix>(measured: M, wanted: M, noise: number): M {
  if (measured.rows >= measured.columns) {
    const factor = factorWithNoise<Matrix>(gram(measured, "columns"), noise);
    const covariance = gram(solveTriangular(factor, matrixOf(adjointBlock(blockOf(wanted)))), "columns");
    const { array } = blockOf(covariance);
    for (let i = 0; i < array.length; i++) array[i] *= noise;
    return covariance as M;
  }
  const covariance: Matrix = gram(wanted, "rows");
  if (measured.rows === 0) return covariance as M;
  const factor = factorWithNoise<Matrix>(gram(measured, "rows"), noise);
  const explained = gram(solveTriangular(factor, multiply(measured, wanted, { adjointB: true })), "columns");
  const [{ array }, { array: less }] = [blockOf(covariance), blockOf(explained)];
  for (let i = 0; i < array.length; i++) array[i] -= less[i];
  return covariance as M;
}

/** The real diagonal of a Hermitian matrix. */
export function diagonalOf(matrix: Matrix): Float64Array {
  const { array, step, parts, rows } = blockOf(matrix);
  return new Float64Array(rows).map((_, i) => array[i * (step + parts)]);
}

/** Independent complex Gaussian entries of a given rms. */
export function gaussianMatrix(rows: number, columns: number, rms: number, random: Random): ComplexMatrix {
  return { rows, columns, data: new Float64Array(2 * rows * columns).map(() => Math.SQRT1_2 * rms * gaussian(random)) };
}
