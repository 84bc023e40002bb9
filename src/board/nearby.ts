import { Neighbours } from "../numerics/neighbours.js";
import type { Hole, Point } from "./board.js";

export function centreOf({ x, y }: Hole): Point {
  return [x, y];
}

/** Returns a search for the indices of those of `points` that lie within `reach` of a point, the nearest first. */
export function nearbySearch(points: readonly Point[], reach: number): (point: Point) => number[] {
  const index = new Neighbours(Float64Array.from(points.flatMap(([x, y]) => [x, y, 0])), reach);
  return ([x, y]) =>
    index
      .within(x, y, 0)
      .sort((a, b) => a.squared - b.squared || a.point - b.point)
      .map(({ point }) => point);
}
