import FFT from "fft.js";
import { type ComplexMatrix, complexMatrix } from "./matrix.js";

/** The smallest length that can be transformed and is at least `count`: a power of two, from 2. */
export function fftLength(count: number): number {
  return 2 ** Math.max(1, Math.ceil(Math.log2(count)));
}

/** Lines gathered at once, so that a strided pass uses whole cache lines. */
const BUNDLE = 4;
const plans = new Map<number, FFT>();

function planFor(length: number): FFT {
  if (length !== fftLength(length)) throw new RangeError(`${length} is not a power of two`);
  const plan = plans.get(length) ?? new FFT(length);
  plans.set(length, plan);
  return plan;
}

/** Transforms the first `count` columns of a matrix in place. The inverse divides by the length. */
export function transformColumns({ rows, data }: ComplexMatrix, count: number, inverse: boolean): void {
  const plan = planFor(rows);
  const line = new Float64Array(2 * rows);
  for (let j = 0; j < count; j++) {
    const column = data.subarray(2 * rows * j, 2 * rows * (j + 1));
    if (inverse) plan.inverseTransform(line, column);
    else plan.transform(line, column);
    column.set(line);
  }
}

/** Transforms every row of a matrix in place. */
export function transformRows({ rows, columns, data }: ComplexMatrix, inverse: boolean): void {
  const count = Math.min(BUNDLE, rows);
  const bundle = complexMatrix(columns, count);
  const lines = bundle.data;
  for (let top = 0; top < rows; top += count) {
    for (let j = 0; j < columns; j++) {
      for (let i = 0, at = 2 * (top + j * rows); i < count; i++, at += 2) {
        lines[2 * (j + i * columns)] = data[at];
        lines[2 * (j + i * columns) + 1] = data[at + 1];
      }
    }
    transformColumns(bundle, count, inverse);
    for (let j = 0; j < columns; j++) {
      for (let i = 0, at = 2 * (top + j * rows); i < count; i++, at += 2) {
        data[at] = lines[2 * (j + i * columns)];
        data[at + 1] = lines[2 * (j + i * columns) + 1];
      }
    }
  }
}

/**
 * X(p, q) = Σ x(i, j)·exp(−2πj·(p·i/rows + q·j/columns)), for sides that are powers of two. The inverse has the other
 * sign and divides by rows·columns.
 */
export function fft2(matrix: ComplexMatrix, { inverse = false }: { readonly inverse?: boolean } = {}): ComplexMatrix {
  const result = { ...matrix, data: matrix.data.slice() };
  transformColumns(result, matrix.columns, inverse);
  transformRows(result, inverse);
  return result;
}
