import { expect, test } from "vitest";
import { createDiagnoser, loadDesign } from "../../../index.js";
import { thinned } from "../../../src/diagnosis/placement/thin.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { designFolder, keepPoints, named, scanOf, withMaps, withPoints, withValues } from "../../support/designs.js";

// Its outline is symmetric, and its walls are not. u05 lacks half of the barrel of V14.
const jog = await loadDesign(designFolder("jog"), "bench");
const diagnoser = await createDiagnoser(jog.board);
const [leaky, sound] = await Promise.all(["u05", "u02"].map((unit) => scanOf(jog, unit, "bench")));
const { x, y } = jog.board.vias.find(({ id }) => id === "V14");
const isNear = (point) => Math.hypot(point[0] - x, point[1] - y) < 0.0015;

test("the scans that the others are made from are judged rightly, each by itself", () => {
  expect(named(diagnoser.diagnose(leaky))).toEqual(["V14"]);
  expect(diagnoser.diagnose(sound)).toMatchObject({ verdict: "pass", compared_with: "Judged by itself." });
});

test.each(["u01", "u05"])(
  "%s does not pass when it is mirrored, though its leaks then lie over solid copper",
  async (unit) => {
    const mirrored = withMaps(
      withPoints(await scanOf(jog, unit, "bench"), ([x, y, z]) => [0.014 - x, y, z]),
      (map) => ({ ...map, components: { ...map.components, hx: map.components.hx.map((value) => -value) } }),
    );
    const { verdict, warnings } = diagnoser.diagnose(mirrored);
    expect(verdict).not.toBe("pass");
    expect(warnings.join()).toMatch(/mirrored|upside down/);
  },
);

test.each(["zero", "repeated"])("readings that are %s around an open via count as absent", (kind) => {
  const spoilt = withMaps(leaky, (map) => {
    const spoil = (given) => {
      const values = given.slice();
      for (let i = 2; i < values.length; i++)
        if (isNear(map.points.subarray(3 * (i >> 1)))) values[i] = kind === "zero" ? 0 : values[i - 2];
      return values;
    };
    return { ...map, components: { hx: spoil(map.components.hx), hy: spoil(map.components.hy) } };
  });
  const { verdict, vias } = diagnoser.diagnose(spoilt);
  expect([verdict, vias.find(({ id }) => id === "V14").status]).toEqual(["inconclusive", "untested"]);
});

test("a stricter coverage does not pass a scan that leaves out an open via", async () => {
  const holed = keepPoints(leaky, (point) => !isNear(point));
  expect((await createDiagnoser(jog.board, { minCoverage: 0.9 })).diagnose(holed).verdict).not.toBe("pass");
});

test("a fault that the whole lot shares is found, and said to be shared", async () => {
  const random = seededRandom(3);
  const rescanned = () => withValues(leaky, (values) => values.map((value) => value * (1 + 0.003 * gaussian(random))));
  const lot = await createDiagnoser(jog.board);
  lot.learnLot([leaky, rescanned(), rescanned(), rescanned(), sound]);
  const diagnosis = lot.diagnose(leaky);
  expect([named(diagnosis), diagnosis.compared_with]).toEqual([["V14"], "Compared with 4 other boards of the lot."]);
  expect(diagnosis.warnings.join()).toMatch(/V14.*whole lot may share a fault/);
  expect(named(lot.diagnose(sound))).toEqual([]);
});

test("a lot shows how much higher one of its boards lay", async () => {
  const lot = await createDiagnoser(jog.board);
  const scans = await Promise.all(["golden", "u01", "u02", "u05"].map((unit) => scanOf(jog, unit, "bench")));
  lot.learnLot(scans);
  const heights = scans.map((scan) => lot.diagnose(scan).bench.find(({ name }) => /^height against/.test(name)).value);
  // The bench lifts each board by up to a tenth of its 0.6 mm, and bows it by as much.
  expect(Math.max(...heights.map(Math.abs))).toBeLessThan(0.15);
  expect(Math.max(...heights) - Math.min(...heights)).toBeGreaterThan(0.02);
});

test("a scan at a thirtieth of its height is averaged down to a few points a height", () => {
  const count = 120;
  const points = Float64Array.from(
    { length: 3 * count ** 2 },
    (_, i) => [Math.floor(i / 3) % count, Math.floor(i / 3 / count), -30][i % 3],
  );
  const hx = Float64Array.from({ length: 2 * count ** 2 }, (_, i) => 1 + points[3 * (i >> 1) + (i & 1)]);
  const map = { frequency: 1e9, coordinates: "cartesian", points, components: { hx } } as const;
  const few = thinned(map, 30);
  expect(few.points.length / 3).toBe(121);
  for (const [i, value] of few.components.hx.entries())
    expect(value).toBeCloseTo(1 + few.points[3 * (i >> 1) + (i & 1)], 9);
  expect(thinned(map, 2)).toBe(map);
});
