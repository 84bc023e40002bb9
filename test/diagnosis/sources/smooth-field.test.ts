import { expect, test } from "vitest";
import { addWaves, smoothColumns, smoothField } from "../../../src/diagnosis/sources/smooth-field.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

test("the waves' matrix and their sums are the cosine series, at several heights", () => {
  const [random, count, height] = [seededRandom(2), 37, 0.002];
  const points = new Float64Array(3 * count).map(
    (_, i) => [0.03, 0.02, height][i % 3] * (random() + Number(i % 3 === 2)),
  );
  const pointOf = new Int32Array(3 * count).map((_, row) => Math.floor(row / 3));
  const probes = { points, pointOf, directions: new Float64Array(9 * count).map((_, i) => Number((i % 9) % 4 === 0)) };
  const smooth = smoothField({ min: [0, 0], max: [0.03, 0.02] }, probes, height, 100);
  const { window, waves } = smooth;
  const seriesAt = (row, { axis, orders, sloped }) => {
    const point = points.subarray(3 * pointOf[row]);
    const [u, v] = [0, 1].map((i) =>
      Math.cos((Math.PI * orders[i] * (point[i] - window.min[i])) / (window.max[i] - window.min[i])),
    );
    return axis === row % 3 ? u * v * (sloped ? point[2] / height - 1 : 1) : 0;
  };
  const matrix = new Float64Array(pointOf.length * waves.length);
  smoothColumns(
    matrix,
    smooth,
    probes,
    new Float64Array(pointOf.length).fill(2),
    waves.map(() => 0.5),
  );
  expect(waves.some(({ sloped }) => sloped)).toBe(true);
  expect(
    errorDb(
      matrix,
      matrix.map((_, i) => seriesAt(i % pointOf.length, waves[Math.floor(i / pointOf.length)])),
    ),
  ).toBeLessThan(-240);

  const sets = [0, 1].map(() => new Float64Array(2 * waves.length).map(() => gaussian(random)));
  const fields = sets.map(() => new Float64Array(6 * count));
  addWaves(fields, smooth, sets, points);
  for (const [set, field] of fields.entries()) {
    const expected = field.map((_, i) =>
      waves.reduce((sum, wave, w) => sum + sets[set][2 * w + (i & 1)] * seriesAt(i >> 1, wave), 0),
    );
    expect(errorDb(field, expected)).toBeLessThan(-120);
  }
});
