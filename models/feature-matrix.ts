import { InputError } from "../src/runtime/errors.js";

/** Row-major: feature j of row i is `values[i * names.length + j]`. */
export interface FeatureMatrix {
  readonly names: readonly string[];
  readonly values: Float64Array;
}

/** The named ones of some equally long columns. A column that is absent gives NaN. */
export function featureMatrix(
  columns: Readonly<Partial<Record<string, ArrayLike<number>>>>,
  names: readonly string[],
): FeatureMatrix {
  const rows = Object.values(columns)[0]?.length ?? 0;
  const values = new Float64Array(rows * names.length).fill(Number.NaN);
  for (const [j, name] of names.entries()) {
    const column = columns[name] ?? [];
    for (let i = 0; i < column.length; i++) values[i * names.length + j] = column[i];
  }
  return { names, values };
}

/** The number of rows. Refuses a matrix with a partial row or a NaN. */
export function checkedRowCount({ names, values }: FeatureMatrix): number {
  if (names.length === 0 || values.length % names.length !== 0) {
    const problem = `${values.length} values do not fill rows of ${names.length} features`;
    throw new InputError(problem, "Give every row a value for each feature.");
  }
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i])) continue;
    const place = `row ${Math.floor(i / names.length)}`;
    throw new InputError(`feature "${names[i % names.length]}" is not a number`, "Give it a value.", { place });
  }
  return values.length / names.length;
}

/** The column of each row's largest value; the first of equals. */
export function largestInRows(values: Float64Array, width: number): Int32Array {
  return Int32Array.from({ length: values.length / width }, (_, i) => {
    let best = 0;
    for (let j = 1; j < width; j++) if (values[i * width + j] > values[i * width + best]) best = j;
    return best;
  });
}
