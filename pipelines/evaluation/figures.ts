import { type Interval, wilsonInterval } from "../../models/metrics/intervals.js";
import type { Curve } from "../../models/metrics/ranking.js";
import { rounded } from "../../src/numerics/units.js";

/** `count` out of `of`. The value is null when there was nothing to count. */
export interface Rate {
  readonly count: number;
  readonly of: number;
  readonly value: number | null;
  readonly interval: Interval;
}

export function share(count: number, of: number): Rate {
  return { count, of, value: of > 0 ? count / of : null, interval: wilsonInterval(count, of) };
}

/** "3 of 40" */
export function outOf({ count, of }: Rate): string {
  return `${count} of ${of}`;
}

/** The items of each key, in the order in which the keys first occur. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** At most `limit` items, evenly spaced, the first and last among them. */
export function evenlySpaced<T>(items: readonly T[], limit: number): readonly T[] {
  if (items.length <= limit) return items;
  return Array.from({ length: limit }, (_, i) => items[Math.round((i * (items.length - 1)) / (limit - 1))]);
}

/** A stored curve has a point at least this often along its length. Areas come from the whole curve. */
const CURVE_RESOLUTION = 0.004;

export function storedCurve({ x, y }: Curve): Curve {
  const kept: number[] = [];
  for (let i = 0; i < x.length; i++) {
    const last = kept.at(-1);
    const near = last !== undefined && Math.abs(x[i] - x[last]) + Math.abs(y[i] - y[last]) < CURVE_RESOLUTION;
    if (!near || i === x.length - 1) kept.push(i);
  }
  return { x: kept.map((i) => rounded(x[i], 5)), y: kept.map((i) => rounded(y[i], 5)) };
}
