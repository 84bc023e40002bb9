import { byAxis, type Vector3 } from "../../../numerics/vector3.js";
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
export function cellKey({ corner, side }: Cube, positions: Float64Array, point: number): number {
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
