import { expect, test } from "vitest";
import { sphereGrid } from "../../../src/em/farfield/radiation.js";
import { planeWaveFit } from "../../../src/em/inverse/plane-wave-fit.js";
import { errorDb, norm } from "../../../src/numerics/linalg/vector.js";
import { seededRandom } from "../../../src/numerics/random.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { refusal } from "../../formats/support.js";
import { allProbes, gridPoints, mapOf, patternPair, plane, sphere } from "../../support/antennas.js";

/** A binomial array has no side lobe, so a finite plane holds nearly all of its field. */
const TAPER = [1, 4, 6, 4, 1];
const ARRAY = TAPER.flatMap((a, i) =>
  TAPER.map((b, j) => ({ at: [0.05 * i - 0.09, 0.05 * j - 0.1, 0], along: [0.6, 0.8, 0], moment: [a * b, 0] })),
);
const BOX = { min: [-0.09, -0.1, 0], max: [0.11, 0.1, 0] };
const scanAt = (z, components = ["ex", "ey"]) => mapOf(ARRAY, plane(24, 0.035, z), components);
const SCAN = scanAt(0.1);

function errorAt(map, z) {
  const { probes, values } = readingsOf(mapOf(ARRAY, plane(7, 0.033, z), Object.keys(map.components)));
  return errorDb(planeWaveFit(map, BOX).fieldAt(probes), values);
}

test.each([[["ex", "ey"]], [["hx", "hy"]]])(
  "the far field from %j has the closed form's magnitude and phase",
  (components) => {
    const pattern = planeWaveFit(scanAt(0.1, components), BOX).radiation().pattern(sphereGrid(18));
    expect(errorDb(...patternPair(ARRAY, pattern, (theta) => theta < 0.9))).toBeLessThan(-45);
    expect(norm(patternPair(ARRAY, pattern, (theta) => theta > 1.6)[0])).toBe(0);
  },
);

test("the field is carried outwards and inwards, to points off the grid, on either side", () => {
  expect(errorAt(SCAN, 0.25)).toBeLessThan(-45);
  expect(errorAt(SCAN, 0.08)).toBeLessThan(-45);
  expect(errorAt(scanAt(-0.1), -0.25)).toBeLessThan(-45);
});

test("a checkerboard and scattered points are regridded first", () => {
  const half = (values, kept) =>
    values.map((value, i) => (((i >> 1) + Math.floor(i / 48)) % 2 === kept ? value : Number.NaN));
  const checkerboard = { ...SCAN, components: { ex: half(SCAN.components.ex, 0), ey: half(SCAN.components.ey, 1) } };
  const random = seededRandom(1);
  const scattered = gridPoints("cartesian", 600, 1, () => [0.7 * random() - 0.35, 0.7 * random() - 0.35, 0.1]);
  expect(errorAt(checkerboard, 0.2)).toBeLessThan(-35);
  expect(errorAt(mapOf(ARRAY, scattered, ["ex"]), 0.2)).toBeLessThan(-35);
});

test("exp(-jwt) data gets the warning, and exp(+jwt) data none", () => {
  const map = mapOf([{ at: [0, 0, 0], along: [1, 0, 0] }], SCAN, ["ex"]);
  const conjugate = { ...map, components: { ex: map.components.ex.map((value, i) => (i & 1 ? -value : value)) } };
  expect(planeWaveFit(conjugate, BOX).warnings.join()).toContain("`conjugate`");
  expect([map, SCAN].flatMap((sound) => planeWaveFit(sound, BOX).warnings)).toEqual([]);
});

test("what plane waves cannot do is refused", async () => {
  const { fieldAt } = planeWaveFit(SCAN, BOX);
  expect(await refusal(() => planeWaveFit(mapOf(ARRAY, sphere(4, 1), ["ephi"]), BOX))).toMatch(/area of a plane/);
  expect(
    await refusal(() =>
      planeWaveFit(
        mapOf(
          ARRAY,
          gridPoints("cartesian", 9, 1, (i) => [i / 50, 0, 0.1]),
          ["ex"],
        ),
        BOX,
      ),
    ),
  ).toMatch(/area of a plane/);
  expect(await refusal(() => fieldAt(allProbes([[0, 0, -0.1]])))).toMatch(/behind/);
  expect(await refusal(() => fieldAt(allProbes([[0, 0, 0.2]])))).toMatch(/no ez/);
});
