/**
 * The number that stands at `rank` once the values are sorted, which is done in place. The engine's sort needs no warming
 * up, so on a scan's few thousand values it beats d3's `quantile`.
 */
export function rankedInPlace(values: Float64Array, rank: number): number | undefined {
  return values.sort()[rank];
}

/** The upper median. */
export function medianInPlace(values: Float64Array): number | undefined {
  return rankedInPlace(values, values.length >> 1);
}
