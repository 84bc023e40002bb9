import { bestGain, type Complex, correlation, joined, norm, scaled, times } from "../../numerics/linalg/vector.js";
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

/** Two scans that measured the same values. */
export interface Overlap {
  readonly scans: readonly [earlier: number, later: number];
  /** What each of the two read there, as complex vectors. */
  readonly values: readonly [Float64Array, Float64Array];
}

/** A gain fitted to fewer values, or to values less alike, would be fitted to their noise. */
const FEWEST_VALUES = 4;
const LEAST_CORRELATION = 0.95;

export function overlapsOf({ samples }: Lattice): Overlap[] {
  const pairs = new Map<string, { scans: [number, number]; values: [number[], number[]] }>();
  for (const sites of samples.values()) {
    for (const [first, ...later] of sites.values()) {
      for (const { scan, value } of later) {
        const pair = pairs.get(`${first.scan} ${scan}`) ?? { scans: [first.scan, scan], values: [[], []] };
        pairs.set(`${first.scan} ${scan}`, pair);
        pair.values[0].push(...first.value);
        pair.values[1].push(...value);
      }
    }
  }
  return [...pairs.values()].map(({ scans, values: [a, b] }) => ({
    scans,
    values: [Float64Array.from(a), Float64Array.from(b)],
  }));
}

/** Each scan's factor, and the lowest-numbered scan of the group that overlaps tie it to. That one keeps a factor of 1. */
export interface Alignment {
  readonly gains: readonly Complex[];
  readonly groups: readonly number[];
}

/** Ties the scans together through their overlaps, the strongest first. */
export function alignByOverlap(overlaps: readonly Overlap[], count: number): Alignment {
  const gains = Array.from({ length: count }, (): Complex => [1, 0]);
  const groups = gains.map((_, scan) => scan);
  const usable = overlaps
    .filter(({ values: [a, b] }) => a.length >= 2 * FEWEST_VALUES && correlation(a, b) >= LEAST_CORRELATION)
    .sort((a, b) => norm(b.values[0]) - norm(a.values[0]));
  for (const { scans, values } of usable) {
    const [kept, moved] = groups[scans[0]] < groups[scans[1]] ? [0, 1] : [1, 0];
    const [target, group] = [groups[scans[kept]], groups[scans[moved]]];
    if (target === group) continue;
    const factor = bestGain(scaled(values[moved], gains[scans[moved]]), scaled(values[kept], gains[scans[kept]]));
    for (let scan = 0; scan < count; scan++) {
      if (groups[scan] === group) [gains[scan], groups[scan]] = [times(gains[scan], factor), target];
    }
  }
  return { gains, groups };
}

/**
 * How far two aligned scans differ where they overlap, in dB. It is relative to their field there or to `level`, the
 * root mean square of all scans, whichever is larger: an overlap that holds only noise does not disagree.
 */
export function disagreementDb({ scans, values }: Overlap, gains: readonly Complex[], level: number): number {
  const [a, b] = values.map((vector, i) => scaled(vector, gains[scans[i]]));
  const reference = Math.max(norm(a), norm(b), level * Math.sqrt(a.length / 2));
  return 20 * Math.log10(norm(a.map((part, i) => part - b[i])) / (reference || 1));
}
