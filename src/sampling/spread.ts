import { gatherRows } from "../numerics/linalg/vector.js";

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

/** For each of some points, how many of the n positions (3n) lie nearest to it: the share of a pool it stands for. */
export function voronoiCounts(positions: Float64Array, points: readonly number[]): Float64Array {
  const centres = gatherRows(positions, 3, points);
  const counts = new Float64Array(points.length);
  for (let i = 0; i < positions.length; i += 3) {
    let nearest = 0;
    let least = Number.POSITIVE_INFINITY;
    for (let c = 0; c < centres.length; c += 3) {
      const squared =
        (centres[c] - positions[i]) ** 2 +
        (centres[c + 1] - positions[i + 1]) ** 2 +
        (centres[c + 2] - positions[i + 2]) ** 2;
      if (squared >= least) continue;
      least = squared;
      nearest = c;
    }
    counts[nearest / 3]++;
  }
  return counts;
}
