import { cholesky, solveTriangular } from "../linalg/cholesky.js";
import type { ComplexVector, RealMatrix } from "../linalg/matrix.js";
import { gram, multiply } from "../linalg/product.js";
import { norm } from "../linalg/vector.js";
import { type Footprint, squaredStep } from "./layout.js";
import type { LeakEquations } from "./leak-search.js";
import { type ApertureSystem, type Projection, type Solution, solveComplex } from "./system.js";

/** One look at the leaks at one frequency: a scan, or its sum or difference with golden scans. */
export interface Channel {
  readonly system: ApertureSystem;
  readonly projection: Projection;
  /** The part of a leak that shows in it. */
  readonly share: number;
  /** The noise power that its weighted readings should have. */
  readonly nominalNoise: number;
  /** For each hole, the variance of its moment when it is sound. */
  readonly sound: Float64Array;
}

/** What a fit leaves of a channel, as powers of the weighted readings. */
export interface Misfit {
  /** The part that differs from one reading to the next. */
  readonly noise: number;
  /** All of it. */
  readonly total: number;
  /** How many readings those are the means of. */
  readonly count: number;
  /** All of it beside the board. */
  readonly beside: number;
  /** For each hole, all of it around the hole. */
  readonly local: Float64Array;
}

/**
 * A sound hole's moment in radius³, and the model's error in height³, each times the measured field over the hole. The
 * error grows where a feed meets the outline, since the model knows nothing of the connector.
 */
const CLUTTER = { blind: 0.06, model: 0.0025, connector: 0.05 };
/** The model's own error does not fall with the noise, so even the cleanest scan has this share of the nominal noise. */
const LEAST_NOISE = 0.3;
/** Misfit up to this many times the white noise counts everywhere; any more counts only where it lies. */
const SPREAD_MISFIT = 1.5;
/** A local misfit is not white, so it mimics a leak more than its power suggests. */
const LOCAL_EXPONENT = 1.5;
/** The share of a leak's moment that a sound hole beside it may seem to have, and its reach in scan heights. */
const SHADOW = { share: 0.06, reach: 2.5 };

function meanPower({ rows, weights }: Footprint, values: ComplexVector): number {
  let sum = 0;
  for (let i = 0; i < rows.length; i++) sum += weights[i] * (values[2 * rows[i]] ** 2 + values[2 * rows[i] + 1] ** 2);
  return sum;
}

/** A scan alone. `values` have a peak near 1. */
export function channelOf(system: ApertureSystem, values: ComplexVector): Channel {
  const { model, peak, footprints, beside, levels } = system.layout;
  const sound = model.soundMoments.map((predicted, hole) => {
    const { rows, weights } = footprints[hole];
    const atConnector = rows.reduce((sum, row, i) => sum + weights[i] * beside[row] * levels[row], 0);
    const error = Math.hypot(CLUTTER.model, CLUTTER.connector * atConnector) * model.height ** 3;
    const perField = (CLUTTER.blind * (model.holes[hole].diameter / 2) ** 3) ** 2 + error ** 2;
    return predicted ** 2 + perField * peak ** 2 * meanPower(footprints[hole], values);
  });
  return { system, projection: system.project(values), share: 1, nominalNoise: 1, sound };
}

/**
 * The channel with room for what a leak does besides: it also escapes at the nearest edge and drives the holes near it,
 * which a sound neighbour would otherwise be blamed for. `moments` are those of a fit with the leaks of `found`.
 */
export function withShadows(channel: Channel, found: readonly number[], moments: ComplexVector): Channel {
  const { holes, height } = channel.system.layout.model;
  const shadowAt = (hole: number, leak: number): number => {
    const apart = Math.hypot(holes[hole].x - holes[leak].x, holes[hole].y - holes[leak].y) / (SHADOW.reach * height);
    return hole === leak
      ? 0
      : ((SHADOW.share * norm(moments.subarray(4 * leak, 4 * leak + 4))) / (1 + apart ** 2)) ** 2;
  };
  return {
    ...channel,
    sound: channel.sound.map((own, hole) => found.reduce((sum, leak) => sum + shadowAt(hole, leak), own)),
  };
}

/** With G and r the normal equations over `noise`, and S the deviations of the moments: the factor of S·G·S + I. */
function posterior(
  normal: RealMatrix,
  deviations: Float64Array,
  noise: number,
): { scaled: RealMatrix; factor: RealMatrix } {
  const size = normal.rows;
  const [scaled, inner] = [new Float64Array(size * size), new Float64Array(size * size)];
  for (let j = 0, at = 0; j < size; j++) {
    for (let i = 0; i < size; i++, at++) {
      scaled[at] = (deviations[i] * normal.values[at]) / noise;
      inner[at] = scaled[at] * deviations[j] + (i === j ? 1 : 0);
    }
  }
  return { scaled: { ...normal, values: scaled }, factor: cholesky({ ...normal, values: inner }) };
}

/** Fits a channel, with each hole's moment given the variance `extra` on top of a sound one's. */
export function fitChannel(
  { system, projection, sound, nominalNoise }: Channel,
  extra: (hole: number) => number,
): Solution {
  const deviations = Float64Array.from({ length: 2 * sound.length }, (_, i) =>
    Math.sqrt(sound[i >> 1] + extra(i >> 1)),
  );
  const { factor } = posterior(system.normal, deviations, nominalNoise);
  const side = projection.holes.map((value, i) => (value * deviations[i >> 1]) / nominalNoise);
  const whitened = solveComplex(factor, solveComplex(factor, side, false), true);
  return system.solve(
    projection,
    whitened.map((value, i) => value * deviations[i >> 1]),
  );
}

export function misfitOf({ layout }: ApertureSystem, residual: ComplexVector): Misfit {
  const { partners, beside, footprints } = layout;
  let [steps, pairs, total, count, outer] = [0, 0, 0, 0, 0];
  // Readings beside the board carry a generous allowance, which would hide the noise.
  for (let row = 0; row < partners.length; row++) {
    const weight = 1 - beside[row];
    const power = residual[2 * row] ** 2 + residual[2 * row + 1] ** 2;
    total += weight * power;
    outer += beside[row] * power;
    count += weight;
    if (partners[row] < 0) continue;
    steps += (weight * squaredStep(residual, row, partners[row])) / 2;
    pairs += weight;
  }
  return {
    noise: pairs > 0 ? steps / pairs : total / count,
    total: total / count,
    count,
    beside: outer / Math.max(1, partners.length - count),
    local: Float64Array.from(footprints, (footprint) => meanPower(footprint, residual)),
  };
}

/**
 * The leaks' equations with the sound holes' moments marginalised out. Where `misfit` says that the model fits worse
 * than elsewhere, a hole may have a larger moment and still be sound.
 */
export function channelEquations(channel: Channel, misfit?: Misfit): Omit<LeakEquations, "prior"> {
  const { system, projection, share, sound, nominalNoise } = channel;
  const { normal } = system;
  const measured = misfit ? Math.min(misfit.total, SPREAD_MISFIT * misfit.noise) : nominalNoise;
  const noise = Math.max(measured, LEAST_NOISE * nominalNoise);
  const deviations = Float64Array.from({ length: normal.rows }, (_, i) => {
    const excess = (((misfit?.local[i >> 1] ?? 0) / noise) ** LOCAL_EXPONENT - 1) * noise;
    const information = normal.values[i * (normal.rows + 1)];
    return Math.sqrt(sound[i >> 1] + (excess > 0 && information > 0 ? excess / information : 0));
  });
  const { scaled, factor } = posterior(normal, deviations, noise);
  const explained = solveTriangular(factor, scaled);
  const whitened = solveComplex(
    factor,
    projection.holes.map((value, i) => (value * deviations[i >> 1]) / noise),
    false,
  );
  // An interleaved complex vector is a real matrix of two rows.
  const absorbed = multiply({ rows: 2, columns: normal.rows, values: whitened }, explained).values;
  const { values } = gram(explained, "columns");
  for (let i = 0; i < values.length; i++) values[i] = share * share * (normal.values[i] / noise - values[i]);
  return {
    normal: { ...normal, values },
    side: projection.holes.map((value, i) => share * (value / noise - absorbed[i])),
  };
}
