import type { Hole, Point } from "./board.js";
import { distance } from "./polygon.js";

export function centreOf({ x, y }: Hole): Point {
  return [x, y];
}

/** Returns a search for the indices of those of `points` that lie within `reach` of a point, the nearest first. */
export function nearbySearch(points: readonly Point[], reach: number): (point: Point) => number[] {
  // With cells twice as wide as the reach, four of them hold every answer. Cells that share a key only cost time.
  const cellOf = (length: number): number => Math.floor(length / (2 * reach));
  const keyOf = (column: number, row: number): number => ((column & 0x7fff) << 15) | (row & 0x7fff);
  const cells = new Map<number, number[]>();
  points.forEach(([x, y], index) => {
    const key = keyOf(cellOf(x), cellOf(y));
    cells.get(key)?.push(index) ?? cells.set(key, [index]);
  });
  return (point) => {
    const [column, row] = [cellOf(point[0] - reach), cellOf(point[1] - reach)];
    const found: number[] = [];
    for (let corner = 0; corner < 4; corner++) {
      for (const index of cells.get(keyOf(column + (corner & 1), row + (corner >> 1))) ?? []) {
        if (distance(points[index], point) <= reach) found.push(index);
      }
    }
    return found.length < 2 ? found : found.sort((a, b) => distance(points[a], point) - distance(points[b], point));
  };
}
