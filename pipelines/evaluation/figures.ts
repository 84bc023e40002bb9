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

/** The share of the items that pass a test. */
export function shareOf<T>(items: readonly T[], passes: (item: T) => boolean): Rate {
  const [count, of] = [items.filter(passes).length, items.length];
  return { count, of, value: of > 0 ? count / of : null, interval: wilsonInterval(count, of) };
}

/** "3 of 40" */
export function outOf({ count, of }: Rate): string {
  return `${count} of ${of}`;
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
