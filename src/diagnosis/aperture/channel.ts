import { type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { type Block, packedBlock, zeroBlock } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { factorPanel, solveComplex, substitute } from "../../numerics/linalg/cholesky.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
import { norm } from "../../numerics/linalg/vector.js";
import { type Footprint, squaredStep } from "./layout.js";
import type { LeakEquations } from "./leak-search.js";
import type { ApertureSystem, Projection, Solution } from "./system.js";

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
    let atConnector = 0;
    for (let i = 0; i < rows.length; i++) atConnector += weights[i] * beside[rows[i]] * levels[rows[i]];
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
  space: Workspace,
  { rows: size, values }: RealMatrix,
  deviations: Float64Array,
  noise: number,
): Block {
  const inner = space.reserve(size * size);
  for (let j = 0; j < size; j++) {
    const scale = deviations[j] / noise;
    for (let i = 0, at = j * size; i < size; i++, at++) inner[at] = deviations[i] * values[at] * scale;
    inner[j * (size + 1)] += 1;
  }
  const factor = packedBlock(inner, size, size, 1);
  factorPanel(factor);
  return factor;
}

/** Fits a channel, with each hole's moment given the variance `extra` on top of a sound one's. */
export function fitChannel(
  { system, projection, sound, nominalNoise }: Channel,
  extra: (hole: number) => number,
): Solution {
  const deviations = Float64Array.from({ length: 2 * sound.length }, (_, i) =>
    Math.sqrt(sound[i >> 1] + extra(i >> 1)),
  );
  const side = projection.holes.map((value, i) => (value * deviations[i >> 1]) / nominalNoise);
  const whitened = withWorkspace((space) => {
    const factor = posterior(space, system.normal, deviations, nominalNoise);
    return solveComplex(factor, solveComplex(factor, side, false), true);
  });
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

/** S·[G r], with the real and the imaginary part of r as two more columns. */
function scaledEquations(space: Workspace, normal: RealMatrix, side: ComplexVector, scales: Float64Array): Block {
  const { rows: size, values } = normal;
  const scaled = space.reserve(size * (size + 2));
  for (let j = 0, at = 0; j < size; j++) for (let i = 0; i < size; i++, at++) scaled[at] = scales[i] * values[at];
  for (let i = 0; i < 2 * size; i++) scaled[size * (size + (i & 1)) + (i >> 1)] = scales[i >> 1] * side[i];
  return packedBlock(scaled, size, size + 2, 1);
}

/**
 * The leaks' equations with the sound holes' moments marginalised out. Where `misfit` says that the model fits worse
 * than elsewhere, a hole may have a larger moment and still be sound. The matrix lies in `space`.
 */
export function channelEquations(space: Workspace, channel: Channel, misfit?: Misfit): Omit<LeakEquations, "prior"> {
  const { system, projection, share, sound, nominalNoise } = channel;
  const { normal } = system;
  const measured = misfit ? Math.min(misfit.total, SPREAD_MISFIT * misfit.noise) : nominalNoise;
  const noise = Math.max(measured, LEAST_NOISE * nominalNoise);
  const deviations = Float64Array.from({ length: normal.rows }, (_, i) => {
    const excess = (((misfit?.local[i >> 1] ?? 0) / noise) ** LOCAL_EXPONENT - 1) * noise;
    const information = normal.values[i * (normal.rows + 1)];
    return Math.sqrt(sound[i >> 1] + (excess > 0 && information > 0 ? excess / information : 0));
  });
  const size = normal.rows;
  const values = space.reserve(size * size);
  return withWorkspace((inner) => {
    const explained = scaledEquations(
      inner,
      normal,
      projection.holes,
      deviations.map((deviation) => deviation / noise),
    );
    substitute(posterior(inner, normal, deviations, noise), explained, false);
    const absorbed = zeroBlock(size + 2, size + 2, 1, inner);
    addProduct(absorbed, 1, explained, explained, { adjointA: true, lower: true });
    const { array, step } = absorbed;
    for (let j = 0; j < size; j++) {
      for (let i = j; i < size; i++) {
        values[i + j * size] = share * share * (normal.values[i + j * size] / noise - array[i + j * step]);
        values[j + i * size] = values[i + j * size];
      }
    }
    return {
      normal: { ...normal, values },
      side: projection.holes.map((value, i) => share * (value / noise - array[size + (i & 1) + (i >> 1) * step])),
    };
  });
}
