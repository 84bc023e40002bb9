import { expect, test } from "vitest";
import { sample } from "../../pipelines/sample/sample.js";
import { rankCells, scatteredVariation, surfaceGradient } from "../../src/sampling/thesis.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { tessellate } from "../../src/scan/interpolation/tessellation.js";
import { selectPoints } from "../../src/scan/select.js";
import { plane, scanOf, sphere } from "../support/sampling.js";

const PLANE = { shape: "plane", normal: "z", level: 0.03 };

function mapOf(set, field) {
  const points = cartesianPoints(set);
  const hx = new Float64Array((2 * points.length) / 3).map((_, i) =>
    i % 2 ? 0 : field(...points.subarray(1.5 * i, 1.5 * i + 3)),
  );
  return { ...set, frequency: 3e9, components: { hx } };
}

function shareWhere({ route }, inside) {
  const points = cartesianPoints(route);
  const all = Array.from({ length: points.length / 3 }, (_, i) => points.subarray(3 * i, 3 * i + 3));
  return all.filter((point) => inside(...point)).length / all.length;
}

test("cells rank by (1 + V)(1 + W)", () => {
  // G is 1.5 × 1.1, 1.3 × 1.3 and 1.2 × 1.6.
  expect(rankCells([5, 3, 2], [1, 3, 6])).toEqual([2, 1, 0]);
  expect(rankCells([1, 2], [0, 0])).toEqual([1, 0]);
});

test("field variation is zero on a slope, and eight times the height of a spike", () => {
  const slope = (x, y) => 2 + 3 * x - y;
  expect(Math.max(...scatteredVariation(mapOf(plane(5), slope), PLANE))).toBeLessThan(1e-9);
  const spiked = mapOf(plane(5), (x, y) => slope(x, y) + (Math.hypot(x, y) < 1e-9 ? 0.5 : 0));
  expect(scatteredVariation(spiked, PLANE)[12]).toBeCloseTo(4, 9);
});

test("the surface gradient of z on a sphere is sin θ", () => {
  const whole = mapOf(sphere(24), (_x, _y, z) => z);
  const map = selectPoints(
    whole,
    [...new Array(23 * 48 + 2).keys()].map((i) => i + 47),
  );
  const slopes = surfaceGradient(map, tessellate({ shape: "sphere", level: 0.3 }, cartesianPoints(map)));
  const errors = slopes.map((slope, i) => Math.abs(slope - Math.sin(map.points[3 * i + 1])));
  // Beside a pole the neighbours lie to one side, and the error is of first order in the step.
  expect(Math.max(...errors)).toBeLessThan(Math.PI / 24);
  expect(errors.toSorted((a, b) => a - b)[errors.length >> 1]).toBeLessThan((Math.PI / 24) ** 2);
});

test("the planar sampler starts on a 5 × 5 grid and gathers where the field bends", () => {
  const bump = mapOf(plane(45), (x, y) => Math.exp(-((x - 0.04) ** 2 + (y - 0.04) ** 2) / 0.02 ** 2));
  const run = sample(scanOf(bump), { strategy: "thesis", budget: 150 });
  expect(new Set(run.route.points.subarray(0, 75).filter((_, i) => i % 3 === 0)).size).toBe(5);
  // The quadrant is a quarter of the pool.
  expect(shareWhere(run, (x, y) => x > 0 && y > 0)).toBeGreaterThan(0.5);
});

test("the spherical sampler puts more points about a beam than opposite it", () => {
  const beam = mapOf(sphere(30), (x) => Math.exp(8 * (x / 0.3 - 1)));
  const run = sample(scanOf(beam), { strategy: "thesis", budget: 150 });
  expect(shareWhere(run, (x) => x > 0.15)).toBeGreaterThan(1.5 * shareWhere(run, (x) => x < -0.15));
});
