// How far the plane-wave expansion of the Green function is taken between boxes of one size:
// g(D + d) = −jk/(4π)² ∫ exp(−jk·k̂·d)·Σ (−j)ˡ·(2l + 1)·hₗ(kD)·Pₗ(k̂·D̂) dk̂, with hₗ of the second kind.

import { sphericalHankels } from "../../../numerics/hankel.js";
import type { ComplexVector } from "../../../numerics/linalg/matrix.js";

export interface Expansion {
  /** The last degree of the series. It is odd. */
  readonly order: number;
  /** The least squared distance between the centres of boxes that it may join, in sides. */
  readonly reach: number;
  /** Directions in a pattern. */
  readonly samples: number;
  /** The series magnifies errors, so patterns must be interpolated to this level from all samples, not the nearest. */
  readonly illConditioned: boolean;
}

/** The first term left out, for points in opposite corners of the nearest boxes. Typical pairs are far better. */
const TRUNCATION = 3e-2;
/** The largest term that rounding errors allow. */
const MOST_GROWTH = 1e12;
/** The most that errors of local interpolation may be magnified by. */
const HARMLESS_GROWTH = 10;
/** Patterns past this order take more time to set up than they save. */
const HIGHEST_ORDER = 420;
const REACHES = [4, 5, 6, 8, 9, 12, 16, 25];

function expansionAt(size: number, reach: number): Expansion | undefined {
  const [diagonal, distance] = [Math.sqrt(3) * size, Math.sqrt(reach) * size];
  const [inner, outer] = [diagonal, distance].map((x) => sphericalHankels(HIGHEST_ORDER + 3, x));
  const magnitude = (h: ComplexVector, l: number): number => Math.hypot(h[2 * l], h[2 * l + 1]);
  for (let l = Math.ceil(diagonal); l < HIGHEST_ORDER; l++) {
    // Past its argument, jₗ follows from hₗ by the Wronskian.
    const bessel = 1 / (2 * diagonal * Math.sqrt((l + 0.5) ** 2 - diagonal ** 2) * magnitude(inner, l));
    // The field takes two derivatives of g, which favour high degrees between boxes that are close in wavelengths.
    const derivatives = (distance ** 2 + l ** 2) / (distance ** 2 + 1);
    const order = l + 1 + (l % 2);
    const growth = distance * magnitude(outer, order);
    if (!(growth < MOST_GROWTH)) return undefined;
    if (derivatives * (2 * l + 1) * bessel * distance * magnitude(outer, l) > TRUNCATION) continue;
    return { order, reach, samples: 2 * (order + 1) ** 2, illConditioned: growth > HARMLESS_GROWTH };
  }
  return undefined;
}

/**
 * The cheapest expansion for boxes of `size` = k·side. Small boxes must lie further apart for the series to converge
 * before rounding ruins it, and below about λ/100 no distance will do.
 */
export function expansionFor(size: number): Expansion | undefined {
  const work = ({ order, samples, reach, illConditioned }: Expansion): number =>
    samples * Math.sqrt(reach) * (illConditioned ? 1 + order / 40 : 1);
  return REACHES.flatMap((reach) => expansionAt(size, reach) ?? []).sort((a, b) => work(a) - work(b))[0];
}
