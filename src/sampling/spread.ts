/**
 * Up to `count` more of n distinct positions (3n), each the farthest from those before it and from `taken`.
 * `spacing` (n) is the relative gap wanted about each position; it is even when absent.
 */
export function spreadPoints(
  positions: Float64Array,
  taken: readonly number[],
  count: number,
  spacing?: Float64Array,
): number[] {
  const gaps = new Float64Array(positions.length / 3).fill(Number.MAX_VALUE);
  const weights = spacing ? spacing.map((gap) => 1 / (gap * gap)) : gaps.map(() => 1);
  const widestAfter = (point: number): number => {
    const [x, y, z] = positions.subarray(3 * point, 3 * point + 3);
    let widest = 0;
    for (let i = 0; i < gaps.length; i++) {
      const gap =
        weights[i] * ((positions[3 * i] - x) ** 2 + (positions[3 * i + 1] - y) ** 2 + (positions[3 * i + 2] - z) ** 2);
      if (gap < gaps[i]) gaps[i] = gap;
      if (gaps[i] > gaps[widest]) widest = i;
    }
    return widest;
  };
  let next = 0;
  for (const point of taken) next = widestAfter(point);
  const picked: number[] = [];
  while (picked.length < count && gaps[next] > 0) {
    picked.push(next);
    next = widestAfter(next);
  }
  return picked;
}
