import { join } from "node:path";
import { expect, test } from "vitest";
import { bundledCase, patternError, stepOf } from "../../../bench/antennas/cases.js";
import { patchArray, squarePlane, syntheticScan, truthOf } from "../../../bench/antennas/synthetic.js";
import { farField } from "../../../pipelines/farfield/farfield.js";
import { beamFacts } from "../../../pipelines/farfield/summary.js";
import { reconstruct } from "../../../pipelines/reconstruct/reconstruct.js";
import { farFieldPage } from "../../../pipelines/reports/farfield/page.js";
import { readPatterns, readScan } from "../../../src/formats/scan/read.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { folderWith, refusal } from "../../formats/support.js";
import {
  antennaFile,
  cube,
  FREQUENCY,
  gridPoints,
  K,
  mapOf,
  patternPair,
  plane,
  scanOf,
  sphere,
  Z0,
} from "../../support/antennas.js";
import { describeInBrowser, withPage } from "../../support/browser.js";

const E = ["etheta", "ephi"];
const factsOf = ({ summary }) => Object.fromEntries(beamFacts(summary));

test("a directive probe is taken out of a sphere by its pattern", async () => {
  const { box, scan, truth } = await bundledCase("probed");
  const probePattern = await readPatterns(antennaFile("probed", "probe.csv.gz"));
  const { frequencies, warnings } = await farField(await scan("sphere"), { box, probePattern, stepDeg: 3 });
  expect(patternError(frequencies[0].pattern, truth, 180, true)).toBeLessThan(-55);
  expect([frequencies[0].summary.method, warnings]).toEqual(["spherical", []]);
});

test("a probe's null within the scan is reported", async () => {
  const probePattern = await readPatterns(antennaFile("probed", "probe.csv.gz"));
  const scan = scanOf(mapOf([{ at: [0, 0, 0], along: [1, 0, 0] }], plane(5, 0.05, 0.04), ["ex"], 1e10));
  expect((await farField(scan, { box: cube(0), probePattern, stepDeg: 90 })).warnings.join()).toMatch(/null 6\d° off/);
  expect(await refusal(() => farField(scanOf({ ...scan.maps[0], frequency: 9e9 }), { probePattern }))).toMatch(
    /no data at 9 GHz/,
  );
});

test("NEC2's sphere takes spherical waves by default, and its noisy plane is iterated for", async () => {
  const { box, scan, truth } = await bundledCase("array");
  for (const [name, method, limit, target] of [
    ["sphere", "spherical", 180, -65],
    ["plane", "dipoles", 55, -53],
  ]) {
    const [{ pattern, summary }] = (await farField(await scan(name), { box, stepDeg: stepOf(truth) })).frequencies;
    expect(summary.method).toBe(method);
    expect(patternError(pattern, truth, limit)).toBeLessThan(Math.min(target, summary.pattern_error_db));
  }
});

test("a sparse sphere is called doubtful, and the true directivity lies within the stated error", async () => {
  const box = { min: [-0.085, -0.085, -0.04], max: [0.085, 0.085, 0.04] };
  const { frequencies, warnings } = await farField(await readScan(antennaFile("sparse", "sphere.csv.gz")), {
    box,
    stepDeg: 90,
  });
  const [{ summary }] = frequencies;
  expect(Math.abs(summary.directivity_dbi - 21.52)).toBeLessThan(summary.directivity_error_db);
  expect(summary.valid).toMatch(/^doubtful/);
  expect(warnings.join()).toMatch(/undersampled.*too few samples/);
});

test("the yagi's beam is called cut off, with no directivity, and its noise gives a close bound", async () => {
  const { box, scan, truth } = await bundledCase("yagi");
  const [field] = (await farField(await scan("plane-checkerboard-30db"), { box, stepDeg: 5 })).frequencies;
  expect(factsOf(field).Beam).toMatch(/cut off/);
  expect(JSON.stringify(factsOf(field))).not.toContain("dBi");
  const margin = field.summary.pattern_error_db - patternError(field.pattern, truth, 80);
  expect(margin).toBeGreaterThan(0);
  expect(margin).toBeLessThan(10);
});

test("a scan of one component is told so, and is not called doubtful for the other", async () => {
  const scan = scanOf(mapOf([{ at: [0.01, 0, 0], along: [1, 0, 0] }], plane(12, 0.04, 0.12), ["hy"]));
  const { frequencies, warnings } = await farField(scan, { box: cube(0.03), stepDeg: 90 });
  expect(frequencies[0].summary.pattern_error_db).toBeLessThan(-40);
  expect(warnings.join()).toMatch(/Only hy was scanned/);
});

const dipole = (size) => [{ at: [0, 0, 0], along: [1, 0, 0], moment: [size, 0] }];
const HUYGENS = [...dipole(0.5), { at: [0, 0, 0], along: [0, 1, 0], moment: [0.5, 0], magnetic: true }];

test("a Huygens source that takes half a dipole's power for the same field has 3 dB more gain", async () => {
  // Fed alike, a lossless antenna radiates the same power: the source's moments are then √2 larger.
  const fed = HUYGENS.map((source) => ({ ...source, moment: [Math.SQRT1_2, 0] }));
  const reference = {
    scan: scanOf(mapOf(dipole(1), sphere(6, 0.5), E)),
    gainDbi: [
      { frequency: FREQUENCY - 1e8, gainDbi: 1.26 },
      { frequency: FREQUENCY + 1e8, gainDbi: 2.26 },
    ],
  };
  const scan = scanOf(mapOf(fed, sphere(6, 0.3), E));
  const [{ summary }] = (await farField(scan, { reference, calibrated: true, stepDeg: 90 })).frequencies;
  const dbm = 30 + 10 * Math.log10((Z0 * K * K) / (12 * Math.PI));
  expect(summary.gain_dbi).toBeCloseTo(4.77, 1);
  expect(summary.radiated_power_dbm).toBeCloseTo(dbm, 1);
  expect(summary.eirp_dbm).toBeCloseTo(dbm + 4.77, 1);
  const short = { ...reference, gainDbi: reference.gainDbi.slice(1) };
  expect(await refusal(() => farField(scan, { reference: short }))).toMatch(/do not reach/);
});

const PAIR = [
  { at: [0.03, 0.01, 0], along: [0, 1, 0] },
  { at: [-0.02, 0, 0], along: [0, 1, 0], moment: [0.5, 0.5] },
];
test.each([
  ["a plane", plane(16, 0.03, 0.08), ["hx", "hy"], (theta) => theta < 1, -45],
  ["a plane below", plane(16, 0.03, -0.08), ["hx", "hy"], (theta) => theta > 2.1, -45],
  [
    "a cylinder",
    gridPoints("cylindrical", 16, 17, (i, j) => [0.2, (i * Math.PI) / 8, 0.04 * (j - 8)]),
    ["ez", "ephi"],
    (theta) => Math.sin(theta) > 0.7,
    -30,
  ],
])("without a box, %s shows the sources, and the result says so", async (_, points, components, keep, limit) => {
  const { frequencies, warnings } = await farField(scanOf(mapOf(PAIR, points, components)), { stepDeg: 15 });
  expect(errorDb(...patternPair(PAIR, frequencies[0].pattern, keep))).toBeLessThan(
    Math.min(limit, frequencies[0].summary.pattern_error_db),
  );
  const corners = warnings[0].match(/`box: (.*)`, which was assumed/)[1].match(/-?[\d.]+(e-\d+)?/g);
  expect(frequencies[0].summary.assumed_box_mm).toEqual(corners.map((metres) => expect.closeTo(1000 * metres, 1)));
});

test("a close, coarse scan of a patch array is carried outwards as well as plane waves carry it", async () => {
  const sources = patchArray(5);
  const [scan, truth] = [0.05, 0.15].map((z) => syntheticScan(sources, squarePlane(33, 0.11, z), ["ex", "ey"], 80));
  const [dipoles, pws] = await Promise.all(
    ["dipoles", "pws"].map(async (method) => {
      const { maps } = (await reconstruct(scan, truth.maps[0], { box: truthOf(sources, 2).box, method })).scan;
      return errorDb(readingsOf(maps[0]).values, readingsOf(truth.maps[0]).values);
    }),
  );
  expect(dipoles).toBeLessThan(Math.min(-20, pws + 0.5));
});

describeInBrowser("the page", () => {
  test("has the mode spectrum and the figures over frequency, and a pattern that turns", async () => {
    const scan = scanOf(...[1, 1.2].map((factor) => mapOf(PAIR, sphere(12, 0.3), E, factor * FREQUENCY)));
    const folder = folderWith({ "page.html": await farFieldPage(await farField(scan, { stepDeg: 90 }), "pair") });
    await withPage(join(folder, "page.html"), async (page) => {
      expect(await page.innerText("main")).toMatch(/Over frequency.*Beamwidth along θ.*The mode spectrum/s);
      const canvas = page.locator("canvas.solid").first();
      const picture = () => canvas.evaluate((element) => element.toDataURL());
      for (const turn of [
        () => canvas.press("ArrowLeft"),
        () => canvas.dragTo(canvas, { targetPosition: { x: 9, y: 9 } }),
      ]) {
        const before = await picture();
        await turn();
        await expect.poll(picture, { timeout: 10_000 }).not.toBe(before);
      }
    });
  });
});
