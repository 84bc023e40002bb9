import { expect, test } from "vitest";
import { blend, facetOf } from "../../../src/em/mesh/mesh.js";
import { nearMoments } from "../../../src/em/sources/element.js";
import { quartered, SIX_POINTS, THREE_POINTS } from "../../../src/em/sources/quadrature.js";
import { staticSegment, staticTriangle } from "../../../src/em/sources/static-integrals.js";
import { errorDb, times } from "../../../src/numerics/linalg/vector.js";

const FACET = facetOf([
  [0, 0, 0],
  [1, 0, 0],
  [0.3, 0.8, 0],
]);
const BRUTE = [1, 2, 3, 4, 5, 6].reduce(quartered, SIX_POINTS);

function bruteMoments(k, point) {
  const moments = new Float64Array(24);
  for (let i = 0; i < BRUTE.length; i += 4) {
    const offset = blend(FACET.corners, BRUTE.subarray(i)).map((value, axis) => point[axis] - value);
    const r = Math.hypot(...offset);
    const g = [Math.cos(k * r), -Math.sin(k * r)].map((part) => (part * FACET.area * BRUTE[i + 3]) / (4 * Math.PI * r));
    const terms = [g, ...offset.map((along) => times(g, [-along / r ** 2, (-k * along) / r]))].flat();
    for (let at = 0; at < 24; at++) moments[at] += BRUTE[i + (at >> 3)] * terms[at % 8];
  }
  return moments;
}

test.each([
  ["three", THREE_POINTS, [1, 1, 0], 1 / 12],
  ["six", SIX_POINTS, [2, 1, 1], 1 / 180],
  ["quartered", quartered(SIX_POINTS), [4, 0, 0], 1 / 15],
])("the %s-point rule integrates a monomial of its degree", (_, rule, powers, exact) => {
  let sum = 0;
  for (let i = 0; i < rule.length; i += 4)
    sum += powers.reduce((term, power, c) => term * rule[i + c] ** power, rule[i + 3]);
  expect(sum).toBeCloseTo(exact, 13);
});

test.each([
  ["just above the middle", [0.4, 0.3, 0.03]],
  ["just below a side", [0.5, 0, -0.03]],
  ["above a corner", [1, 0, 0.05]],
  ["in the plane, on a side's prolongation", [1.2, 0, 0]],
  ["far away", [5, -3, 4]],
])("near-singular integrals match 24,576 points: %s", (_, point) => {
  const ours = new Float64Array(24);
  nearMoments(1.5, FACET, point, ours);
  expect(errorDb(ours, bruteMoments(1.5, point))).toBeLessThan(-55);
});

test("the singular integral at the centre of an equilateral triangle is √3·a·ln(2 + √3)", () => {
  const facet = facetOf([
    [0, 0, 0],
    [2, 0, 0],
    [1, Math.sqrt(3), 0],
  ]);
  for (const [potential] of staticTriangle(facet, facet.centre)) {
    expect(3 * potential).toBeCloseTo(2 * Math.sqrt(3) * Math.log(2 + Math.sqrt(3)), 12);
  }
});

test("the normal gradient jumps by 4π across the triangle, and is finite on a corner", () => {
  const normalPart = (z) => staticTriangle(FACET, [0.4, 0.3, z]).reduce((sum, [, gradient]) => sum + gradient[2], 0);
  expect(normalPart(-1e-9) - normalPart(1e-9)).toBeCloseTo(4 * Math.PI, 6);
  expect(staticTriangle(FACET, [1, 0, 0]).flat(2).every(Number.isFinite)).toBe(true);
});

test.each([[[0.3, 0.05, 0]], [[1.5, 0, 0]], [[-0.2, 0.1, 0.1]]])(
  "a line charge's field at %j matches the midpoint rule",
  (point) => {
    const sums = [
      [0, 0, 0],
      [0, 0, 0],
    ];
    for (let i = 0.5; i < 4000; i++) {
      const offset = [i / 4000 - point[0], -point[1], -point[2]];
      for (const [end, share] of [1 - i / 4000, i / 4000].entries()) {
        for (let axis = 0; axis < 3; axis++)
          sums[end][axis] += (share * offset[axis]) / Math.hypot(...offset) ** 3 / 4000;
      }
    }
    expect(
      errorDb(Float64Array.from(staticSegment([0, 0, 0], [1, 0, 0], point).flat()), Float64Array.from(sums.flat())),
    ).toBeLessThan(-110);
  },
);
