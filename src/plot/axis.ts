import { rounded } from "../numerics/units.js";

export interface Axis {
  readonly label: string;
  /** Such as "mm" or "dB". Empty only for a count or a pure number. */
  readonly unit: string;
  /** By default, the extent of the data. */
  readonly domain?: readonly [number, number];
}

export const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";

export function axisTitle({ label, unit }: Axis): string {
  return unit ? `${label} (${unit})` : label;
}

/** About `count` round values from `low` to `high`, 1, 2 or 5 times a power of ten apart. */
export function ticks(low: number, high: number, count: number): number[] {
  if (!(high > low)) return [low];
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * 1.45 >= rough / power) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => rounded((first + i) * step, 12));
}

/** The least and greatest finite value, or [0, 1] when there is none. */
export function extent(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return low <= high ? [low, high] : [0, 1];
}

/** A number as pages print it: a true minus sign, no negative zero, and a dash for a value that is missing. */
export function formatNumber(value: number | null | undefined, digits?: number): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  const text = digits === undefined ? String(rounded(value)) : value.toFixed(digits);
  return text.replace(/^-/, Number(text) === 0 ? "" : "−");
}
