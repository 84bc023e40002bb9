import { expect, test } from "vitest";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import { sphericalCellAreas } from "../../src/sampling/thesis.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";

const total = (areas) => areas.reduce((sum, area) => sum + area, 0);
const at = (angles) =>
  cartesianPoints({
    coordinates: "spherical",
    points: Float64Array.from(angles.flatMap(([theta, phi]) => [2, theta, phi])),
  });

test("a grid's cells sum to 4π with a row on each pole and the seam twice", () => {
  const step = Math.PI / 12;
  const angles = Array.from({ length: 13 * 25 }, (_, i) => [step * Math.floor(i / 25), step * (i % 25)]);
  const areas = sphericalCellAreas(at(angles));
  expect(total(areas)).toBeCloseTo(4 * Math.PI, 9);
  expect(total(areas.subarray(0, 25)) / (2 * Math.PI * (1 - Math.cos(step / 2)))).toBeCloseTo(1, 1);
  expect(areas[6 * 25] + areas[6 * 25 + 24]).toBeCloseTo(areas[6 * 25 + 5], 9);
});

test("an octahedron's cells are equal", () => {
  const corners = Float64Array.of(1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1);
  for (const area of sphericalCellAreas(corners)) expect(area).toBeCloseTo((4 * Math.PI) / 6, 12);
});

test.each([
  ["the whole sphere", Math.PI],
  ["a cap", 1],
])("cells of points scattered over %s match a count of random directions", (_, reach) => {
  const random = seededRandom(3);
  const sites = at(Array.from({ length: 20 }, () => [reach * random(), 2 * Math.PI * random()]));
  const hits = new Float64Array(20);
  for (let draw = 0; draw < 20_000; draw++) {
    const [x, y, z] = [gaussian(random), gaussian(random), gaussian(random)];
    const along = hits.map((_, i) => x * sites[3 * i] + y * sites[3 * i + 1] + z * sites[3 * i + 2]);
    hits[along.indexOf(Math.max(...along))]++;
  }
  for (const [i, area] of sphericalCellAreas(sites).entries()) {
    expect(Math.abs(area / (4 * Math.PI) - hits[i] / 20_000)).toBeLessThan(0.01);
  }
});

test("too few points are refused", () => {
  expect(() => sphericalCellAreas(at([0, 1, 1, 2].map((theta) => [theta, 0])))).toThrow(/fewer than four/);
});
