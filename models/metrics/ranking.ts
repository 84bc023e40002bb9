import { sum } from "d3-array";

/** What is called positive when every score of at least `threshold` is. */
export interface OperatingPoint {
  readonly threshold: number;
  readonly truePositives: number;
  readonly falsePositives: number;
}

/** The counts behind the ROC and precision-recall curves. */
export interface Ranking {
  readonly positives: number;
  readonly negatives: number;
  /** One for each distinct score, from the highest down. */
  readonly points: readonly OperatingPoint[];
}

export interface Curve {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

export function rankScores(scores: ArrayLike<number>, isPositive: (index: number) => boolean): Ranking {
  const all = Float64Array.from(scores);
  if (all.some(Number.isNaN)) throw new RangeError("A score is not a number.");
  const positive = all.filter((_, i) => isPositive(i)).sort();
  all.sort();
  const points: OperatingPoint[] = [];
  for (let i = all.length - 1, below = positive.length; i >= 0; i--) {
    if (all[i - 1] === all[i]) continue;
    while (below > 0 && positive[below - 1] >= all[i]) below--;
    const truePositives = positive.length - below;
    points.push({ threshold: all[i], truePositives, falsePositives: all.length - i - truePositives });
  }
  return { positives: positive.length, negatives: all.length - positive.length, points };
}

/** The chance that a positive outscores a negative, a tie counting half. Null when either is absent. */
export function areaUnderRoc({ positives, negatives, points }: Ranking): number | null {
  if (positives === 0 || negatives === 0) return null;
  const area = sum(points, ({ truePositives, falsePositives }, i) => {
    const before = points[i - 1] ?? { truePositives: 0, falsePositives: 0 };
    return ((falsePositives - before.falsePositives) * (truePositives + before.truePositives)) / 2;
  });
  return area / (positives * negatives);
}

/** The mean precision over the positives, without interpolation. Null when there are none. */
export function averagePrecision({ positives, points }: Ranking): number | null {
  if (positives === 0) return null;
  const total = sum(points, ({ truePositives, falsePositives }, i) => {
    const gained = truePositives - (points[i - 1]?.truePositives ?? 0);
    return (gained * truePositives) / (truePositives + falsePositives);
  });
  return total / positives;
}

/** Leaves out the points inside a run that gains only positives or only negatives. */
function corners(points: readonly OperatingPoint[]): OperatingPoint[] {
  return points.filter((_, i) => {
    const [before, after] = [points[i - 1], points[i + 1]];
    if (!before || !after) return true;
    return before.truePositives !== after.truePositives && before.falsePositives !== after.falsePositives;
  });
}

/** True against false positive rate, from (0, 0) to (1, 1). Empty when either class is absent. */
export function rocCurve({ positives, negatives, points }: Ranking): Curve {
  if (positives === 0 || negatives === 0) return { x: [], y: [] };
  const kept = corners(points);
  return {
    x: [0, ...kept.map(({ falsePositives }) => falsePositives / negatives)],
    y: [0, ...kept.map(({ truePositives }) => truePositives / positives)],
  };
}

/** Precision against recall, by falling threshold. Empty when there are no positives. */
export function precisionRecallCurve({ positives, points }: Ranking): Curve {
  const kept = positives > 0 ? corners(points) : [];
  return {
    x: kept.map(({ truePositives }) => truePositives / positives),
    y: kept.map(({ truePositives, falsePositives }) => truePositives / (truePositives + falsePositives)),
  };
}
