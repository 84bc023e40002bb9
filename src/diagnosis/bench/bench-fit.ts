import { range, sum } from "d3-array";
import { addScaled, dot } from "../../numerics/linalg/entrywise.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { factorWithNoise, solveFactored, standardErrors } from "../../numerics/linear-model.js";
import { columnOf, conjugateProducts, copyOf, type Fields, partsOf } from "../fit/fields.js";
import type { Residual, SourceModel } from "../fit/source-model.js";
import { DERIVATIVES, type Derivatives, derivativesOf } from "../fit/stencils.js";
import { markSpikes, residualPowers } from "./bad-readings.js";
import type { Term } from "./terms.js";
import { correctedBy, termFields, Unknowns } from "./unknowns.js";

/** The size of one error: a real number, or a complex one at each frequency. */
export interface Estimate {
  readonly values: readonly Complex[];
  readonly error: number;
}

/** A band's readings with the bench's errors taken out. */
export interface BenchFit {
  /** What a perfect bench would have read. The readings that were left out hold what the others predict. */
  readonly corrected: Fields;
  /** The readings with no more than the gains taken out. */
  readonly ungained: Fields;
  /** For each reading, an index into `CAUSES`. */
  readonly faults: Uint8Array;
  readonly residual: Residual;
  /** By the terms' names. */
  readonly estimates: ReadonlyMap<string, Estimate>;
  /** For each frequency, the power of the nuisance sources against their prior. Every pattern that the scan resolves counts alike. */
  readonly detail: readonly number[];
  /** The slope of the log likelihood with the probe's height, against that of log det C alone. Above zero, the probe was higher. */
  readonly smoothness: number;
  /** The second derivative of the explained field along each probe's axis. */
  readonly bend: Fields;
}

const MOST_STEPS = 6;
/** The fit has settled when a step would lower the misfit by less than this share. */
const SETTLED = 0.03;
/** In prior standard deviations. The terms are of first order, so a longer step means nothing. */
const LONGEST_STEP = 2;

/**
 * The residual holds the model's own errors too, and the same ones at every frequency. So the scan counts this many times
 * less against the priors than its noise alone would say. With less, the terms bend to those errors and make false alarms.
 */
const TEMPERING = 15;

/**
 * Adds Re(Bᴴ·C⁻¹·B) at one frequency, from the `products` of the terms' real and imaginary columns. `places` holds, for each term,
 * the unknown of its real part and that of its imaginary part, or −1.
 */
function addCurvature(curvature: RealMatrix, { rows, values }: RealMatrix, places: Int32Array): void {
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < rows; i++) {
      if (places[i] < 0 || places[j] < 0) continue;
      const at = (i & ~1) + (j & ~1) * rows;
      const re = values[at] + values[at + rows + 1];
      const im = values[at + rows] - values[at + 1];
      curvature.values[places[i] + places[j] * curvature.rows] += (i & 1) === (j & 1) ? re : i & 1 ? im : -im;
    }
  }
}

/** The Cholesky factor of Re(Bᴴ·C⁻¹·B) + stiffness: the misfit's curvature with the sources fitted anew, and the prior's. */
function curvatureOf(model: SourceModel, unknowns: Unknowns, derivatives: Derivatives, stiffness: number): RealMatrix {
  const { terms, values } = unknowns;
  const curvature = realMatrix(values.length, values.length);
  for (let f = 0; 2 * f < derivatives.field.columns; f++) {
    const places = new Int32Array(2 * terms.length).map((_, i) => unknowns.indices(i >> 1, f)[i & 1] ?? -1);
    addCurvature(curvature, model.gram(termFields(terms, derivatives, f)), places);
  }
  return factorWithNoise(curvature, stiffness);
}

/**
 * The slope of the log marginal likelihood: Re(Bᴴ·C⁻¹·y), less the slope of log det C and the prior's pull. The misfit
 * alone would favour any error whose removal makes the scan weaker or smoother.
 */
function gradientOf(
  model: SourceModel,
  unknowns: Unknowns,
  derivatives: Derivatives,
  pull: Fields,
  detail: readonly number[],
  stiffness: number,
): RealMatrix {
  const gradient = unknowns.values.map((value, i) => stiffness * (unknowns.means[i] - value));
  for (const name of DERIVATIVES.filter((each) => unknowns.uses(each).length > 0)) {
    for (const [f, power] of detail.entries()) {
      const [re, im] = conjugateProducts(partsOf(derivatives[name], f), partsOf(pull, f));
      addScaled(re, -power, model.leverage[name]);
      for (const { term, shape } of unknowns.uses(name)) {
        for (const [p, index] of unknowns.indices(term, f).entries())
          gradient[index] += unknowns.terms[term].deviation * dot(shape, p === 0 ? re : im);
      }
    }
  }
  return { rows: gradient.length, columns: 1, values: gradient };
}

/** The second pass may have any phase against the first, as when the loop was turned the other way. That has a closed form. */
function startPhases(model: SourceModel, unknowns: Unknowns, readings: Fields): boolean {
  const term = unknowns.terms.findIndex(({ name }) => name === "gain 2");
  if (term < 0) return false;
  const [[, pass]] = unknowns.terms[term].parts;
  const others = addScaled(new Float64Array(pass.length).fill(1), -1, pass);
  const { rows, values } = model.gram(
    range(readings.columns / 2).flatMap((f) =>
      [others, pass].flatMap((half) => partsOf(readings, f).map((part) => [[1, half, part] as const])),
    ),
  );
  const phases = range(readings.columns / 2).map((f) => {
    const at = (i: number, j: number): number => values[4 * f + i + (4 * f + j) * rows];
    return Math.atan2(at(1, 2) - at(0, 3), -at(0, 2) - at(1, 3));
  });
  const { deviation } = unknowns.terms[term];
  if (phases.every((phase) => Math.abs(phase) < 2 * deviation)) return false;
  for (const [f, phase] of phases.entries()) {
    const [, index] = unknowns.indices(term, f);
    unknowns.means[index] = phase / deviation;
    unknowns.values[index] = phase / deviation;
  }
  return true;
}

export function detailOf({ resolved }: SourceModel, { powers }: Residual): number[] {
  return range(0, powers.length, 2).map((j) => Math.max(0, powers[j] + powers[j + 1]) / resolved);
}

function smoothnessOf(model: SourceModel, { height }: Derivatives, pull: Fields, detail: readonly number[]): number {
  const seen = sum(range(height.columns), (j) => dot(columnOf(height, j), columnOf(pull, j)) / detail[j >> 1]);
  return 1 - seen / detail.length / sum(model.leverage.height);
}

function estimatesOf(
  unknowns: Unknowns,
  factor: RealMatrix,
  stiffness: number,
  frequencies: number,
): Map<string, Estimate> {
  const errors = standardErrors(factor);
  return new Map(
    unknowns.terms.map(({ name, deviation, electrical }, term): [string, Estimate] => [
      name,
      {
        values: range(electrical ? frequencies : 1).map((f) => unknowns.size(term, f)),
        error: deviation * Math.sqrt(stiffness) * errors[unknowns.indices(term, 0)[0]],
      },
    ]),
  );
}

/**
 * Fits the bench along with the board, by Gauss-Newton steps on the misfit that is left when the sources are fitted anew.
 * Readings that stand out are set aside as it goes. `given` marks those that are known to be bad. None may be NaN.
 */
export function fitBench(model: SourceModel, terms: readonly Term[], measured: Fields, given: Uint8Array): BenchFit {
  const { stencils, geometry } = model.setup;
  const frequencies = measured.columns / 2;
  const [unknowns, faults] = [new Unknowns(terms, frequencies), given.slice()];
  const readings: Fields = copyOf(measured);
  let [corrected, residual] = [readings, model.residual(readings, faults)];
  const refit = (fields: Fields): void => {
    corrected = fields;
    residual = model.residual(corrected, faults);
  };
  const findsSpikes = (): boolean =>
    markSpikes(residualPowers(residual.stitched, model.freedom), frequencies, stencils, faults) > 0;
  // A spike would bend the first step, which is the longest.
  if (findsSpikes()) refit(readings);
  if (startPhases(model, unknowns, readings)) refit(correctedBy(unknowns, readings));

  const stiffness = (TEMPERING * frequencies) / 2;
  let [factor, detail, smoothness]: [RealMatrix | undefined, number[], number] = [undefined, [], 0];
  let bend = readings;
  for (let step = 0, isLast = false; !isLast; step++) {
    detail = detailOf(model, residual);
    const derivatives = derivativesOf(model.explained(corrected, residual), stencils, geometry.components);
    bend = derivatives.bend;
    // The misfit's slope with each reading as it was read.
    const pull = model.weighted(residual.stitched);
    smoothness = smoothnessOf(model, derivatives, pull, detail);
    factor ??= curvatureOf(model, unknowns, derivatives, stiffness);
    const gradient = gradientOf(model, unknowns, derivatives, pull, detail, stiffness);
    const change = solveFactored(factor, gradient).values;
    const share = Math.min(1, LONGEST_STEP / change.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
    for (let i = 0; i < change.length; i++) unknowns.values[i] += share * change[i];
    isLast = step + 1 === MOST_STEPS || dot(change, gradient.values) < SETTLED * residual.misfit;
    if (step > 0) findsSpikes();
    refit(correctedBy(unknowns, readings, derivatives));
  }
  if (findsSpikes()) refit(corrected);
  const estimates = estimatesOf(unknowns, factor as RealMatrix, stiffness, frequencies);
  const ungained = correctedBy(unknowns, readings);
  return { corrected, ungained, faults, residual, estimates, detail, smoothness, bend };
}

/**
 * Boards are aligned once a step would lower their difference by less than `settled` noise powers. What is left lies along the
 * feeds, where a few tens of those would pass for a leak.
 */
const ALIGNING = { steps: 3, settled: 2 };

/**
 * A board's readings as they would have been on the bench and in the place of `target`, another board's. `smooth` is the part of
 * them that the sources explain. The boards lie further apart than first order reaches, so the series is taken to the third.
 */
export function aligned(
  model: SourceModel,
  terms: readonly Term[],
  corrected: Fields,
  faults: Uint8Array,
  smooth: Fields,
  target: Fields,
): { moved: Fields; estimates: BenchFit["estimates"] } {
  const { stencils, geometry } = model.setup;
  const unknowns = new Unknowns(terms, corrected.columns / 2);
  const slopesOf = (fields: Fields): Derivatives => derivativesOf(fields, stencils, geometry.components);
  const first = slopesOf(smooth);
  const factor = curvatureOf(model, unknowns, first, 1);
  const noDetail = range(corrected.columns / 2).map(() => 0);
  let moved = corrected;
  for (let step = 0; step < ALIGNING.steps; step++) {
    const difference = copyOf(moved);
    addScaled(difference.values, -1, target.values);
    const { stitched } = model.residual(difference, faults);
    const gradient = gradientOf(model, unknowns, first, model.weighted(stitched), noDetail, 1);
    const change = solveFactored(factor, gradient).values;
    if (dot(change, gradient.values) < ALIGNING.settled) break;
    addScaled(unknowns.values, 1, change);
    // Horner's rule for the exponential series.
    const slopes = [3, 2].reduce((inner, order) => {
      const change = addScaled(correctedBy(unknowns, inner.field, inner).values, -1, inner.field.values);
      return slopesOf({ ...smooth, values: addScaled(smooth.values.slice(), 1 / order, change) });
    }, first);
    moved = correctedBy(unknowns, corrected, slopes);
  }
  return { moved, estimates: estimatesOf(unknowns, factor, 1, noDetail.length) };
}
