/**
 * The one complex layout: real and imaginary parts interleaved, so entry i is `(v[2i], v[2i + 1])`. BLAS and fft.js
 * take it as it is. Phasors are peak values with exp(+jωt).
 */
export type ComplexVector = Float64Array;

/** Column-major and interleaved: entry (i, j) starts at `data[2 * (i + j * rows)]`. */
export interface ComplexMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: ComplexVector;
}

/** Column-major: entry (i, j) is `values[i + j * rows]`. */
export interface RealMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

export function complexMatrix(rows: number, columns: number): ComplexMatrix {
  return { rows, columns, data: new Float64Array(2 * rows * columns) };
}

export function realMatrix(rows: number, columns: number): RealMatrix {
  return { rows, columns, values: new Float64Array(rows * columns) };
}
