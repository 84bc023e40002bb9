import { cholesky, solveTriangular } from "../../../numerics/linalg/cholesky.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../../numerics/linalg/product.js";
import { asColumn } from "../singular-system.js";

export function matrixOfColumns(columns: readonly ComplexVector[]): ComplexMatrix {
  const matrix = complexMatrix(columns[0].length / 2, columns.length);
  columns.forEach((column, j) => {
    matrix.data.set(column, j * column.length);
  });
  return matrix;
}

export function joined(vectors: readonly ComplexVector[]): ComplexVector {
  return Float64Array.from(vectors.flatMap((vector) => Array.from(vector)));
}

/** Minimises |Ax − b|² + ridge·|x|², the ridge being `share` of a column's mean power. `factor` is that of AᴴA + ridge. */
export function ridgeSolution(
  a: ComplexMatrix,
  b: ComplexVector,
  share: number,
): { x: ComplexVector; factor: ComplexMatrix } {
  const normal = gram(a, "columns");
  const diagonal = Array.from({ length: a.columns }, (_, i) => 2 * i * (a.columns + 1));
  const ridge = (share * diagonal.reduce((sum, at) => sum + normal.data[at], 0)) / a.columns || 1;
  for (const at of diagonal) normal.data[at] += ridge;
  const factor = cholesky(normal);
  const half = solveTriangular(factor, multiply(a, asColumn(b), { adjointA: true }));
  return { x: solveTriangular(factor, half, { adjoint: true }).data, factor };
}
