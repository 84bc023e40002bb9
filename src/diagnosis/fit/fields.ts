import { addEntrywise, entrywise } from "../../numerics/linalg/entrywise.js";
import { type ComplexVector, type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";

/**
 * Complex fields at m probes, as a real matrix: the real part of the first, then its imaginary part, and so on. The
 * source model is real, so one product serves them all.
 */
export type Fields = RealMatrix;

export function columnOf({ rows, values }: RealMatrix, column: number): Float64Array {
  return values.subarray(column * rows, (column + 1) * rows);
}

export function someRows({ rows: height, columns, values }: RealMatrix, rows: ArrayLike<number>): RealMatrix {
  const result = realMatrix(rows.length, columns);
  const [to, count] = [result.values, rows.length];
  for (let j = 0; j < columns; j++) for (let i = 0; i < count; i++) to[i + j * count] = values[rows[i] + j * height];
  return result;
}

/** One complex field: views of its real and its imaginary column. */
export type Parts = readonly [re: Float64Array, im: Float64Array];

export function partsOf(fields: Fields, f: number): Parts {
  return [columnOf(fields, 2 * f), columnOf(fields, 2 * f + 1)];
}

/** Each field as a vector of phasors. */
export function phasorsOf({ rows, columns, values }: Fields): ComplexVector[] {
  return Array.from({ length: columns / 2 }, (_, f) => {
    const phasors = new Float64Array(2 * rows);
    for (let i = 0; i < 2 * rows; i++) phasors[i] = values[(2 * f + (i & 1)) * rows + (i >> 1)];
    return phasors;
  });
}

export function fieldsFrom(phasors: readonly ComplexVector[]): Fields {
  const fields = realMatrix(phasors[0].length / 2, 2 * phasors.length);
  for (const [f, own] of phasors.entries())
    for (let i = 0; i < own.length; i++) fields.values[(2 * f + (i & 1)) * fields.rows + (i >> 1)] = own[i];
  return fields;
}

/** conj(a)·b, entry by entry. */
export function conjugateProducts([a, b]: Parts, [c, d]: Parts): Parts {
  return [addEntrywise(entrywise(a, c), 1, b, d), addEntrywise(entrywise(a, d), -1, b, c)];
}

/** For each reading, the sum of its squares in all the listed columns. */
export function powersOf(columns: readonly Float64Array[]): Float64Array {
  return columns.reduce(
    (powers, column) => addEntrywise(powers, 1, column, column),
    new Float64Array(columns[0].length),
  );
}

export function columnsOf(fields: Fields): Float64Array[] {
  return Array.from({ length: fields.columns }, (_, j) => columnOf(fields, j));
}

export function copyOf(fields: Fields): Fields {
  return { ...fields, values: fields.values.slice() };
}
