import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { joined } from "../../numerics/linalg/vector.js";
import { Neighbours } from "../../scan/neighbours.js";
import { type Excitation, openLeaks } from "./excitation.js";

/**
 * The guide model places the nulls of a standing wave poorly, so a via borrows this share of its prior from the other
 * frequencies and from the vias within a few diameters. A little more has no direction.
 */
const BORROWED = { share: 0.3, diameters: 4, undirected: 0.01 };
/** Where the model finds no current at all, a via may still carry this much of the strong vias' power. */
const LEAST_POWER = 1e-3;
/** A via carries the guide's current if it has this share of the strong vias' power. */
const CARRYING = 10 ** -1.5;
/**
 * What a via borrowed may be found, but not counted on. Nor may its own current, up to this share of its prior: the via then lies
 * in a null, whose depth the guide model does not know.
 */
const IN_A_NULL = 0.2;
/** The strong vias' power is that of the via of this rank, so that one post in a resonator does not set it. */
const STRONG_RANK = 6;

/** What the guide model expects of each via. Moments are in V·m, for a prior `leak.size` of 1. */
export interface ExpectedLeaks {
  /** For each frequency in turn, x and y of each via's moment were it open. */
  readonly moments: ComplexVector;
  /** For each frequency in turn, xx, xy and yy of the covariance of that moment. */
  readonly covariances: Float64Array;
  /** For each via, the power of its current against that of the strong vias. */
  readonly currents: Float64Array;
  /** For each via, the share of its covariance that a detection limit may count on. */
  readonly trusted: Float64Array;
}

export function carriesCurrent(current: number): boolean {
  return current >= CARRYING;
}

/** `scales` multiply each frequency's moments. */
export function expectedLeaks(excitation: Excitation, scales: readonly number[]): ExpectedLeaks {
  const { vias } = excitation.board;
  const moments = scales.map((scale, f) => openLeaks(excitation, f).map((part) => part * scale));
  const own = moments.map((leaks) =>
    Float64Array.from(
      vias.flatMap((_, v) => {
        const [xRe, xIm, yRe, yIm] = leaks.subarray(4 * v, 4 * v + 4);
        return [xRe * xRe + xIm * xIm, xRe * yRe + xIm * yIm, yRe * yRe + yIm * yIm];
      }),
    ),
  );
  const mean = own[0].map((_, i) => own.reduce((sum, covariance) => sum + covariance[i], 0) / own.length);
  const powers = vias.map(({ diameter }, v) => (mean[3 * v] + mean[3 * v + 2]) / diameter ** 4);
  const widest = vias.reduce((most, { diameter }) => Math.max(most, diameter), 0);
  const index = new Neighbours(
    Float64Array.from(vias.flatMap(({ x, y }) => [x, y, 0])),
    2 * BORROWED.diameters * widest,
  );
  const nearby = vias.map(({ x, y, diameter }) => {
    const weights = index
      .within(x, y, 0)
      .map(({ point, squared }) => [powers[point], Math.exp(-squared / (BORROWED.diameters * diameter) ** 2)]);
    return (
      weights.reduce((sum, [power, weight]) => sum + power * weight, 0) /
      weights.reduce((sum, [, weight]) => sum + weight, 0)
    );
  });
  const strong =
    Float64Array.from(powers).sort()[Math.max(vias.length - STRONG_RANK, vias.length >> 1)] || Number.MIN_VALUE;
  const covariances = own.map((covariance) => {
    const blended = covariance.map((value, i) => {
      const v = Math.floor(i / 3);
      return (
        (1 - BORROWED.share) * value + BORROWED.share * mean[i] * (powers[v] > 0 ? (1 + nearby[v] / powers[v]) / 2 : 0)
      );
    });
    for (const [v, { diameter, capped }] of vias.entries()) {
      const undirected =
        BORROWED.undirected * (blended[3 * v] + blended[3 * v + 2]) + (LEAST_POWER * strong * diameter ** 4) / 2;
      blended[3 * v] += undirected;
      blended[3 * v + 2] += undirected;
      if (capped) blended.fill(0, 3 * v, 3 * v + 3);
    }
    return blended;
  });
  return {
    moments: joined(moments),
    covariances: joined(covariances),
    trusted: Float64Array.from(vias, (_, v) => {
      const blended =
        covariances.reduce((total, each) => total + each[3 * v] + each[3 * v + 2], 0) / covariances.length;
      const own = Math.min(1, (mean[3 * v] + mean[3 * v + 2]) / blended || 0);
      return Math.max(0, own - IN_A_NULL) / (1 - IN_A_NULL);
    }),
    currents: Float64Array.from(powers, (power) => power / strong),
  };
}
