import type { Point } from "../../board/board.js";
import type { Bounds } from "../../board/polygon.js";
import type { FaceProbes } from "../sources/frame.js";

/**
 * A leak's field is local, so a large scan is solved in overlapping tiles, and time and memory grow with its area. Each
 * tile answers for its core, and also reads the probes this many scan heights around that.
 */
export const OVERLAP = 3.5;
/** A scan of up to so many readings is one tile. A larger one is cut until each tile has about the second number. */
const READINGS = { whole: 7000, tile: 5200 };
/** The work also goes as the square of a tile's vias, so a scan of very many is cut by their number in the same way. */
const VIAS = { whole: 700, tile: 330 };

export function within({ min, max }: Bounds, [x, y]: Point, margin = 0): boolean {
  return x >= min[0] - margin && x < max[0] + margin && y >= min[1] - margin && y < max[1] + margin;
}

export function placeOf({ points, pointOf }: FaceProbes, row: number): Point {
  return [points[3 * pointOf[row]], points[3 * pointOf[row] + 1]];
}

/** The cores: rectangles that together cover the plane. `extent` is that of the probes, and `vias` lie in it. */
export function coresOf(extent: Bounds, readings: number, vias: number, height: number, most = READINGS): Bounds[] {
  const sizes = [0, 1].map((axis) => extent.max[axis] - extent.min[axis]);
  const counts = [1, 1];
  const share = (axis: number): number =>
    Math.min(1, 1 / counts[axis] + (Math.min(2, counts[axis] - 1) * OVERLAP * height) / sizes[axis]);
  const isOver = (count: number, { whole, tile }: typeof most): boolean =>
    count > whole && count * share(0) * share(1) > tile;
  while (isOver(readings, most) || isOver(vias, VIAS)) {
    const longer = sizes[0] / counts[0] >= sizes[1] / counts[1] ? 0 : 1;
    // On a very fine scan, smaller cores would only repeat the overlap.
    if (sizes[longer] / (counts[longer] + 1) < OVERLAP * height) break;
    counts[longer]++;
  }
  const cut = (axis: number, i: number): number =>
    i === 0 ? -Infinity : i === counts[axis] ? Infinity : extent.min[axis] + (sizes[axis] * (i + 1e-6)) / counts[axis];
  return Array.from({ length: counts[0] * counts[1] }, (_, tile) => {
    const [i, j] = [tile % counts[0], Math.floor(tile / counts[0])];
    return { min: [cut(0, i), cut(1, j)], max: [cut(0, i + 1), cut(1, j + 1)] };
  });
}
