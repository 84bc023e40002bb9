import { gaussian, seededRandom } from "../../../src/numerics/random.js";

export const KINDS = ["real", "complex"];

export const numbersOf = (matrix) => matrix.data ?? matrix.values;

export function randomVector(length, seed = 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, () => gaussian(random));
}

/** Builds a matrix from a function that gives [re, im]. A real one drops the imaginary part. */
export function tabulate(kind, rows, columns, entry) {
  const parts = kind === "complex" ? 2 : 1;
  const numbers = new Float64Array(parts * rows * columns);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      const [re, im] = entry(i, j);
      numbers[parts * (i + j * rows)] = re;
      if (parts === 2) numbers[2 * (i + j * rows) + 1] = im;
    }
  }
  return parts === 2 ? { rows, columns, data: numbers } : { rows, columns, values: numbers };
}

export function randomMatrix(kind, rows, columns, seed = 1) {
  const random = seededRandom(seed);
  return tabulate(kind, rows, columns, () => [random() - 0.5, random() - 0.5]);
}

export const kindOf = (matrix) => (matrix.data ? "complex" : "real");

export function entryOf(matrix, i, j) {
  const at = i + j * matrix.rows;
  return matrix.data ? [matrix.data[2 * at], matrix.data[2 * at + 1]] : [matrix.values[at], 0];
}

export function adjointOf(matrix) {
  return tabulate(kindOf(matrix), matrix.columns, matrix.rows, (i, j) => {
    const [re, im] = entryOf(matrix, j, i);
    return [re, -im];
  });
}

export const diagonal = (kind, values) =>
  tabulate(kind, values.length, values.length, (i, j) => [i === j ? values[i] : 0, 0]);

export const identity = (kind, size) => diagonal(kind, new Array(size).fill(1));

/** The textbook triple loop. */
export function plainProduct(a, b) {
  const [x, y] = [numbersOf(a), numbersOf(b)];
  return tabulate(kindOf(a), a.rows, b.columns, (i, j) => {
    let re = 0;
    let im = 0;
    for (let p = 0; p < a.columns; p++) {
      const s = i + p * a.rows;
      const t = p + j * b.rows;
      re += a.data ? x[2 * s] * y[2 * t] - x[2 * s + 1] * y[2 * t + 1] : x[s] * y[t];
      im += a.data ? x[2 * s] * y[2 * t + 1] + x[2 * s + 1] * y[2 * t] : 0;
    }
    return [re, im];
  });
}

/** |ours − reference| / |reference| for matrices or vectors. Infinite when the sizes differ. */
export function relativeError(ours, reference) {
  const [x, y] = [ours, reference].map((item) => (item.rows === undefined ? item : numbersOf(item)));
  if (x.length !== y.length || ours.rows !== reference.rows) return Number.POSITIVE_INFINITY;
  let difference = 0;
  let size = 0;
  for (let i = 0; i < x.length; i++) {
    difference += (x[i] - y[i]) ** 2;
    size += y[i] ** 2;
  }
  return Math.sqrt(difference / (size || 1));
}
