/**
 * The one complex layout: real and imaginary parts interleaved, so entry i is `(v[2i], v[2i + 1])`. BLAS
 * takes it as it is. Phasors are peak values with exp(+jωt).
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

export function identity(size: number): RealMatrix {
  const result = realMatrix(size, size);
  for (let i = 0; i < size; i++) result.values[i * (size + 1)] = 1;
  return result;
}

export function asColumn(data: ComplexVector): ComplexMatrix {
  return { rows: data.length / 2, columns: 1, data };
}

export function matrixOfColumns(columns: readonly ComplexVector[]): ComplexMatrix {
  const matrix = complexMatrix(columns[0].length / 2, columns.length);
  columns.forEach((column, j) => {
    matrix.data.set(column, j * column.length);
  });
  return matrix;
}

/** A view of column j. */
export function columnAt({ rows, data }: ComplexMatrix, j: number): ComplexVector {
  return data.subarray(2 * rows * j, 2 * rows * (j + 1));
}

/** The square matrix with these real values on its diagonal. */
export function diagonalMatrix(values: ArrayLike<number>): ComplexMatrix {
  const matrix = complexMatrix(values.length, values.length);
  for (let i = 0; i < values.length; i++) matrix.data[2 * i * (values.length + 1)] = values[i];
  return matrix;
}

export function pickRows({ rows, columns, data }: ComplexMatrix, picked: Int32Array): ComplexMatrix {
  const result = complexMatrix(picked.length, columns);
  for (let j = 0, to = 0; j < columns; j++) {
    for (const row of picked) {
      result.data[to++] = data[2 * (row + j * rows)];
      result.data[to++] = data[2 * (row + j * rows) + 1];
    }
  }
  return result;
}
