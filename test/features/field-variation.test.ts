import { expect, it } from "vitest";
import { fieldVariation, planeMisfit } from "../../features/field-variation.js";

const surface = (height) => Float64Array.from({ length: 25 }, (_, i) => height((i % 5) - 2, Math.floor(i / 5) - 2));

it("finds no misfit on a plane, at the edges and corners too", () => {
  const plane = surface((x, y) => 9 + 2 * x - y);
  for (let i = 0; i < 25; i++) expect(planeMisfit(plane, 5, i % 5, Math.floor(i / 5))).toBeCloseTo(0, 12);
});

it("matches the closed form on a quadratic, whatever its slope", () => {
  // a·x² + b·y² + c·xy misses by |a| twice, |b| twice, |a + b + c| twice and |a + b - c| twice.
  const quadratic = surface((x, y) => 3 * x * x - y * y + 5 * x * y + 7 * x);
  expect(planeMisfit(quadratic, 5, 1, 3)).toBeCloseTo(2 * (3 + 1 + 7 + 3), 12);
});

it("shares out a spike as worked by hand, from the magnitudes alone", () => {
  // The spike misses by 8. A neighbour's plane takes a slope of 1/6 towards it, and then misses by 5/3.
  const phasors = Float64Array.from(
    { length: 98 },
    (_, n) => (n >> 1 === 24 ? 2 : 1) * Math.cos((n >> 1) + ((n % 2) * Math.PI) / 2),
  );
  const shares = fieldVariation(phasors, { columns: 7 });
  const total = 8 + 8 * (5 / 3);
  expect([shares[24], shares[25], shares[32], shares[0]]).toEqual(
    [8, 5 / 3, 5 / 3, 0].map((misfit) => expect.closeTo(misfit / total, 12)),
  );
});

it("passes over cells without a value, and a field of zeros", () => {
  const plane = surface((x, y) => (x === 1 && y === 0 ? Number.NaN : 9 + x + y));
  expect([planeMisfit(plane, 5, 2, 2), planeMisfit(plane, 5, 3, 2)]).toEqual([expect.closeTo(0, 12), 0]);
  expect([...fieldVariation(new Float64Array(8), { columns: 2 })]).toEqual([0, 0, 0, 0]);
});
