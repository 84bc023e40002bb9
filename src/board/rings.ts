import { least, maxIndex, sum } from "d3-array";
import type { CopperLayer, Point, Polygon } from "./board.js";
import { area, type Bounds, bounds, contains, distance, sideLengths, signedArea } from "./polygon.js";

export type Segment = readonly [from: Point, to: Point];

/** A point at which segments meet. */
interface Junction {
  readonly point: Point;
  readonly exits: Junction[];
  /** Its index in the path being walked, or -1. */
  visited: number;
}

/** The clearances of a layer are looked up by this many bands of y. */
const BANDS = 256;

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

/**
 * Chains segments between whole-number points into rings. As many segments must leave each point as reach it.
 * Turning left at a junction, and closing a ring wherever the walk meets itself, keeps rings from crossing.
 */
export function traceRings(segments: readonly Segment[]): Polygon[] {
  const rows = new Map<number, Map<number, Junction>>();
  const junctionAt = (point: Point): Junction => {
    const row = rows.get(point[1]) ?? new Map<number, Junction>();
    const junction = row.get(point[0]) ?? { point, exits: [], visited: -1 };
    rows.set(point[1], row.set(point[0], junction));
    return junction;
  };
  const starts = segments.map((segment) => {
    const from = junctionAt(segment[0]);
    from.exits.push(junctionAt(segment[1]));
    return from;
  });
  const rings: Polygon[] = [];
  for (const start of starts) {
    if (start.exits.length === 0) continue;
    const path = [start];
    start.visited = 0;
    for (let before = start, here = start; here.exits.length > 0; ) {
      const turn = ({ point }: Junction): number => bend(before.point, here.point, point);
      if (here.exits.length > 1) here.exits.sort((a, b) => turn(a) - turn(b));
      before = here;
      here = here.exits.pop() ?? here;
      if (here.visited < 0) {
        here.visited = path.push(here) - 1;
        continue;
      }
      const loop = path.splice(here.visited + 1);
      for (const junction of loop) junction.visited = -1;
      const corners = [here, ...loop].map(({ point }) => point);
      rings.push(withoutNeedlessCorners(corners, 0.5));
    }
    for (const junction of path) junction.visited = -1;
  }
  // A ring whose mean width is below one step is rounding residue.
  return rings.filter((ring) => ring.length > 2 && 2 * area(ring) > sum(sideLengths(ring)));
}

function encloses(outer: Bounds, inner: Bounds): boolean {
  return (
    outer.min[0] <= inner.min[0] &&
    inner.max[0] <= outer.max[0] &&
    outer.min[1] <= inner.min[1] &&
    inner.max[1] <= outer.max[1]
  );
}

/** A point just inside an anticlockwise ring, which a corner is not where two rings touch. */
function innerPoint(ring: Polygon): Point {
  const longest = maxIndex(sideLengths(ring));
  const [a, b] = [ring[longest], ring[(longest + 1) % ring.length]];
  const inwards = 2e-7 / distance(a, b);
  return [(a[0] + b[0]) / 2 - inwards * (b[1] - a[1]), (a[1] + b[1]) / 2 + inwards * (b[0] - a[0])];
}

/** One polygon that goes out to each island and back along the same line, which the even-odd rule does not see. */
function withIslands(hole: Polygon, islands: readonly Polygon[]): Polygon {
  const detours = new Map<Point, Point[][]>();
  for (const island of islands) {
    const nearest = least(hole, (point) => distance(point, island[0])) ?? hole[0];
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
  const { min, max } = bounds(holes.flatMap(({ box }) => [box.min, box.max]));
  const bandOf = (y: number): number => Math.floor((BANDS * (y - min[1])) / (max[1] - min[1]));
  const bands = Array.from({ length: BANDS + 1 }, (): typeof holes => []);
  for (const hole of holes) {
    for (let band = bandOf(hole.box.min[1]); band <= bandOf(hole.box.max[1]); band++) bands[band].push(hole);
  }
  for (const pour of pours) {
    const [box, size, point] = [bounds(pour), area(pour), innerPoint(pour)];
    const parent = bands[bandOf(point[1])]?.find(
      (hole) => hole.size > size && encloses(hole.box, box) && contains(hole.ring, point),
    );
    parent?.islands.push(pour);
  }
  return { pours, clearances: holes.map(({ ring, islands }) => withIslands(ring, islands)) };
}
