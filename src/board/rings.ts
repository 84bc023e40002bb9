import type { CopperLayer, Point, Polygon } from "./board.js";
import { area, type Bounds, bounds, contains, distance, signedArea } from "./polygon.js";

export type Link = readonly [from: Point, to: Point];

function cross(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]);
}

/** The angle by which a path bends at `b`, positive to the left. */
function bend(a: Point, b: Point, c: Point): number {
  return Math.atan2(cross(a, b, c), (b[0] - a[0]) * (c[0] - b[0]) + (b[1] - a[1]) * (c[1] - b[1]));
}

/** Drops the corners that lie within `tolerance` of the line through their neighbours, and spikes of no width. */
export function withoutNeedlessCorners(ring: Polygon, tolerance: number): Polygon {
  const needless = (a: Point, b: Point, c: Point): boolean => Math.abs(cross(a, b, c)) <= tolerance * distance(a, c);
  const kept: Point[] = [];
  for (const point of ring) {
    while (kept.length > 1 && needless(kept[kept.length - 2], kept[kept.length - 1], point)) kept.pop();
    kept.push(point);
  }
  let first = 0;
  while (kept.length - first > 2) {
    if (needless(kept[kept.length - 2], kept[kept.length - 1], kept[first])) kept.pop();
    else if (needless(kept[kept.length - 1], kept[first], kept[first + 1])) first++;
    else break;
  }
  return kept.slice(first);
}

function sideLengths(ring: Polygon): number[] {
  return ring.map((point, i) => distance(point, ring[(i + 1) % ring.length]));
}

/**
 * Chains links between whole-number points into rings. As many links must leave each point as reach it. Turning left
 * at a junction, and closing a ring wherever the walk meets itself, keeps rings from crossing.
 */
export function traceRings(links: readonly Link[]): Polygon[] {
  const key = ([x, y]: Point): string => `${x} ${y}`;
  const exits = new Map<string, Point[]>();
  for (const [from, to] of links) exits.get(key(from))?.push(to) ?? exits.set(key(from), [to]);
  const rings: Polygon[] = [];
  for (const [start] of links) {
    const path = [start];
    const visited = new Map([[key(start), 0]]);
    for (let [before, here] = [start, start]; ; ) {
      const ways = exits.get(key(here)) ?? [];
      const next = ways.sort((a, b) => bend(before, here, a) - bend(before, here, b)).pop();
      if (!next) break;
      [before, here] = [here, next];
      const index = visited.get(key(here));
      if (index === undefined) {
        visited.set(key(here), path.push(here) - 1);
        continue;
      }
      const loop = path.splice(index + 1);
      for (const point of loop) visited.delete(key(point));
      rings.push(withoutNeedlessCorners([here, ...loop], 0.5));
    }
  }
  // A ring whose mean width is below one step is rounding residue.
  return rings.filter((ring) => ring.length > 2 && 2 * area(ring) > sideLengths(ring).reduce((a, b) => a + b));
}

function encloses(outer: Bounds, inner: Bounds): boolean {
  return [0, 1].every((axis) => outer.min[axis] <= inner.min[axis] && inner.max[axis] <= outer.max[axis]);
}

/** A point just inside an anticlockwise ring, which a corner is not where two rings touch. */
function innerPoint(ring: Polygon): Point {
  const lengths = sideLengths(ring);
  const longest = lengths.reduce((best, length, i) => (length > lengths[best] ? i : best), 0);
  const [a, b] = [ring[longest], ring[(longest + 1) % ring.length]];
  const inwards = 2e-7 / distance(a, b);
  return [(a[0] + b[0]) / 2 - inwards * (b[1] - a[1]), (a[1] + b[1]) / 2 + inwards * (b[0] - a[0])];
}

/** One polygon that goes out to each island and back along the same line, which the even-odd rule does not see. */
function withIslands(hole: Polygon, islands: readonly Polygon[]): Polygon {
  const detours = new Map<Point, Point[][]>();
  for (const island of islands) {
    const nearest = hole.reduce((a, b) => (distance(b, island[0]) < distance(a, island[0]) ? b : a));
    detours.set(nearest, [...(detours.get(nearest) ?? []), [...island, island[0], nearest]]);
  }
  return hole.flatMap((point) => [point, ...(detours.get(point) ?? []).flat()]);
}

/** Rings from `flatten` as pours and clearances. A clearance erases every pour, so it must leave out its islands. */
export function layerFromRings(rings: readonly Polygon[]): CopperLayer {
  const pours = rings.filter((ring) => signedArea(ring) > 0);
  const holes = rings
    .map((ring) => ({ ring, size: -signedArea(ring), box: bounds(ring), islands: [] as Polygon[] }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => a.size - b.size);
  for (const pour of pours) {
    const [box, size, point] = [bounds(pour), area(pour), innerPoint(pour)];
    const parent = holes.find((hole) => hole.size > size && encloses(hole.box, box) && contains(hole.ring, point));
    parent?.islands.push(pour);
  }
  return { pours, clearances: holes.map(({ ring, islands }) => withIslands(ring, islands)) };
}
