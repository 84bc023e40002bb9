import type { Complex } from "../../numerics/linalg/vector.js";
import { type Component, componentsOf, type FieldMap } from "../scan.js";

/** One value of one scan. */
export interface Sample {
  readonly scan: number;
  readonly value: Complex;
}

/** Several scans at one frequency, on the crossings of all their grid lines. A site is `row * columns + column`. */
export interface Lattice {
  /** The grid lines in metres, ascending. */
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** Where the first scan that visited each site had it: x, y, z. */
  readonly positions: ReadonlyMap<number, readonly number[]>;
  /** By component and site, in the order of the scans. */
  readonly samples: ReadonlyMap<Component, ReadonlyMap<number, readonly Sample[]>>;
}

/** Joins values that lie within `tolerance` of the one before into lines. */
function linesOf(values: readonly number[], tolerance: number): { lines: number[]; lineOf: Map<number, number> } {
  const [lines, lineOf] = [[] as number[], new Map<number, number>()];
  Float64Array.from(values)
    .sort()
    .forEach((value, i, sorted) => {
      if (i === 0 || value - sorted[i - 1] > tolerance) lines.push(value);
      lineOf.set(value, lines.length - 1);
    });
  return { lines, lineOf };
}

/** The maps are Cartesian. Positions within `tolerance` metres along x and y are one. */
export function latticeOf(maps: readonly FieldMap[], tolerance: number): Lattice {
  const [x, y] = [0, 1].map((axis) =>
    linesOf(
      maps.flatMap(({ points }) => [...points.filter((_, i) => i % 3 === axis)]),
      tolerance,
    ),
  );
  const positions = new Map<number, number[]>();
  const samples = new Map<Component, Map<number, Sample[]>>();
  maps.forEach((map, scan) => {
    for (const [name, values] of componentsOf(map)) {
      const sites = samples.get(name) ?? new Map<number, Sample[]>();
      samples.set(name, sites);
      for (let point = 0; 2 * point < values.length; point++) {
        if (Number.isNaN(values[2 * point])) continue;
        const position = [...map.points.subarray(3 * point, 3 * point + 3)];
        const site = (y.lineOf.get(position[1]) ?? 0) * x.lines.length + (x.lineOf.get(position[0]) ?? 0);
        if (!positions.has(site)) positions.set(site, position);
        sites.set(site, [...(sites.get(site) ?? []), { scan, value: [values[2 * point], values[2 * point + 1]] }]);
      }
    }
  });
  return { x: x.lines, y: y.lines, positions, samples };
}
