import { ETA } from "../../../numerics/constants.js";
import type { ComplexVector } from "../../../numerics/linalg/matrix.js";
import { byAxis, type Vector3 } from "../../../numerics/vector3.js";
import { type Dipoles, ELECTRIC } from "../../../scan/dipoles.js";
import { boxAround, centreOf, sidesOf } from "../../mesh/box.js";

/** Three coordinates of this many bits fit one double. */
export const DEEPEST = 17;

/** The root, shared by the sources' tree and the probes'. */
export interface Cube {
  readonly corner: Vector3;
  readonly side: number;
}

/** A box that holds sites. They are consecutive, as sites are kept in the order of their `cellKey`. */
export interface Cell {
  /** The position among the boxes of its level, in sides from the root's corner. */
  readonly index: Vector3;
  readonly first: number;
  readonly end: number;
  /** Found when first asked for. */
  children?: readonly Cell[];
}

/** Shifts of the root, as shares of its side, that keep a flat or centred set off the boxes' faces at every level. */
const OFF_CENTRE = [0.0031, 0.0047, 0.0059];

export function cubeAround(...sets: readonly Float64Array[]): Cube {
  const extent = boxAround(Float64Array.from(sets.map(boxAround).flatMap(({ min, max }) => [...min, ...max])));
  const side = 1.02 * Math.max(...sidesOf(extent)) || 1;
  const centre = centreOf(extent);
  // A thin set goes to the middle of a lower octant: on the root's midplane it would occupy twice the boxes.
  const corner = byAxis(
    (axis) => Math.max(centre[axis] - side / 2, extent.min[axis] - 0.01 * side) + OFF_CENTRE[axis] * side,
  );
  return { corner, side };
}

/** The path from the root to a point's deepest box: three bits a level, x lowest. */
function cellKey({ corner, side }: Cube, positions: Float64Array, point: number): number {
  const scale = 2 ** DEEPEST / side;
  const x = Math.floor((positions[3 * point] - corner[0]) * scale);
  const y = Math.floor((positions[3 * point + 1] - corner[1]) * scale);
  const z = Math.floor((positions[3 * point + 2] - corner[2]) * scale);
  let key = 0;
  for (let bit = DEEPEST - 1; bit >= 0; bit--)
    key = 8 * key + ((x >> bit) & 1) + 2 * ((y >> bit) & 1) + 4 * ((z >> bit) & 1);
  return key;
}

/** The occupied octants of a cell at `level`, given the ascending keys of all sites. */
export function childrenOf(cell: Cell, level: number, keys: Float64Array): readonly Cell[] {
  if (cell.children) return cell.children;
  const children: Cell[] = [];
  const unit = 8 ** (DEEPEST - 1 - level);
  for (let first = cell.first, end = first; first < cell.end; first = end) {
    const path = Math.floor(keys[first] / unit);
    while (end < cell.end && keys[end] < (path + 1) * unit) end++;
    children.push({ index: byAxis((axis) => 2 * cell.index[axis] + (((path % 8) >> axis) & 1)), first, end });
  }
  cell.children = children;
  return children;
}

export function centreOfCell({ corner, side }: Cube, cell: Cell, level: number): Vector3 {
  return byAxis((axis) => corner[axis] + ((cell.index[axis] + 0.5) * side) / 2 ** level);
}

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
