import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cross, range, sum } from "d3-array";
import { expect, test } from "vitest";
import { bundledCase } from "../../../bench/antennas/cases.js";
import { syntheticScan, WAVELENGTH } from "../../../bench/antennas/synthetic.js";
import { farField } from "../../../pipelines/farfield/farfield.js";
import { polarisationColumns } from "../../../pipelines/farfield/files.js";
import { beamFacts } from "../../../pipelines/farfield/summary.js";
import { farFieldPage } from "../../../pipelines/reports/farfield/page.js";
import { writePatterns } from "../../../src/formats/pattern/write.js";
import { readPatterns } from "../../../src/formats/scan/read.js";
import { DEGREE } from "../../../src/numerics/units.js";
import { directionAt } from "../../../src/scan/coordinates.js";
import { folderWith, refusal } from "../../formats/support.js";
import { cube, FREQUENCY, K, mapOf, plane, scanOf, sphere, Z0 } from "../../support/antennas.js";
import { describeInBrowser, withPage } from "../../support/browser.js";

const E = ["etheta", "ephi"];
const dipoleScan = (moment, frequency = FREQUENCY) =>
  scanOf(mapOf([{ at: [0, 0, 0], along: [0, 0, 1], moment: [moment, 0] }], sphere(6, 0.4), E, frequency));
const reference = { scan: dipoleScan(1), gainDbi: 1.76, uncertaintyDb: 0.3 };
const factsOf = ({ summary }) => Object.fromEntries(beamFacts(summary));

test("a dipole that loses half its power has that gain and efficiency in each kind of file", async () => {
  const { frequencies, warnings } = await farField(dipoleScan(Math.SQRT1_2), { reference, stepDeg: 90 });
  const [field] = frequencies;
  expect(warnings.join()).not.toMatch(/exceeds/);
  expect(factsOf(field)).toMatchObject({ Gain: "-1.25 dBi ± 0.30 dB", Efficiency: "50.0 %" });
  const texts: Record<string, string> = {};
  for (const kind of ["csv", "ffe", "ffs"]) {
    const path = join(folderWith({}), `pattern.${kind}`);
    writePatterns(path, [field.pattern]);
    texts[kind] = readFileSync(path, "utf8");
    const [read] = await readPatterns(path);
    expect(Math.max(...read.eTheta)).toBeCloseTo(Math.max(...field.pattern.eTheta), 2);
  }

  const [names, ...rows] = texts.csv.split("\n").map((line) => line.split(","));
  const broadside = rows.find((row) => row[1] === "90");
  for (const [name, value] of Object.entries({
    directivity_dbi: 1.76,
    gain_dbi: -1.25,
    gain_error_db: 0.3,
    efficiency: 0.5,
  }))
    expect(Number(broadside[names.indexOf(name)]), name).toBeCloseTo(value, 2);

  expect(texts.ffe).toMatch(/Gain uncertainty: 0\.30 dB.*Efficiency: 0\.[45].*Result Type: Gain.*"Gain\(Total\)"/s);
  expect(Number(texts.ffe.match(/^ 9\.0e\+1 .* (\S+)$/m)[1])).toBeCloseTo(-1.25, 2);

  const [radiated, accepted] = texts.ffs
    .split(/Radiated.*\n/)[1]
    .split("\n")
    .map(Number);
  const textbook = (Z0 * K * K) / (12 * Math.PI);
  expect(radiated / textbook).toBeCloseTo(0.5, 3);
  expect(accepted / textbook).toBeCloseTo(1, 3);
});

test.each([
  ["antenna's", 2, 1.76],
  ["reference's", 0.01, 30],
])("the %s gain is challenged when it exceeds the directivity", async (whose, moment, gainDbi) => {
  const { frequencies, warnings } = await farField(dipoleScan(moment), {
    reference: { ...reference, gainDbi },
    stepDeg: 90,
  });
  expect(warnings.filter((text) => text.includes("exceeds its directivity of 1.76"))).toEqual([
    expect.stringContaining(whose),
  ]);
  expect(factsOf(frequencies[0]).Gain).toMatch(/cannot be right/);
  expect(factsOf(frequencies[0])).not.toHaveProperty("Efficiency");
});

test("a scan of one polarisation states no cross-polar level and no axial ratio", async () => {
  const scan = scanOf(mapOf([{ at: [0.01, 0, 0], along: [1, 0, 0] }], plane(12, 0.04, 0.12), ["hy"]));
  const result = await farField(scan, { box: cube(0.03), stepDeg: 90 });
  const [field] = result.frequencies;
  expect(field.summary).toMatchObject({ cross_polar_db: null, axial_ratio_db: null, sense: null });
  expect(Object.keys(polarisationColumns(field))).toEqual(["co_re", "co_im", "valid"]);
  expect(await farFieldPage(result, "one")).not.toMatch(/cross-polar|axial ratio/i);
});

test("the strongest direction of a beam that is cut off is a valid one", async () => {
  const { box, scan } = await bundledCase("yagi");
  const [{ summary, region }] = (await farField(await scan("plane"), { box, stepDeg: 90 })).frequencies;
  expect(summary.beam_cut_off).toBe(true);
  expect(region.contains(directionAt(summary.peak_theta_deg * DEGREE, summary.peak_phi_deg * DEGREE))).toBe(true);
});

test("a back lobe is not taken for a side lobe", async () => {
  // Each pair gives 1.4 forwards and 0.6 backwards. Along y, six of them have the first side lobe of a uniform line.
  const sources = cross(range(-2.5, 3), [-0.5, 0.5], [0, 1], (j, i, back) => ({
    at: [0.05 * i, 0.05 * j, -0.025 * back],
    along: [1, 0, 0],
    moment: back ? [0, 0.4] : [1, 0],
  }));
  const [{ summary }] = (await farField(scanOf(mapOf(sources, sphere(20, 0.6), E)), { stepDeg: 90 })).frequencies;
  expect(summary.back_lobe_db).toBeCloseTo(20 * Math.log10(0.6 / 1.4), 1);
  expect(summary.side_lobe_db).toBeCloseTo(-12.43, 1);
});

test("a tapered aperture on a dense, noisy sphere keeps its directivity", async () => {
  // In wavelengths. The weak rim lies in degrees whose power as a whole is below the noise.
  const cells = cross(range(-7, 7.1, 0.5), range(-7, 7.1, 0.5), (x, y) => ({
    x,
    y,
    size: Math.exp(-(x * x + y * y) / 9),
  }));
  const mutualResistance = (a, b) => {
    const distance = Math.hypot(a.x - b.x, a.y - b.y);
    const [u, along] = [2 * Math.PI * distance, ((a.x - b.x) / distance) ** 2];
    const reactive = Math.cos(u) / u ** 2 - Math.sin(u) / u ** 3;
    return a === b ? 1 : 1.5 * (((1 - along) * Math.sin(u)) / u + (1 - 3 * along) * reactive);
  };
  const power = sum(cells, (a) => sum(cells, (b) => a.size * b.size * mutualResistance(a, b)));
  const truth = 10 * Math.log10((1.5 * sum(cells, ({ size }) => size) ** 2) / power);
  const sources = {
    dipoles: {
      positions: Float64Array.from(cells.flatMap(({ x, y }) => [x * WAVELENGTH, y * WAVELENGTH, 0])),
      directions: Float64Array.from(cells.flatMap(() => [1, 0, 0])),
      kinds: new Uint8Array(cells.length),
    },
    moments: Float64Array.from(cells.flatMap(({ size }) => [size, 0])),
  };
  const [{ summary }] = (await farField(syntheticScan(sources, sphere(80, 3), E, 27), { stepDeg: 90 })).frequencies;
  expect(Math.abs(summary.directivity_dbi - truth)).toBeLessThan(0.03);
});

test("a box that was given in mm is told that the library takes metres", async () => {
  expect(await refusal(() => farField(dipoleScan(1), { box: cube(30) }))).toMatch(/`box` is in metres/);
});

describeInBrowser("the page", () => {
  test("of seven frequencies prints on at most five sheets, with its inputs", async () => {
    const scan = scanOf(...range(7).flatMap((i) => dipoleScan(1, FREQUENCY * (1 + i / 10)).maps));
    const result = await farField(scan, { box: cube(0.002), stepDeg: 90 });
    const inputs = { files: { scan: [{ path: "seven.csv", sha256: "c0ffee" }] } };
    const folder = folderWith({ "page.html": await farFieldPage(result, "seven", inputs) });
    await withPage(join(folder, "page.html"), async (page) => {
      expect(await page.innerText("main")).toMatch(/seven\.csv\s+c0ffee.*boxMm = \[-2,-2,-2,2,2,2\]/s);
      const sheets = (await page.pdf({ format: "A4" })).toString("latin1").match(/\/Type \/Page\b/g);
      expect(sheets.length).toBeLessThanOrEqual(5);
    });
  });
});
