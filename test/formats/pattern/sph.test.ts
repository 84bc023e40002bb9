import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { patternOn, sphereGrid } from "../../../src/em/farfield/radiation.js";
import { writePatterns } from "../../../src/formats/pattern/write.js";
import { readPatterns } from "../../../src/formats/scan/read.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { FREQUENCY, K, patternPair, Z0 } from "../../support/antennas.js";
import { folderWith, refusal } from "../support.js";

// A dipole of 1 A·m radiates ηk²/12π watts, and a file holds the root of that over 4π. The signs are those of FEKO's exports.
const Q = Math.sqrt((Z0 * K * K) / (48 * Math.PI ** 2));
const H = Q * Math.SQRT1_2;
const header = (frequency) =>
  `A program\r\nA title\r\n 4 4 1 1 1\r\n ${frequency}\r\n 0 0 0 0 0\r\n 0 0 0 0 0\r\n \r\n \r\n`;
const body = (z, minus, plus) => ` 0 0\r\n 0 0 ${z}\r\n 1 0\r\n 0 0 ${minus}\r\n 0 0 ${plus}\r\n`;
const Z_DIPOLE = body(`${-Q} 0`, "0 0", "0 0");
const read = (text, options) => readPatterns(join(folderWith({ "a.sph": text }), "a.sph"), options);

test.each([
  [[0, 0, 1], header("Frequency = 2.99792458E+009 Hz") + Z_DIPOLE],
  [[1, 0, 0], header("Freq [GHz]: 2.99792458") + body("0 0", `${-H} 0`, `${H} 0`)],
  [[0, 1, 0], `${header("none")}${FREQUENCY}\n${body("0 0", `0 ${-H}`, `0 ${-H}`)}`],
  [[0, 0, 1], `${header("none")}Frequency ${FREQUENCY}\n${Z_DIPOLE}`],
])("the waves of a dipole along %s have its pattern, with its phase", async (along, text) => {
  const [pattern] = await read(text);
  expect(pattern.frequency).toBeCloseTo(FREQUENCY, 0);
  expect(errorDb(...patternPair([{ at: [0, 0, 0], along }], pattern, (theta) => theta % 0.5 < 0.04))).toBeLessThan(
    -150,
  );
});

test.each(["none", "3 GHz"])("each of several sets can be picked, where their headers say %s", async (stated) => {
  const text = [1, 2].map((size) => header(stated) + body(`${size} 0`, "0 0", "0 0")).join("");
  const peak = async (dataset) => Math.max(...(await read(text, { frequency: 3e9, dataset }))[0].eTheta.map(Math.abs));
  expect([(await peak("2")) / (await peak("1")), await peak(undefined)]).toEqual([2, await peak("1")]);
  expect(await refusal(peak("3"))).toMatch(/no dataset "3"/);
});

test("waves and cuts of one antenna agree: a dipole of 4π watts has cuts whose square is its directivity", async () => {
  const [waves] = await read(header("3 GHz") + body("1 0", "0 0", "0 0"));
  const [cut] = await read(`Broadside, 3 GHz\n90 1 1 0 1 1 2\n${Math.sqrt(1.5)} 0 0 0\n`);
  const broadside = 2 * waves.theta.findIndex((theta) => Math.abs(theta - Math.PI / 2) < 1e-9);
  expect(Math.hypot(...waves.eTheta.subarray(broadside, broadside + 2))).toBeCloseTo(cut.eTheta[0], 9);
});

const SOURCES = [{ at: [0.02, -0.03, 0.01], along: [0.6, 0.8, 0], moment: [0.4, 1] }];
function closedForm(steps, factor = 1) {
  const empty = new Float64Array(4 * steps * (steps + 1));
  const blank = patternOn(sphereGrid(steps), factor * FREQUENCY, { eTheta: empty, ePhi: empty });
  const [, truth] = patternPair(SOURCES, blank, undefined, factor * K);
  return { ...blank, eTheta: truth.filter((_, i) => i % 4 < 2), ePhi: truth.filter((_, i) => i % 4 >= 2) };
}

test("two frequencies are written and read back, and each order's heading holds its power", async () => {
  const path = join(folderWith({}), "out.sph");
  writePatterns(path, [closedForm(15), closedForm(15, 1.2)]);
  const patterns = await readPatterns(path);
  for (const [i, factor] of [1, 1.2].entries())
    expect(errorDb(...patternPair(SOURCES, patterns[i], (theta) => theta % 0.5 < 0.04, factor * K))).toBeLessThan(-100);
  const headings = readFileSync(path, "utf8")
    .split("Spherical")[1]
    .match(/^ +\d+ +\S+$/gm);
  const power = headings.reduce((total, line) => total + Number(line.trim().split(/ +/)[1]), 0);
  expect(power / (1.16 * Q * Q) / 0.5).toBeCloseTo(1, 6);
});

test.each([
  [/line 12: the file is truncated/, header("3 GHz") + Z_DIPOLE.slice(0, -12)],
  [/order 1 should begin here/, header("3 GHz") + Z_DIPOLE.replace(" 1 0", " 2 0")],
  [/NMAX from 1 to/, header("3 GHz").replace("4 4 1 1", "4 4 99999 1") + Z_DIPOLE],
  [/`frequency`/, header("none") + Z_DIPOLE],
])("a bad file is refused: %s", async (message, text) => {
  expect(await refusal(() => read(text))).toMatch(message);
});

test("a pattern that is too coarse for its waves is not written", async () => {
  expect(await refusal(() => writePatterns(join(folderWith({}), "a.sph"), [closedForm(3)]))).toMatch(/finer step/);
});
