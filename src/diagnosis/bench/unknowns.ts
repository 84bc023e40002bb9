import { realMatrix } from "../../numerics/linalg/matrix.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { columnOf, type Fields } from "../fit/band.js";
import { DERIVATIVES, type Derivative, type Derivatives } from "../fit/stencils.js";
import type { Term } from "./terms.js";

/** The real unknowns, in prior standard deviations: one for a mechanical term, and two a frequency for an electrical one. */
export class Unknowns {
  readonly terms: readonly Term[];
  readonly values: Float64Array;
  /** Of their priors. */
  readonly means: Float64Array;
  private readonly starts: number[] = [];

  constructor(terms: readonly Term[], frequencies: number) {
    let count = 0;
    for (const { electrical } of terms) {
      this.starts.push(count);
      count += electrical ? 2 * frequencies : 1;
    }
    this.terms = terms;
    this.means = new Float64Array(count);
    for (const [term, { mean = 0, deviation }] of terms.entries()) this.means[this.starts[term]] = mean / deviation;
    this.values = this.means.slice();
  }

  /** Where a term's real part stands, and its imaginary part if it has one. */
  indices(term: number, f: number): number[] {
    const start = this.starts[term];
    return this.terms[term].electrical ? [start + 2 * f, start + 2 * f + 1] : [start];
  }

  /** The terms that are proportional to a derivative. */
  uses(derivative: Derivative): { term: number; shape: Float64Array }[] {
    return this.terms.flatMap(({ parts }, term) =>
      parts.filter(([name]) => name === derivative).map(([, shape]) => ({ term, shape })),
    );
  }

  size(term: number, f: number): Complex {
    const [re, im = 0] = this.indices(term, f).map((i) => this.values[i] * this.terms[term].deviation);
    return [re, im];
  }
}

/** The fields of every term at one frequency, at one standard deviation. */
export function termFields(terms: readonly Term[], derivatives: Derivatives, f: number): Fields {
  const fields = realMatrix(derivatives.field.rows, 2 * terms.length);
  for (let j = 0; j < fields.columns; j++) {
    const [column, { parts, deviation }] = [columnOf(fields, j), terms[j >> 1]];
    for (const [name, shape] of parts) {
      const derivative = columnOf(derivatives[name], 2 * f + (j & 1));
      for (let row = 0; row < column.length; row++) column[row] += deviation * shape[row] * derivative[row];
    }
  }
  return fields;
}

/** The readings without the errors. Gains are divided out exactly, and the others are taken off to first order. */
export function correctedBy(unknowns: Unknowns, readings: Fields, derivatives?: Derivatives): Fields {
  const { rows, columns } = readings;
  const result = { rows, columns, values: readings.values.slice() };
  const [sizeRe, sizeIm] = [new Float64Array(rows), new Float64Array(rows)];
  for (const name of derivatives ? DERIVATIVES : (["field"] as const)) {
    const own = unknowns.uses(name);
    for (let f = 0; own.length > 0 && 2 * f < columns; f++) {
      if (f === 0 || unknowns.terms[own[0].term].electrical) {
        sizeRe.fill(0);
        sizeIm.fill(0);
        for (const { term, shape } of own) {
          const [a, b] = unknowns.size(term, f);
          for (let row = 0; row < rows; row++) {
            sizeRe[row] += a * shape[row];
            sizeIm[row] += b * shape[row];
          }
        }
      }
      const [re, im] = [columnOf(result, 2 * f), columnOf(result, 2 * f + 1)];
      if (name === "field") {
        for (let row = 0; row < rows; row++) {
          const gain = Math.exp(-sizeRe[row]);
          const cos = gain * Math.cos(sizeIm[row]);
          const sin = gain * Math.sin(sizeIm[row]);
          const turnedRe = re[row] * cos + im[row] * sin;
          im[row] = im[row] * cos - re[row] * sin;
          re[row] = turnedRe;
        }
        continue;
      }
      const [a, b] = [0, 1].map((part) => columnOf((derivatives as Derivatives)[name], 2 * f + part));
      for (let row = 0; row < rows; row++) {
        re[row] -= sizeRe[row] * a[row] - sizeIm[row] * b[row];
        im[row] -= sizeRe[row] * b[row] + sizeIm[row] * a[row];
      }
    }
  }
  return result;
}
