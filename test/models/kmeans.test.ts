import { expect, test } from "vitest";
import { cluster, elbowOf } from "../../models/kmeans.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";

const CENTRES = [
  [0, 0, 0],
  [1, 1, 0],
  [1, 0, 1],
  [0, 1, 1],
];
const blobs = (scale) => {
  const random = seededRandom(2);
  return Array.from({ length: 120 }, (_, i) =>
    CENTRES[i % 4].map((value) => scale * (value + 0.05 * gaussian(random))),
  );
};

test.each([1, 1e-7])("the elbow finds four blobs at a scale of %d", (scale) => {
  const { centroids, labels, distortions } = cluster(blobs(scale));
  expect(centroids).toHaveLength(4);
  expect(distortions).toHaveLength(9);
  expect(distortions[0]).toBeCloseTo(1, 9);
  for (const [i, label] of labels.entries()) {
    expect(centroids[label].map((value) => Math.abs(Math.round(value / scale)))).toEqual(CENTRES[i % 4]);
  }
});

test("a seed gives the same clusters again, and their number can be fixed", () => {
  const run = () => cluster(blobs(1), { clusters: 7, seed: 3 });
  expect(run()).toEqual(run());
  expect(new Set(run().labels).size).toBe(7);
});

test("the elbow is the sharpest bend, and 1 where there is none", () => {
  expect(elbowOf([10, 6, 2, 1.8, 1.6, 1.4])).toBe(3);
  expect(elbowOf([3, 2, 1])).toBe(1);
  expect(elbowOf([1])).toBe(1);
});

test("identical points form one cluster and no more", () => {
  const rows = [[2], [2], [2]];
  expect(cluster(rows).centroids).toEqual([[2]]);
  expect(() => cluster(rows, { clusters: 2 })).toThrow(/cannot form 2 clusters/);
  expect(() => cluster([])).toThrow(/0 distinct points/);
});
