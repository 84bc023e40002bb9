import { type Complex, joined } from "../../numerics/linalg/vector.js";
import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import { linesOf } from "../order.js";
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
  /** Where the first scan that visited each site had it. */
  readonly positions: ReadonlyMap<number, Vector3>;
  /** By component and site, in the order of the scans. */
  readonly samples: ReadonlyMap<Component, ReadonlyMap<number, readonly Sample[]>>;
}

/** The maps are Cartesian. Positions within `tolerance` metres along x and y are one. */
export function latticeOf(maps: readonly FieldMap[], tolerance: number): Lattice {
  const coordinates = joined(maps.map(({ points }) => points));
  const along = (axis: number): Float64Array => coordinates.filter((_, i) => i % 3 === axis);
  const [x, y] = [linesOf(along(0), tolerance), linesOf(along(1), tolerance)];
  const positions = new Map<number, Vector3>();
  const samples = new Map<Component, Map<number, Sample[]>>();
  let first = 0;
  maps.forEach((map, scan) => {
    for (const [name, values] of componentsOf(map)) {
      const sites = samples.get(name) ?? new Map<number, Sample[]>();
      samples.set(name, sites);
      for (let point = 0; 2 * point < values.length; point++) {
        if (Number.isNaN(values[2 * point])) continue;
        const site = y.lineOf[first + point] * x.lows.length + x.lineOf[first + point];
        if (!positions.has(site)) positions.set(site, vectorAt(map.points, point));
        sites.set(site, [...(sites.get(site) ?? []), { scan, value: [values[2 * point], values[2 * point + 1]] }]);
      }
    }
    first += map.points.length / 3;
  });
  return { x: x.lows, y: y.lows, positions, samples };
}
