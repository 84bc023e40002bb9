import { sensorMatrix, sensorsOf } from "../em/inverse/sensors.js";
import type { SourceModel } from "../em/sources/model.js";
import { adjointBlock, blockOf, type Matrix, matrixOf } from "../numerics/linalg/block.js";
import { cholesky, solveTriangular } from "../numerics/linalg/cholesky.js";
import type { ComplexMatrix } from "../numerics/linalg/matrix.js";
import { gram, multiply, multiplyVector } from "../numerics/linalg/product.js";
import { norm } from "../numerics/linalg/vector.js";
import type { Dipoles } from "../scan/dipoles.js";

/** A smaller weight, squared, would drown in the rounding of the covariances. */
const LEAST_WEIGHT = 3e-6;

/** m×n: the probes' rows of the inverse problem, in which E and H weigh alike. */
export function rowsOf(model: SourceModel, probes: Dipoles): ComplexMatrix {
  return sensorMatrix(sensorsOf(probes), model);
}

/** By power iteration. A few per cent off is close enough for setting a noise level. */
function largestSingularValue(rows: ComplexMatrix): number {
  let vector: Float64Array = new Float64Array(2 * rows.rows).map((_, i) => Math.cos(i * i));
  for (let pass = 0; pass < 8; pass++) {
    const size = norm(vector);
    vector = multiplyVector(rows, multiplyVector(rows, vector, { adjoint: true })).map((value) => value / size);
  }
  return Math.sqrt(norm(vector));
}

/** The noise's variance when each source's is 1, for a regularisation weight given as `Trial.weight` is. */
export function noiseVariance(measured: ComplexMatrix, weight: number): number {
  return (Math.max(weight, LEAST_WEIGHT) * largestSingularValue(measured)) ** 2;
}

function factorWithNoise(square: Matrix, noise: number): Matrix {
  const { array, step, parts, rows } = blockOf(square);
  for (let i = 0; i < rows; i++) array[i * (step + parts)] += noise;
  return cholesky(square);
}

/**
 * The covariance of the field on the `wanted` rows, once the `measured` rows are known to within `noise`, for
 * independent sources of unit variance. It needs no values. The smaller of the two Gram matrices is factored.
 */
export function posteriorCovariance<M extends Matrix>(measured: M, wanted: M, noise: number): M {
  if (measured.rows >= measured.columns) {
    const factor = factorWithNoise(gram(measured, "columns"), noise);
    const covariance = gram(solveTriangular(factor, matrixOf(adjointBlock(blockOf(wanted)))), "columns");
    const { array } = blockOf(covariance);
    for (let i = 0; i < array.length; i++) array[i] *= noise;
    return covariance as M;
  }
  const covariance: Matrix = gram(wanted, "rows");
  if (measured.rows === 0) return covariance as M;
  const factor = factorWithNoise(gram(measured, "rows"), noise);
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
