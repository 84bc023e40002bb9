import type { Point, Polygon } from "./board.js";
import { dark, flatten } from "./flatten.js";
import { nearbySearch } from "./nearby.js";
import { area, circle, distance, signedArea } from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";
import { direction, placed, rectangle } from "./shapes.js";

/** Lines whose ends are this close, in metres, are joined. */
const GAP = 1e-4;

/** Anticlockwise, and the largest first. */
export interface Loops {
  /** The outer edge of each connected figure. */
  readonly figures: Polygon[];
  /** The areas into which a figure's lines divide it. */
  readonly faces: Polygon[];
}

/**
 * What some lines enclose. The lines are inked and the ink's edges are snapped back to their corners, so they may come
 * in any order, overlap or branch.
 */
export function closedLoops(paths: readonly (readonly Point[])[]): Loops {
  const ink = paths.flatMap((path) => [
    ...path.map((point) => circle(point, GAP, 8)),
    ...path.slice(1).map((to, i) => {
      const length = distance(path[i], to);
      return placed(rectangle([length / 2, 0], length, GAP / 2), path[i], direction(path[i], to));
    }),
  ]);
  const corners = paths.flat();
  const near = nearbySearch(corners, 2 * GAP);
  const perimeter = (loop: Polygon): number =>
    loop.reduce((sum, point, i) => sum + distance(point, loop.at(i - 1) ?? point), 0);
  const snapped = (rings: readonly Polygon[]): Polygon[] =>
    rings
      .map((ring) => ring.map((point) => corners[near(point)[0]] ?? point))
      .map((ring) => withoutNeedlessCorners(ring, 1e-7))
      .filter((loop) => area(loop) > 2 * GAP * perimeter(loop))
      .sort((a, b) => area(b) - area(a));
  const rings = flatten(ink.map(dark));
  return {
    figures: snapped(rings.filter((ring) => signedArea(ring) > 0)),
    faces: snapped(rings.filter((ring) => signedArea(ring) < 0).map((ring) => ring.toReversed())),
  };
}
