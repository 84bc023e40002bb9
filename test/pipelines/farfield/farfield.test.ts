import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bundledCase, directivityOf, patternError } from "../../../bench/antennas/cases.js";
import { farField } from "../../../pipelines/farfield/farfield.js";
import { reconstruct } from "../../../pipelines/reconstruct/reconstruct.js";
import { farFieldPage } from "../../../pipelines/reports/farfield/page.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { bestGain, errorDb, scaled } from "../../../src/numerics/linalg/vector.js";
import { packagePath } from "../../../src/runtime/package.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { selectPoints } from "../../../src/scan/select.js";
import { refusal } from "../../formats/support.js";
import { cube, FREQUENCY, K, mapOf, patternPair, plane, scanOf, sphere } from "../../support/antennas.js";

describe("against NEC2, with default options and nothing fitted", () => {
  test.each([
    ["dipole", "plane", undefined, -40],
    ["dipole", "plane-checkerboard-30db", undefined, -33],
    ["yagi", "plane", "rwg", -40],
  ])("%s, %s, to the far field", async (name, scan, method, target) => {
    const antenna = await bundledCase(name);
    const { frequencies, warnings } = await farField(await antenna.scan(scan), {
      box: antenna.box,
      method,
      stepDeg: 5,
    });
    expect(patternError(frequencies[0].pattern, antenna.truth, 80)).toBeLessThan(target);
    expect(frequencies[0].summary.residual).toBeLessThan(scan === "plane" ? 0.001 : 0.035);
    expect(warnings.join()).not.toMatch(/conjugate|undersampled|unexplained|outside the box/);
  });

  test("yagi, from a ninth of the plane to the plane further out", async () => {
    const { box, scan } = await bundledCase("yagi");
    const [[map], [truth]] = [(await scan("plane")).maps, (await scan("plane-truth")).maps];
    const near = (i) => Math.hypot(map.points[3 * i], map.points[3 * i + 1]) < 0.06;
    const kept = [...Array(1600).keys()].filter((i) => near(i) || i % 23 === 0);
    const [ours] = (await reconstruct(scanOf(selectPoints(map, kept)), truth, { box })).scan.maps;
    expect(errorDb(readingsOf(ours).values, readingsOf(truth).values)).toBeLessThan(-50);
  });

  test("collinear, from the cylinder to the far field and its directivity", async () => {
    const { box, scan, truth } = await bundledCase("collinear");
    const { frequencies, warnings } = await farField(await scan("cylinder"), { box, stepDeg: 5 });
    const [{ pattern, summary }] = frequencies;
    expect(patternError(pattern, truth, 180)).toBeLessThan(-45);
    expect(Math.abs(directivityOf(pattern) - directivityOf(truth))).toBeLessThan(0.05);
    expect(Math.abs(summary.directivity_dbi - 10.88)).toBeLessThan(0.05);
    expect(warnings).toEqual([]);
  });
});

const HORN = packagePath("..", "shared", "outside", "lens-horn");
test.skipIf(!existsSync(HORN))(
  "the measured horn's plane 00 predicts plane 09 to -26 dB, and no worse than pws",
  async () => {
    const planeAt = (name) =>
      readScan(`${HORN}/Ku-band Plane ${name}.txt`, { component: "ex", scale: { z: 0.95 }, frequency: 15.2e9 });
    const [scan, [truth]] = [await planeAt("00"), (await planeAt("09")).maps];
    const errorOf = async (method) => {
      const result = await reconstruct(scan, truth, {
        method,
        box: { min: [-0.07, -0.07, -0.05], max: [0.07, 0.07, -0.05] },
      });
      const [ours, theirs] = [result.scan.maps[0], truth].map((map) => readingsOf(map).values);
      return errorDb(scaled(ours, bestGain(ours, theirs)), theirs);
    };
    expect(await errorOf(undefined)).toBeLessThan(Math.min(-26, await errorOf("pws")));
  },
);

const DIPOLE = [{ at: [0.002, 0, 0], along: [0, 1, 0] }];
const BOX = cube(0.003);
const SCAN = scanOf(mapOf(DIPOLE, sphere(6, 0.3), ["etheta", "ephi"]));

test("each frequency gets its own pattern, and the page shows them with the scan's name as text", async () => {
  const scan = scanOf(
    ...[1, 1.5].map((factor) => mapOf(DIPOLE, plane(9, 0.02, 0.06), ["hx", "hz"], factor * FREQUENCY)),
  );
  const result = await farField(scan, { box: BOX, stepDeg: 30 });
  for (const [i, factor] of [1, 1.5].entries()) {
    expect(
      errorDb(...patternPair(DIPOLE, result.frequencies[i].pattern, (theta) => theta < 1, factor * K)),
    ).toBeLessThan(-50);
  }
  const page = await farFieldPage(result, "<b>unit</b>");
  expect(page).toContain("&lt;b&gt;unit");
  for (const part of [/Electric current/g, /The L-curve/g, /What the sources leave/g, /The plane φ/g])
    expect(page.match(part)).toHaveLength(2);
  expect(page).toMatch(/class="invalid" d="M/);
});

test.each(["dipoles", "rwg"])("with %s, masking a cable leaves the antenna's own pattern", async (method) => {
  const [antenna, cable] = [
    { at: [0, 0, 0.07], along: [1, 0, 0] },
    { at: [0, 0, -0.07], along: [0, 0, 1], moment: [0, 0.7] },
  ];
  const scan = scanOf(mapOf([antenna, cable], sphere(12, 0.3), ["etheta", "ephi"]));
  const box = { min: [0, 0, -0.075], max: [0, 0, 0.075] };
  const errorWith = async (masks) =>
    errorDb(
      ...patternPair([antenna], (await farField(scan, { box, method, masks, stepDeg: 30 })).frequencies[0].pattern),
    );
  expect(await errorWith([{ min: [0, 0, -0.08], max: [0, 0, -0.001] }])).toBeLessThan(-16);
  expect(await errorWith(undefined)).toBeGreaterThan(-6);
});

test.each([
  [/undersampled: the step of 70 mm/, plane(9, 0.07, 0.1), BOX],
  [/edge is only \d+ dB below its peak/, plane(7, 0.02, 0.1), BOX],
  [
    /undersampled: .* independent waves, against 10 readings/,
    {
      coordinates: "cartesian",
      points: new Float64Array(30).map((_, i) => (i % 3 === 2 ? 0.2 : 0.2 * Math.sin(i * i))),
    },
    { min: [-0.06, -0.06, 0], max: [0.06, 0.06, 0] },
  ],
])("a poor scan gets a warning: %s", async (message, points, box) => {
  expect((await farField(scanOf(mapOf(DIPOLE, points, ["ey"])), { box, stepDeg: 90 })).warnings.join()).toMatch(
    message,
  );
});

test.each([
  [/without phase/, { ...SCAN, hasPhase: false }, {}],
  [/extent is missing/, scanOf(mapOf(DIPOLE, plane(4, 0.02, 0.1), ["ey"])), { box: undefined }],
  [/regular grid over a whole sphere/, scanOf(mapOf(DIPOLE, plane(4, 0.02, 0.1), ["ey"])), { method: "spherical" }],
  [/each describe the probe/, SCAN, { probeSizeMm: 2, probeWaveguide: "WR284" }],
  [/does not divide 180/, SCAN, { stepDeg: 7 }],
  [/over \d+ rows/, SCAN, { stepDeg: 0.01 }],
  [/`snrDb` does not apply to `method: "pws"`/, SCAN, { method: "pws", snrDb: 30 }],
  [/`edgeMm` does not apply to `method: "dipoles"`/, SCAN, { method: "dipoles", edgeMm: 3 }],
  [/both choose the weight/, SCAN, { snrDb: 30, weight: "gcv" }],
  [/holds no source/, SCAN, { masks: [cube(0.01, [1, 0, 0])] }],
  [/hold every source/, SCAN, { masks: [cube(1)] }],
  [/method: /, SCAN, { method: "magic" }],
])("a bad request is refused: %s", async (message, scan, options) => {
  expect(await refusal(() => farField(scan, { box: BOX, ...options }))).toMatch(message);
});

test("reconstruct refuses a method or a box that does not go with a board, and an empty request", async () => {
  const board = {
    outline: [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
    thickness: 0.001,
  };
  const at = plane(2, 0.01, 0.1);
  expect(await refusal(() => reconstruct(SCAN, at, { board, box: BOX }))).toMatch(/`box` does not apply to `board`/);
  expect(await refusal(() => reconstruct(SCAN, at, { board, method: "lcn" }))).toMatch(/aperture, rwg, pws/);
  expect(await refusal(() => reconstruct(SCAN, at, { box: BOX, method: "aperture" }))).toMatch(/Give `board`/);
  expect(await refusal(() => reconstruct(SCAN, plane(0, 1, 1), { box: BOX }))).toMatch(/0 rows/);
});
