import { mean, range } from "d3-array";
import { bestGain, joined, norm } from "../../numerics/linalg/vector.js";
import type { Vector3 } from "../../numerics/vector3.js";
import type { Beam } from "./beam.js";
import type { Pattern } from "./pattern.js";
import { directionAt, type Radiation } from "./radiation.js";
import { shareAhead, type ValidRegion } from "./validity.js";

/** What a fit knows of its own error. The two parts add in power. */
export interface Uncertainty {
  /** Patterns that are each as likely as the true error. */
  readonly draws: readonly Radiation[];
  /** A relative error that is spread evenly over all directions. */
  readonly even: number;
}

/** Bounds that the true errors seldom pass. */
export interface Accuracy {
  /** |ours − truth| / |truth| over the valid region. */
  readonly pattern: number;
  /** In dB, either way. */
  readonly directivityDb: number;
}

/** From an rms error to its bound. A pattern's error is a sum over many directions, and scatters less than one number. */
const COVERAGE = { pattern: 1.3, directivity: 2.5 };
/** No bound is stated below these: the operators, and the rounding of a scan's file, are good to no better. */
const FLOOR: Accuracy = { pattern: 1e-3, directivityDb: 0.01 };

/** Eθ and Eφ, each direction scaled by the root of its weight. */
function weighted({ eTheta, ePhi }: Pattern, roots: Float64Array): Float64Array {
  return joined([eTheta, ePhi].map((field) => field.map((value, i) => value * roots[i >> 1])));
}

/** The mean squared errors of some draws: of the pattern, of all the counted power, and of ln(directivity). */
function spreadOf(radiation: Radiation, draws: readonly Radiation[], beam: Beam, region: ValidRegion): number[] {
  const steps = Math.ceil(radiation.order) + 8;
  // The peak's own lines come last, and stand for no area.
  const lines = (count: number, last: number): Float64Array =>
    Float64Array.from([...range(count).map((i) => ((i + 0.5) * Math.PI) / steps), last]);
  const grid = { thetas: lines(steps, beam.theta), phis: lines(2 * steps, beam.phi) };
  const pattern = radiation.pattern(grid);
  const { theta, phi } = pattern;
  const rootsOf = (share: (direction: Vector3) => number): Float64Array =>
    theta.map((angle, i) => {
      const onGrid = i < steps * grid.phis.length && i % grid.phis.length < 2 * steps;
      return onGrid ? Math.sqrt(Math.sin(angle) * share(directionAt(angle, phi[i]))) : 0;
    });
  const counted = rootsOf((direction) => shareAhead(region, direction));
  const valid = rootsOf((direction) => Number(region.contains(direction)));
  const weights = [valid.some(Boolean) ? valid : counted, counted, theta.map((_, i) => Number(i === theta.length - 1))];
  const fields = weights.map((roots) => weighted(pattern, roots));
  const squares = draws.map((draw) => {
    const error = draw.pattern(grid);
    const errors = weights.map((roots) => weighted(error, roots));
    const [whole, peak] = [1, 2].map((i) => bestGain(fields[i], errors[i]));
    const [inValid, inAll] = [0, 1].map((i) => (norm(errors[i]) / norm(fields[i])) ** 2);
    // ln D changes by twice the real part of this difference, whose phase is as likely to be any other.
    return [inValid, inAll, 2 * Math.hypot(peak[0] - whole[0], peak[1] - whole[1]) ** 2];
  });
  return range(3).map((i) => mean(squares, (each) => each[i]) ?? 0);
}

export function accuracyOf(
  radiation: Radiation,
  { draws, even }: Uncertainty,
  beam: Beam,
  region: ValidRegion,
): Accuracy {
  const [pattern, power, directivity] = draws.length > 0 ? spreadOf(radiation, draws, beam, region) : [0, 0, 0];
  const scatter = Math.sqrt(directivity + (2 * even ** 2) / beam.directivity);
  // An error also carries power of its own, which biases the directivity.
  const bias = COVERAGE.pattern * (power + even ** 2);
  return {
    pattern: Math.max(FLOOR.pattern, COVERAGE.pattern * Math.sqrt(pattern + even ** 2)),
    directivityDb: Math.max(FLOOR.directivityDb, 10 * Math.log10(1 + COVERAGE.directivity * scatter + bias)),
  };
}
