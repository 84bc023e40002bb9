import { sum } from "d3-array";

/** `counts[truth][called]`. */
export type ConfusionMatrix = readonly (readonly number[])[];

export function confusionMatrix(truth: ArrayLike<number>, called: ArrayLike<number>, classes: number): ConfusionMatrix {
  const counts = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  for (let i = 0; i < truth.length; i++) counts[truth[i]][called[i]]++;
  return counts;
}

export function accuracy(counts: ConfusionMatrix): number {
  return sum(counts.map((row, c) => row[c])) / sum(counts.flat());
}

/** For each class, the share of it that was called so. Null for a class that never occurs. */
export function recalls(counts: ConfusionMatrix): (number | null)[] {
  return counts.map((row, c) => (sum(row) > 0 ? row[c] / sum(row) : null));
}

/** The mean recall of the classes that occur. */
export function balancedAccuracy(counts: ConfusionMatrix): number {
  const known = recalls(counts).filter((recall) => recall !== null);
  return sum(known) / known.length;
}
