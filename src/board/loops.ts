import type { Point, Polygon } from "./board.js";
import { dark, flatten } from "./flatten.js";
import { area, circle, distance, signedArea } from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";
import { direction, placed, rectangle } from "./shapes.js";

/** Lines whose ends are this close, in metres, are joined. */
const GAP = 1e-4;

/** Finds the nearest of some points within two gaps, or else gives the point back. */
function snapper(points: readonly Point[]): (point: Point) => Point {
  const key = ([x, y]: Point, dx = 0, dy = 0): string =>
    `${Math.floor(x / GAP / 2) + dx} ${Math.floor(y / GAP / 2) + dy}`;
  const cells = new Map<string, Point[]>();
  for (const point of points) cells.get(key(point))?.push(point) ?? cells.set(key(point), [point]);
  return (point) => {
    let [nearest, least] = [point, 2 * GAP];
    for (const other of [-1, 0, 1].flatMap((dx) => [-1, 0, 1].flatMap((dy) => cells.get(key(point, dx, dy)) ?? []))) {
      if (distance(other, point) < least) [nearest, least] = [other, distance(other, point)];
    }
    return nearest;
  };
}

/**
 * The outer edge of each connected figure that some lines enclose, anticlockwise and the largest first. The lines
 * are inked and the ink's edge is snapped back to their corners, so they may come in any order, overlap or branch.
 */
export function closedLoops(paths: readonly (readonly Point[])[]): Polygon[] {
  const ink = paths.flatMap((path) => [
    ...path.map((point) => circle(point, GAP, 8)),
    ...path.slice(1).map((to, i) => {
      const length = distance(path[i], to);
      return placed(rectangle([length / 2, 0], length, GAP / 2), path[i], direction(path[i], to));
    }),
  ]);
  const snap = snapper(paths.flat());
  return flatten(ink.map(dark))
    .filter((ring) => signedArea(ring) > 0)
    .map((ring) => withoutNeedlessCorners(ring.map(snap), 1e-7))
    .filter(
      (loop) =>
        area(loop) > 2 * GAP * loop.reduce((sum, point, i) => sum + distance(point, loop.at(i - 1) ?? point), 0),
    )
    .sort((a, b) => area(b) - area(a));
}
