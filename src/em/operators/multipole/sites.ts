import { ETA } from "../../../numerics/constants.js";
import type { ComplexVector } from "../../../numerics/linalg/matrix.js";
import { type Dipoles, ELECTRIC } from "../../../scan/dipoles.js";
import { type Cube, cellKey } from "./octree.js";

/** Numbers at a site: the complex vectors ηJ and M of a source, or E and ηH at a probe. */
export const SITE_LENGTH = 12;

/** The distinct positions of some dipoles, in the octree's order. Dipoles at one position share all the work. */
export interface Sites {
  readonly dipoles: Dipoles;
  /** The site of each dipole. */
  readonly siteOf: Int32Array;
  readonly positions: Float64Array;
  /** Ascending. */
  readonly keys: Float64Array;
  /** Bit 1 if any dipole is electric, and bit 2 if any is magnetic. */
  readonly kinds: number;
}

export function sitesOf(dipoles: Dipoles, cube: Cube): Sites {
  const { positions: p, kinds } = dipoles;
  const keys = new Float64Array(kinds.length).map((_, i) => cellKey(cube, p, i));
  const compare = (i: number, j: number): number =>
    keys[i] - keys[j] || p[3 * i] - p[3 * j] || p[3 * i + 1] - p[3 * j + 1] || p[3 * i + 2] - p[3 * j + 2];
  const siteOf = new Int32Array(kinds.length);
  const leaders: number[] = [];
  for (const i of Array.from(kinds.keys()).sort(compare)) {
    if (leaders.length === 0 || compare(i, leaders[leaders.length - 1]) !== 0) leaders.push(i);
    siteOf[i] = leaders.length - 1;
  }
  return {
    dipoles,
    siteOf,
    positions: new Float64Array(3 * leaders.length).map((_, i) => p[3 * leaders[Math.floor(i / 3)] + (i % 3)]),
    keys: new Float64Array(leaders.length).map((_, i) => keys[leaders[i]]),
    kinds: kinds.reduce((bits, kind) => bits | (kind === ELECTRIC ? 1 : 2), 0),
  };
}

// By reciprocity the adjoint is the same sum with sources and probes exchanged, if on both sides the values are
// conjugated and the magnetic ones negated. A `sign` of −1 does that.

/** Overwrites `values` with the sites' ηJ and M. */
export function loadMoments(values: Float64Array, { dipoles, siteOf }: Sites, moments: ComplexVector, sign = 1): void {
  const { directions, kinds } = dipoles;
  values.fill(0);
  for (let i = 0; i < kinds.length; i++) {
    const scale = kinds[i] === ELECTRIC ? ETA : sign;
    const at = SITE_LENGTH * siteOf[i] + (kinds[i] === ELECTRIC ? 0 : 6);
    for (let axis = 0; axis < 3; axis++) {
      values[at + 2 * axis] += scale * directions[3 * i + axis] * moments[2 * i];
      values[at + 2 * axis + 1] += sign * scale * directions[3 * i + axis] * moments[2 * i + 1];
    }
  }
}

/** What each dipole reads from its site's E and ηH. */
export function readFields(values: Float64Array, { dipoles, siteOf }: Sites, sign: number): ComplexVector {
  const { directions, kinds } = dipoles;
  const readings = new Float64Array(2 * kinds.length);
  for (let i = 0; i < kinds.length; i++) {
    const scale = kinds[i] === ELECTRIC ? 1 : sign / ETA;
    const at = SITE_LENGTH * siteOf[i] + (kinds[i] === ELECTRIC ? 0 : 6);
    for (let axis = 0; axis < 3; axis++) {
      readings[2 * i] += scale * directions[3 * i + axis] * values[at + 2 * axis];
      readings[2 * i + 1] += sign * scale * directions[3 * i + axis] * values[at + 2 * axis + 1];
    }
  }
  return readings;
}
