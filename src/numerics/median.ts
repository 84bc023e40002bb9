import { quickselect } from "d3-array";

/** The upper median of numbers that may be reordered. Unlike d3's `median`, it does not copy them first. */
export function medianInPlace(values: Float64Array): number | undefined {
  const middle = values.length >> 1;
  return quickselect(values, middle, 0, values.length - 1, (a, b) => (a as number) - (b as number))[middle];
}
