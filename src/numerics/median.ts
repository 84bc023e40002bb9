import { quickselect } from "d3-array";

/** The number that would stand at `rank` once sorted. The values are reordered. Unlike d3's `quantile`, it does not copy them. */
export function rankedInPlace(values: Float64Array, rank: number): number | undefined {
  return quickselect(values, rank, 0, values.length - 1, (a, b) => (a as number) - (b as number))[rank];
}

/** The upper median. */
export function medianInPlace(values: Float64Array): number | undefined {
  return rankedInPlace(values, values.length >> 1);
}
