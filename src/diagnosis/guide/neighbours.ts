import { range } from "d3-array";
import { Delaunay } from "d3-delaunay";
import type { Hole, Point } from "../../board/board.js";

/** The Delaunay triangles of some holes. Edge e runs from hole `triangles[e]` to hole `triangles[nextEdge(e)]`. */
export interface Neighbours {
  readonly triangles: Uint32Array;
  /** For each edge, the same edge in the adjoining triangle, or -1. */
  readonly halfedges: Int32Array;
  /** For each triangle, the centre of the circle through its corners. */
  readonly centres: readonly Point[];
  /** For each hole, the nearest other and the distance to it; -1 and infinity for a lone hole or a repeated one. */
  readonly nearest: readonly number[];
  readonly pitches: readonly number[];
}

export function nextEdge(edge: number): number {
  return edge % 3 === 2 ? edge - 2 : edge + 1;
}

export function apart(a: Hole, b: Hole): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/** In millimetres, because the package takes triangles below a fixed area for straight lines. */
export function delaunayOf(holes: readonly Hole[]): Delaunay<unknown> {
  return new Delaunay(Float64Array.from(holes.flatMap(({ x, y }) => [1000 * x, 1000 * y])));
}

export function triangulate(holes: readonly Hole[]): Neighbours {
  const delaunay = delaunayOf(holes);
  const [nearest, pitches] = [holes.map(() => -1), holes.map(() => Infinity)];
  for (const [i, hole] of holes.entries()) {
    for (const other of delaunay.neighbors(i)) {
      const pitch = other < 0 ? 0 : apart(hole, holes[other]);
      if (pitch > 0 && pitch < pitches[i]) [nearest[i], pitches[i]] = [other, pitch];
    }
  }
  const triangles = delaunay.hull.length < 3 ? new Uint32Array() : delaunay.triangles;
  const { circumcenters } = delaunay.voronoi();
  const centres = range(triangles.length / 3).map(
    (i): Point => [circumcenters[2 * i] / 1000, circumcenters[2 * i + 1] / 1000],
  );
  return { triangles, halfedges: delaunay.halfedges, centres, nearest, pitches };
}
