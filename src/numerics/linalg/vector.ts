import type { ComplexVector } from "./matrix.js";

export type Complex = readonly [re: number, im: number];

export function times(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function magnitudes(phasors: ComplexVector): Float64Array {
  const result = new Float64Array(phasors.length / 2);
  for (let i = 0; i < result.length; i++) result[i] = Math.sqrt(phasors[2 * i] ** 2 + phasors[2 * i + 1] ** 2);
  return result;
}

/** The Euclidean norm of a real or complex vector. */
export function norm(vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += vector[i] * vector[i];
  return Math.sqrt(sum);
}

/** Σ conj(aᵢ)·bᵢ */
export function innerProduct(a: ComplexVector, b: ComplexVector): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return [re, im];
}

export function scaled(vector: ComplexVector, [re, im]: Complex): ComplexVector {
  const result = new Float64Array(vector.length);
  for (let i = 0; i < vector.length; i += 2) {
    result[i] = vector[i] * re - vector[i + 1] * im;
    result[i + 1] = vector[i] * im + vector[i + 1] * re;
  }
  return result;
}

/** The constant c that minimises |c·from − to|. */
export function bestGain(from: ComplexVector, to: ComplexVector): Complex {
  const [re, im] = innerProduct(from, to);
  const power = norm(from) ** 2;
  return [re / power, im / power];
}

/** 20·log10(|ours − reference| / |reference|), with nothing fitted. */
export function errorDb(ours: ComplexVector, reference: ComplexVector): number {
  return 20 * Math.log10(norm(ours.map((value, i) => value - reference[i])) / norm(reference));
}

/** |⟨a, b⟩| / (|a|·|b|): 1 when the two differ by a complex constant. */
export function correlation(a: ComplexVector, b: ComplexVector): number {
  return Math.hypot(...innerProduct(a, b)) / (norm(a) * norm(b));
}

/** The vectors end to end. */
export function joined(vectors: readonly Float64Array[]): Float64Array {
  const result = new Float64Array(vectors.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const vector of vectors) {
    result.set(vector, at);
    at += vector.length;
  }
  return result;
}

export function quotient(a: Complex, [re, im]: Complex): Complex {
  const power = re * re + im * im || Number.MIN_VALUE;
  return times(a, [re / power, -im / power]);
}

export function conjugated(vector: ComplexVector): ComplexVector {
  return vector.map((value, i) => (i & 1 ? -value : value));
}

/** The rows of an array that has `width` numbers to a row, in the order of `indices`. */
export function gatherRows(values: Float64Array, width: number, indices: ArrayLike<number>): Float64Array {
  const result = new Float64Array(width * indices.length);
  for (let row = 0; row < indices.length; row++) {
    for (let i = 0; i < width; i++) result[width * row + i] = values[width * indices[row] + i];
  }
  return result;
}
