import { sum } from "d3-array";
import { cartesianPoints } from "../scan/coordinates.js";
import { geometryOf } from "../scan/grid.js";
import { spreadPoints } from "./spread.js";
import type { Candidates, Strategy } from "./strategy.js";
import { nearestMember, rowsFor, unroll } from "./unrolled.js";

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
