import { mean } from "d3-array";
import { bestGain, joined, norm } from "../../numerics/linalg/vector.js";
import { dot, type Vector3 } from "../../numerics/vector3.js";
import { directionAt, fixedDirection, tangentsAt } from "../../scan/coordinates.js";
import type { Component } from "../../scan/scan.js";
import type { Beam } from "./beam.js";
import type { Pattern } from "./pattern.js";
import { midpointGrid, type Radiation } from "./radiation.js";
import { shareAhead, type ValidRegion } from "./validity.js";

/** What a fit knows of its own error. The two parts add in power. */
export interface Uncertainty {
  /** Patterns that are each as likely as the true error. */
  readonly draws: readonly Radiation[];
  /** A relative error that is spread evenly over all directions. */
  readonly even: number;
  /** The one component that was scanned, if there was no other. The pattern's bound is then that of its polarisation. */
  readonly only?: Component;
}

/** Bounds that the true errors seldom pass. */
export interface Accuracy {
  /** |ours − truth| / |truth| over the valid region. */
  readonly pattern: number;
  /** In dB, either way: of the directivity, and of the field at the peak. */
  readonly directivityDb: number;
  readonly peakDb: number;
}

/** From an rms error to its bound. A pattern's error is a sum over many directions, and scatters less than one number. */
const COVERAGE = { pattern: 1.3, directivity: 2.5 };
/** No bound is stated below these: the operators, and the rounding of a scan's file, are good to no better. */
const FLOOR = { pattern: 1e-3, db: 0.01 };

/** The part of a far field that one component of E or H shows: its weights on Eθ and Eφ in each direction. */
function partSeenBy(component: Component, { theta, phi }: Pattern): (readonly [number, number])[] {
  const fixed = fixedDirection(component);
  return Array.from(theta, (angle, i) => {
    const [onTheta, onPhi] = fixed
      ? tangentsAt(angle, phi[i]).map((tangent) => dot(tangent, fixed))
      : [Number(component.endsWith("theta")), Number(component.endsWith("phi"))];
    return component.startsWith("h") ? [-onPhi, onTheta] : [onTheta, onPhi];
  });
}

/** Eθ and Eφ, or the part of them that is `seen`, with each direction scaled by the root of its weight. */
function weighted({ eTheta, ePhi }: Pattern, roots: Float64Array, seen?: ReturnType<typeof partSeenBy>): Float64Array {
  const fields = seen
    ? [eTheta.map((value, i) => value * seen[i >> 1][0] + ePhi[i] * seen[i >> 1][1])]
    : [eTheta, ePhi];
  return joined(fields.map((field) => field.map((value, i) => value * roots[i >> 1])));
}

/** The mean squared errors of some draws: of the pattern, of all the counted power, of ln(directivity) and of ln(peak power). */
function variancesOf(radiation: Radiation, { draws, only }: Uncertainty, beam: Beam, region: ValidRegion): number[] {
  const steps = Math.ceil(radiation.order) + 8;
  // The peak's own lines come last, and stand for no area.
  const { thetas, phis } = midpointGrid(steps);
  const grid = { thetas: Float64Array.of(...thetas, beam.theta), phis: Float64Array.of(...phis, beam.phi) };
  const pattern = radiation.pattern(grid);
  const { theta, phi } = pattern;
  const rootsOf = (share: (direction: Vector3) => number): Float64Array =>
    theta.map((angle, i) => {
      const onGrid = i < steps * grid.phis.length && i % grid.phis.length < 2 * steps;
      return onGrid ? Math.sqrt(Math.sin(angle) * share(directionAt(angle, phi[i]))) : 0;
    });
  const counted = rootsOf((direction) => shareAhead(region, direction));
  const valid = rootsOf((direction) => Number(region.contains(direction)));
  const peak = theta.map((_, i) => Number(i === theta.length - 1));
  const seen = only && partSeenBy(only, pattern);
  const views = (each: Pattern): Record<"valid" | "counted" | "peak", Float64Array> => ({
    valid: weighted(each, valid.some(Boolean) ? valid : counted, seen),
    counted: weighted(each, counted),
    peak: weighted(each, peak),
  });
  const field = views(pattern);
  const errors = draws.map((draw) => views(draw.pattern(grid)));
  const [inValid, inAll] = (["valid", "counted"] as const).map(
    (view) => mean(errors, (error) => (norm(error[view]) / norm(field[view])) ** 2) ?? 0,
  );
  const inDirectivity = mean(errors, (error) => {
    const [overall, atPeak] = [bestGain(field.counted, error.counted), bestGain(field.peak, error.peak)];
    // ln D changes by twice the real part of this difference, whose phase is as likely to be any other.
    return 2 * Math.hypot(atPeak[0] - overall[0], atPeak[1] - overall[1]) ** 2;
  });
  const inPeak = mean(errors, (error) => 2 * Math.hypot(...bestGain(field.peak, error.peak)) ** 2);
  return [inValid, inAll, inDirectivity ?? 0, inPeak ?? 0];
}

export function accuracyOf(radiation: Radiation, uncertainty: Uncertainty, beam: Beam, region: ValidRegion): Accuracy {
  const { draws, even } = uncertainty;
  const [pattern, power, directivity, peak] =
    draws.length > 0 ? variancesOf(radiation, uncertainty, beam, region) : [0, 0, 0, 0];
  const boundDb = (variance: number, bias: number): number => {
    const scatter = Math.sqrt(variance + (2 * even ** 2) / beam.directivity);
    return Math.max(FLOOR.db, 10 * Math.log10(1 + COVERAGE.directivity * scatter + bias));
  };
  return {
    pattern: Math.max(FLOOR.pattern, COVERAGE.pattern * Math.sqrt(pattern + even ** 2)),
    // An error also carries power of its own, which biases the directivity.
    directivityDb: boundDb(directivity, COVERAGE.pattern * (power + even ** 2)),
    peakDb: boundDb(peak, 0),
  };
}
