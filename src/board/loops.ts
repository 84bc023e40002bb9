import { sum } from "d3-array";
import type { Point, Polygon } from "./board.js";
import { dark, flatten } from "./flatten.js";
import { nearbySearch } from "./nearby.js";
import { area, circle, sideLengths, signedArea } from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";
import { bar } from "./shapes.js";

/** Lines whose ends are this close, in metres, are joined. */
const GAP = 1e-4;

/** Anticlockwise, and the largest first. */
export interface Loops {
  /** The outer edge of each connected figure. */
  readonly figures: Polygon[];
  /** The areas into which a figure's lines divide it. */
  readonly parts: Polygon[];
}

/**
 * What some lines enclose. The lines are inked and the ink's edges are snapped back to their corners, so they may come
 * in any order, overlap or branch.
 */
export function closedLoops(paths: readonly (readonly Point[])[]): Loops {
  const ink = paths.flatMap((path) => [
    ...path.map((point) => circle(point, GAP, 8)),
    ...path.slice(1).map((to, i) => bar(path[i], to, GAP / 2)),
  ]);
  const corners = paths.flat();
  const near = nearbySearch(corners, 2 * GAP);

  const snapped = (rings: readonly Polygon[]): Polygon[] =>
    rings
      .map((ring) => ring.map((point) => corners[near(point)[0]] ?? point))
      .map((ring) => withoutNeedlessCorners(ring, 1e-7))
      .filter((loop) => area(loop) > 2 * GAP * sum(sideLengths(loop)))
      .sort((a, b) => area(b) - area(a));
  const rings = flatten(ink.map(dark));
  return {
    figures: snapped(rings.filter((ring) => signedArea(ring) > 0)),
    parts: snapped(rings.filter((ring) => signedArea(ring) < 0).map((ring) => ring.toReversed())),
  };
}
