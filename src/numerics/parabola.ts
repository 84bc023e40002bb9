/** Where, from −1 to 1, the parabola through the costs at −1, 0 and 1 is least. */
export function leastBetween(low: number, middle: number, high: number): number {
  return Math.max(-1, Math.min(1, (low - high) / (2 * Math.max(low - 2 * middle + high, Number.MIN_VALUE))));
}
