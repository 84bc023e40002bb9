import { addEntrywise, addScaled } from "../../numerics/linalg/entrywise.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { columnOf, copyOf, type Fields, type Parts, partsOf } from "../fit/fields.js";
import type { SumOfProducts } from "../fit/source-model.js";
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
    for (const [term, { mean = [0, 0], deviation }] of terms.entries()) {
      for (let f = 0; f < frequencies; f++)
        for (const [part, index] of this.indices(term, f).entries()) this.means[index] = mean[part] / deviation;
    }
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

/** The real and the imaginary part of every term's field at one frequency, at one standard deviation. */
export function termFields(terms: readonly Term[], derivatives: Derivatives, f: number): SumOfProducts[] {
  return terms.flatMap(({ parts, deviation }) =>
    [2 * f, 2 * f + 1].map((j) =>
      parts.map(([name, shape]) => [deviation, shape, columnOf(derivatives[name], j)] as const),
    ),
  );
}

/** In place: field·exp(−size) */
function divideByGain([re, im]: Parts, [nepers, radians]: Parts): void {
  for (let row = 0; row < re.length; row++) {
    const gain = Math.exp(-nepers[row]);
    const cos = gain * Math.cos(radians[row]);
    const sin = gain * Math.sin(radians[row]);
    const turnedRe = re[row] * cos + im[row] * sin;
    im[row] = im[row] * cos - re[row] * sin;
    re[row] = turnedRe;
  }
}

/** The readings without the errors. Gains are divided out exactly, and the others are taken off to first order. */
export function correctedBy(unknowns: Unknowns, readings: Fields, derivatives?: Derivatives): Fields {
  const result = copyOf(readings);
  const sizes: Parts = [new Float64Array(result.rows), new Float64Array(result.rows)];
  for (const name of derivatives ? DERIVATIVES : (["field"] as const)) {
    const own = unknowns.uses(name);
    for (let f = 0; own.length > 0 && 2 * f < result.columns; f++) {
      for (const [part, size] of sizes.entries()) {
        size.fill(0);
        for (const { term, shape } of own) addScaled(size, unknowns.size(term, f)[part], shape);
      }
      const [re, im] = partsOf(result, f);
      if (name === "field") divideByGain([re, im], sizes);
      else {
        const [a, b] = partsOf((derivatives as Derivatives)[name], f);
        addEntrywise(addEntrywise(re, -1, sizes[0], a), 1, sizes[1], b);
        addEntrywise(addEntrywise(im, -1, sizes[0], b), -1, sizes[1], a);
      }
    }
  }
  return result;
}
