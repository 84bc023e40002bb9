import { mean, sum } from "d3-array";
import { isAngle } from "../scan/axes.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { type Geometry, geometryOf } from "../scan/grid.js";
import { spreadPoints } from "./spread.js";
import type { Candidates, Strategy } from "./strategy.js";

/** A pool unrolled on a rectangle with one corner at (0, 0). Lengths are in metres, at the equator of a sphere. */
export interface Unrolled {
  /** n each. */
  readonly u: Float64Array;
  readonly v: Float64Array;
  readonly width: number;
  readonly height: number;
  /** The true length of a step in u, as a share of the rectangle's, at a given v. */
  readonly shrinkAt: (v: number) => number;
}

/** The rectangle reaches half a step past the outer points, so a full turn of φ closes on itself. */
export function unroll({ shape, surface, level, grid }: Geometry): Unrolled {
  const [u, v] = surface.map(({ name, values }, axis) => {
    const metres = isAngle(name) ? level : 1;
    const rim = (grid ? [grid.u, grid.v][axis].step : 0) / 2;
    const start = values.reduce((a, b) => Math.min(a, b)) - rim;
    const end = values.reduce((a, b) => Math.max(a, b)) + rim;
    return { start, length: metres * (end - start), values: values.map((value) => metres * (value - start)) };
  });
  const shrinkAt = (along: number): number => (shape === "sphere" ? Math.abs(Math.sin(v.start + along / level)) : 1);
  return { u: u.values, v: v.values, width: u.length, height: v.length, shrinkAt };
}

/** How many rows a lattice of `count` square cells has on the rectangle. */
export function rowsFor({ width, height, shrinkAt }: Unrolled, count: number): number {
  const meanShrink = mean([1, 3, 5, 7, 9], (tenths) => shrinkAt((height * tenths) / 10)) ?? 1;
  return Math.max(1, Math.min(count, Math.round(Math.sqrt((count * height) / (width * meanShrink)) || 1)));
}

/** The member nearest to (u, v), with its distance; the first of equals. */
export function nearestMember(unrolled: Unrolled, members: Iterable<number>, u: number, v: number): [number, number] {
  const shrink = unrolled.shrinkAt(v);
  let [nearest, least] = [-1, Number.POSITIVE_INFINITY];
  for (const member of members) {
    const squared = (shrink * (unrolled.u[member] - u)) ** 2 + (unrolled.v[member] - v) ** 2;
    if (squared < least) [nearest, least] = [member, squared];
  }
  return [nearest, Math.sqrt(least)];
}

function latticePoints(candidates: Candidates, count: number): number[] {
  const geometry = geometryOf(candidates);
  if (geometry.shape === "irregular") return [];
  const unrolled = unroll(geometry);
  const rows = rowsFor(unrolled, count);
  const heights = Array.from({ length: rows }, (_, row) => ((row + 0.5) * unrolled.height) / rows);
  const totalShrink = sum(heights, (v) => unrolled.shrinkAt(v));
  // Nodes take the components in turn, or a lattice of even stride would see only one colour of a checkerboard.
  const readers = Object.values(candidates.components).map((flags) => [...flags.keys()].filter((i) => flags[i]));
  const points = new Set<number>();
  let [due, laid] = [0, 0];
  heights.forEach((v, row) => {
    due += (count * unrolled.shrinkAt(v)) / totalShrink;
    const columns = Math.round(due) - laid;
    laid += columns;
    const reach = Math.max(unrolled.width / columns, unrolled.height / rows);
    for (let column = 0; column < columns; column++) {
      const members = readers[(row + column) % readers.length];
      const [nearest, distance] = nearestMember(unrolled, members, ((column + 0.5) * unrolled.width) / columns, v);
      if (distance <= reach / 2) points.add(nearest);
    }
  });
  return [...points];
}

/** `count` candidates: a lattice of equal areas snapped to the pool, with any remainder in its widest gaps. */
export function uniformPoints(candidates: Candidates, count: number): number[] {
  const lattice = latticePoints(candidates, count);
  return [...lattice, ...spreadPoints(cartesianPoints(candidates), lattice, count - lattice.length)];
}

/** The baseline. It learns nothing from values, so it asks for the whole budget at once and travels least. */
export function uniformStrategy(candidates: Candidates, budget: number): Strategy {
  return ({ chosen }) => {
    const taken = new Set(chosen);
    return uniformPoints(candidates, budget).filter((point) => !taken.has(point));
  };
}
