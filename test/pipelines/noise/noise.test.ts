import { expect, test } from "vitest";
import { addNoise } from "../../../pipelines/noise/add-noise.js";
import { analyseNoise } from "../../../pipelines/noise/analyse-noise.js";
import { noiseFiles } from "../../../pipelines/reports/noise.js";
import { errorDb, norm, scaled } from "../../../src/numerics/linalg/vector.js";
import { seriesOf, withSeries } from "../../../src/scan/noise/generate.js";
import { selectPoints } from "../../../src/scan/select.js";
import { BOX, checkerboard, fieldOn, plane, scanOf, sphere } from "../../support/sampling.js";

const clean = fieldOn(plane());
const repeats = (map, count, options) =>
  Array.from({ length: count }, (_, seed) => addNoise(scanOf(map), { ...options, seed }));

test.each(["white", "flicker"])("%s noise is seeded, has the stated power and leaves gaps alone", (kind) => {
  const board = checkerboard(clean);
  const [first, second] = repeats(board, 2, { snrDb: 30, kind });
  expect(errorDb(seriesOf(first.maps[0]), seriesOf(board))).toBeCloseTo(-30, 9);
  expect(checkerboard(first.maps[0])).toEqual(first.maps[0]);
  expect(addNoise(scanOf(board), { snrDb: 30, kind, seed: 0 })).toEqual(first);
  expect(second).not.toEqual(first);
});

test.each([10, 40])("an SNR of %i dB is found through a drift of gain and phase", (snrDb) => {
  const scans = repeats(clean, 3, { snrDb }).map(({ maps: [map] }, i) =>
    scanOf(withSeries(map, scaled(seriesOf(map), [1.1 ** i * Math.cos(i), 1.1 ** i * Math.sin(i)]))),
  );
  const {
    frequencies: [found],
    mean,
  } = analyseNoise(scans);
  expect(Math.abs(found.snrDb - snrDb)).toBeLessThan(0.3);
  expect((1 - Math.sqrt(found.coherence)) * (1 + 10 ** (snrDb / 10))).toBeCloseTo(1, 1);
  expect(Math.atan2(found.gains[2][1], found.gains[2][0])).toBeCloseTo(2, 1);
  expect(Math.abs(errorDb(seriesOf(mean.maps[0]), seriesOf(clean)) + snrDb + 10 * Math.log10(3))).toBeLessThan(0.5);
});

test("the corner frequency tells flicker noise from white", () => {
  const [white, flicker] = ["white", "flicker"].map(
    (kind) => analyseNoise(repeats(clean, 3, { snrDb: 30, kind })).frequencies[0].floor,
  );
  expect(white.flicker / white.white).toBeLessThan(0.005);
  expect(flicker.flicker / flicker.white).toBeGreaterThan(0.5);
});

test("the pattern's band is the size of its true error, and the files hold it", async () => {
  const analysis = analyseNoise(repeats(fieldOn(sphere(9)), 2, { snrDb: 25 }), { box: BOX, names: ["<b>.csv", "b"] });
  const { pattern, sigmaTheta, sigmaPhi, currents } = analysis.frequencies[0].band;
  // A million wavelengths away, the phase is back to zero and the field is the pattern over the distance.
  const far = (1e6 * 299_792_458) / 3e9;
  const points = Float64Array.from([...pattern.theta].flatMap((theta, i) => [far, theta, pattern.phi[i]]));
  const { etheta, ephi } = fieldOn({ coordinates: "spherical", points }).components;
  const error = Math.hypot(
    ...[
      [pattern.eTheta, etheta],
      [pattern.ePhi, ephi],
    ].map(([ours, exact]) => norm(ours.map((v, i) => v - far * exact[i]))),
  );
  expect(Math.abs(20 * Math.log10(error / Math.hypot(norm(sigmaTheta), norm(sigmaPhi))))).toBeLessThan(3);
  expect(norm(currents.sigmas)).toBeGreaterThan(0);
  expect(norm(currents.sigmas)).toBeLessThan(norm(currents.moments));

  const files = await noiseFiles(analysis);
  expect(JSON.parse(files["noise.json"]).frequencies[0].snr_db).toBeCloseTo(25, 0);
  expect(files["pattern-band.csv"].split("\n")[1].split(",").map(Number).slice(7)).toEqual([
    sigmaTheta[0],
    sigmaPhi[0],
  ]);
  expect(files["current-band.csv"].trim().split("\n")).toHaveLength(1 + currents.positions.length / 3);
  expect(files["index.html"]).toContain("&lt;b&gt;.csv");
});

test("copies, and scans of different fields, get warnings", () => {
  expect(analyseNoise([scanOf(clean), scanOf(clean)]).mean.warnings).toEqual([expect.stringMatching(/copies/)]);
  expect(analyseNoise(repeats(clean, 2, { snrDb: -10 })).mean.warnings).toEqual([
    expect.stringMatching(/hardly agree/),
  ]);
});

test.each([
  [/two or more scans/, []],
  [/scan 2: .* has other points/, [fieldOn(plane(20))]],
  [/lacks that frequency/, [fieldOn(plane(), 2e9)]],
  [/other gaps/, [checkerboard(clean)]],
  [/field is zero/, [withSeries(clean, seriesOf(clean).fill(0))]],
])("bad repeats are refused: %s", (message, others) => {
  expect(() => analyseNoise([clean, ...others].map((map) => scanOf(map)))).toThrow(message);
});

test("too short a scan is refused", () => {
  expect(() => analyseNoise(repeats(selectPoints(clean, [1, 2, 3]), 2, { snrDb: 20 }))).toThrow(/fewer than 16/);
});

test("a repeat may list its points in another order", () => {
  const scans = repeats(clean, 2, { snrDb: 30 });
  const count = clean.points.length / 3;
  const backwards = selectPoints(
    scans[1].maps[0],
    Array.from({ length: count }, (_, i) => count - 1 - i),
  );
  expect(analyseNoise([scans[0], scanOf(backwards)]).frequencies).toEqual(analyseNoise(scans).frequencies);
});
