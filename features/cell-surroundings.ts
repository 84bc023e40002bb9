import type { Board, Face, Point, Port } from "../src/board/board.js";
import { distance, distanceToEdge, nearestOnSegment } from "../src/board/polygon.js";
import { type CellGrid, copperShare } from "../src/board/raster.js";

/** A clearance this many board thicknesses from the outline runs off the board. */
const AT_EDGE = 1 / 3;

/** The ports. A board that names none is taken to have a connector wherever a clearance meets its edge. */
export function connectorsOf({ ports, copper, outline, thickness }: Board): readonly Port[] {
  if (ports.length > 0) return ports;
  const corners = [...copper.top.clearances, ...copper.bottom.clearances].flat();
  return corners
    .filter((point) => distanceToEdge(outline, point) < AT_EDGE * thickness)
    .map((point) => ({ from: point, to: point }));
}

/** The vector to a point from the nearest connector. Infinite when there is none. */
export function fromConnector(connectors: readonly Port[], point: Point): Point {
  let nearest: Point = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (const { from, to } of connectors) {
    const candidate = nearestOnSegment(from, to, point);
    if (distance(candidate, point) < distance(nearest, point)) nearest = candidate;
  }
  return [point[0] - nearest[0], point[1] - nearest[1]];
}

/** The share of each cell that no metal covers, 0 to 1. A via's hole is open. */
export function materialVariation(board: Board, face: Face, grid: CellGrid): Float64Array {
  return Float64Array.from(copperShare(board, face, grid), (share) => Math.max(0, 1 - share));
}

/** The mean over a square that reaches `reach` metres to each side. Beyond the grid, values count as 0. */
export function localMean(values: Float64Array, { columns, rows, step }: CellGrid, reach: number): Float64Array {
  const half = Math.max(1, Math.round(reach / step));
  const pass = (input: Float64Array, stride: number, length: number): Float64Array =>
    input.map((_, cell) => {
      const position = Math.floor(cell / stride) % length;
      const last = Math.min(half, length - 1 - position);
      let sum = 0;
      for (let n = -Math.min(half, position); n <= last; n++) sum += input[cell + n * stride];
      return sum / (2 * half + 1);
    });
  return pass(pass(values, 1, columns), columns, rows);
}

/** A cell with this share of clearance bounds a strip. It lies off the shares that round dimensions give. */
const GAP_SHARE = 0.3;

/**
 * The width in metres of the copper that holds each cell, from clearance to clearance along the narrowest of the four
 * grid directions; infinite where no direction meets one on both sides. Narrow in a feedline, it grows in a taper.
 */
export function stripWidths(clearance: Float64Array, { columns, rows, step }: CellGrid): Float64Array {
  const widths = clearance.map(() => Number.POSITIVE_INFINITY);
  const cellsToGap = (dx: number, dy: number): Float64Array => {
    const counts = new Float64Array(clearance.length);
    const backwards = dy * columns + dx > 0;
    for (let n = 0; n < counts.length; n++) {
      const cell = backwards ? counts.length - 1 - n : n;
      const x = (cell % columns) + dx;
      const y = Math.floor(cell / columns) + dy;
      const next = x < 0 || x >= columns || y < 0 || y >= rows ? Number.POSITIVE_INFINITY : counts[y * columns + x];
      counts[cell] = clearance[cell] > GAP_SHARE ? 0 : next + 1;
    }
    return counts;
  };
  for (const [dx, dy] of [
    [1, 0],
    [0, 1],
    [1, 1],
    [1, -1],
  ]) {
    const [ahead, behind] = [cellsToGap(dx, dy), cellsToGap(-dx, -dy)];
    const length = step * Math.hypot(dx, dy);
    for (let i = 0; i < widths.length; i++) widths[i] = Math.min(widths[i], (ahead[i] + behind[i]) * length);
  }
  return widths;
}
