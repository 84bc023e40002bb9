import { bestGain, type Complex, correlation, norm, scaled, times } from "../../numerics/linalg/vector.js";
import type { Lattice } from "./lattice.js";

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
