import { sum } from "d3-array";
import { type ComplexMatrix, type ComplexVector, columnAt, pickRows } from "../../numerics/linalg/matrix.js";
import { multiplyVector } from "../../numerics/linalg/product.js";
import { correlation, magnitudes, norm } from "../../numerics/linalg/vector.js";
import type { Random } from "../../numerics/random.js";

/** The problem |B·c| = y, for r amplitudes c that are all equally likely. Its cost is ‖|Bc| − y‖² + weight²·‖c‖². */
export interface MagnitudeProblem {
  /** B, m×r. Its columns are nearly orthogonal. */
  readonly fields: ComplexMatrix;
  /** r: their lengths, descending from 1. */
  readonly strengths: Float64Array;
  /** y */
  readonly measured: Float64Array;
}

/** The problem in the columns that are stronger than `least`. */
export function strongerThan({ fields, strengths, measured }: MagnitudeProblem, least: number): MagnitudeProblem {
  const kept = strengths.filter((strength) => strength > least);
  const data = fields.data.subarray(0, 2 * fields.rows * kept.length);
  return { fields: { rows: fields.rows, columns: kept.length, data }, strengths: kept, measured };
}

/**
 * The problem in about `count` of its rows. Each is drawn by its leverage, since a few readings close to the device may
 * hold all its fine detail, and is scaled to stand for those left out.
 */
export function sampled(
  problem: MagnitudeProblem,
  count: number,
  random: Random,
): { part: MagnitudeProblem; rows: Int32Array } {
  const { fields: all, strengths, measured } = problem;
  const leverage = new Float64Array(all.rows);
  for (let j = 0; j < all.columns; j++)
    columnAt(all, j).forEach((part, i) => {
      leverage[i >> 1] += (part / strengths[j]) ** 2;
    });
  let chances = leverage.map((value) => value + all.columns / all.rows / 4);
  for (let pass = 0; pass < 10; pass++) {
    const scale = count / sum(chances);
    chances = chances.map((chance) => Math.min(1, chance * scale));
  }
  const rows = Int32Array.from(chances.keys()).filter((row) => random() < chances[row]);
  const scales = Float64Array.from(rows, (row) => 1 / Math.sqrt(chances[row]));
  const fields = pickRows(all, rows);
  for (let i = 0; i < fields.data.length; i++) fields.data[i] *= scales[(i >> 1) % rows.length];
  return { part: { fields, strengths, measured: scales.map((scale, i) => scale * measured[rows[i]]) }, rows };
}

/** Amplitudes cut or padded to a problem's columns. */
export function resized({ strengths }: MagnitudeProblem, amplitudes: ComplexVector): ComplexVector {
  return new Float64Array(2 * strengths.length).map((_, i) => amplitudes[i] ?? 0);
}

export function fieldOf(problem: MagnitudeProblem, amplitudes: ComplexVector): ComplexVector {
  return multiplyVector(problem.fields, resized(problem, amplitudes));
}

/** ‖|z| − y‖² */
export function misfitOf({ measured }: MagnitudeProblem, field: ComplexVector): number {
  return sum(magnitudes(field), (size, i) => (size - measured[i]) ** 2);
}

export function costOf(problem: MagnitudeProblem, amplitudes: ComplexVector, weight: number): number {
  return misfitOf(problem, fieldOf(problem, amplitudes)) + (weight * norm(amplitudes)) ** 2;
}

/** The phases of a field with the measured magnitudes, which repeat if the field is longer. */
export function withMagnitudes(measured: Float64Array, fields: ComplexVector): ComplexVector {
  const result = new Float64Array(fields.length);
  for (let i = 0; i < fields.length; i += 2) {
    const scale = measured[(i >> 1) % measured.length] / (Math.sqrt(fields[i] ** 2 + fields[i + 1] ** 2) || 1);
    result[i] = scale * fields[i];
    result[i + 1] = scale * fields[i + 1];
  }
  return result;
}

/** The relative difference between two fields, with one complex constant fitted. */
export function distanceBetween(a: ComplexVector, b: ComplexVector): number {
  return Math.sqrt(Math.max(0, 1 - correlation(a, b) ** 2));
}
