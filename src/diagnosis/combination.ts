// One board's fields as a combination of other boards'. Each scan has its own gain and phase, and may have the other phase convention.
import { mean, range } from "d3-array";
import { addScaled, dot } from "../numerics/linalg/entrywise.js";
import { type RealMatrix, realMatrix } from "../numerics/linalg/matrix.js";
import { type Complex, times } from "../numerics/linalg/vector.js";
import { factorWithNoise, solveFactored } from "../numerics/linear-model.js";
import { type Fields, partsOf } from "./fit/fields.js";
import type { SourceModel } from "./fit/source-model.js";

/** Two scans of one design correlate at least this well. A defect or a resonance can change half of a field's power. */
const LEAST_CORRELATION = 0.6;
/** The standard deviation of a board's weight in a combination, about an equal share. */
const WEIGHT_SPREAD = 0.3;

/** Some fields times a gain at each frequency. `sign` is that of their imaginary parts, so −1 conjugates them first. */
export interface Scaled {
  readonly fields: Fields;
  readonly gains: readonly Complex[];
  readonly sign: number;
}

/** aᴴ·C⁻¹·b at one frequency, part by part: re·re, re·im, im·re and im·im. */
export type Products = (model: SourceModel, a: Fields, b: Fields, f: number) => readonly number[];

/** Of any two of some fields. All are formed at once, for each model that is asked for: boards may differ in their noise floor. */
export function productsAmong(all: readonly Fields[]): Products {
  const ones = new Float64Array(all[0].rows).fill(1);
  const known = new Map<SourceModel, RealMatrix[]>();
  const gramsOf = (model: SourceModel): RealMatrix[] =>
    range(all[0].columns / 2).map((f) =>
      model.gram(all.flatMap((each) => partsOf(each, f).map((part) => [[1, ones, part] as const]))),
    );
  return (model, a, b, f) => {
    const grams = known.get(model) ?? gramsOf(model);
    known.set(model, grams);
    const { rows, values } = grams[f];
    const at = 2 * all.indexOf(a) + 2 * all.indexOf(b) * rows;
    return [values[at], values[at + rows], values[at + 1], values[at + rows + 1]];
  };
}

function innerProduct([ac, ad, bc, bd]: readonly number[], firstSign: number, secondSign: number): Complex {
  return [ac + firstSign * secondSign * bd, secondSign * ad - firstSign * bc];
}

/** Some fields in the gain, phase and phase convention of others. Undefined if they are unlike. */
export function matched(fields: Fields, to: Fields): Scaled | undefined {
  const powerOf = (each: Fields, f: number): number =>
    partsOf(each, f).reduce((total, part) => total + dot(part, part), 0);
  const pairs = range(to.columns / 2).map((f) => ({
    products: partsOf(fields, f).flatMap((own) => partsOf(to, f).map((part) => dot(own, part))),
    power: powerOf(fields, f),
    wanted: powerOf(to, f),
  }));
  const correlation = (sign: number): number =>
    mean(
      pairs,
      ({ products, power, wanted }) => Math.hypot(...innerProduct(products, sign, 1)) / Math.sqrt(power * wanted),
    ) ?? 0;
  const sign = correlation(-1) > correlation(1) ? -1 : 1;
  if (correlation(sign) < LEAST_CORRELATION) return undefined;
  return {
    fields,
    sign,
    gains: pairs.map(({ products, power }) => times(innerProduct(products, sign, 1), [1 / power, 0])),
  };
}

export function sumOf(terms: readonly Scaled[]): Fields {
  const total = realMatrix(terms[0].fields.rows, terms[0].fields.columns);
  for (const { fields, gains, sign } of terms) {
    for (const [f, gain] of gains.entries()) {
      const [[re, im], [a, b]] = [partsOf(total, f), partsOf(fields, f)];
      addScaled(addScaled(re, gain[0], a), -sign * gain[1], b);
      addScaled(addScaled(im, sign * gain[0], b), gain[1], a);
    }
  }
  return total;
}

/** What is left of `whole` after the likeliest combination of `others`, which are matched to it already. */
export function remainderOf(model: SourceModel, whole: Fields, others: readonly Scaled[], products: Products): Fields {
  const itself: Scaled = { fields: whole, gains: others[0].gains.map(() => [1, 0]), sign: 1 };
  const [count, stiffness] = [others.length, 1 / WEIGHT_SPREAD ** 2];
  const weights = itself.gains.map((_, f) => {
    const product = (a: Scaled, b: Scaled): Complex =>
      times(
        innerProduct(products(model, a.fields, b.fields, f), a.sign, b.sign),
        times([a.gains[f][0], -a.gains[f][1]], b.gains[f]),
      );
    const column = (b: Scaled): number[] => others.flatMap((a) => product(a, b));
    const normal = { rows: count, columns: count, data: Float64Array.from(others.flatMap(column)) };
    const side = Float64Array.from(column(itself), (value, i) => value + (i & 1 ? 0 : stiffness / count));
    return solveFactored(factorWithNoise(normal, stiffness), { rows: count, columns: 1, data: side }).data;
  });
  const taken = others.map((each, k) => ({
    ...each,
    gains: each.gains.map((gain, f) => times(gain, [-weights[f][2 * k], -weights[f][2 * k + 1]])),
  }));
  return sumOf([itself, ...taken]);
}
