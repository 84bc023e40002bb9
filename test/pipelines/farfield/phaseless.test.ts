import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { bundledCase, magnitudesOf, patternError } from "../../../bench/antennas/cases.js";
import { farField } from "../../../pipelines/farfield/farfield.js";
import { reconstruct } from "../../../pipelines/reconstruct/reconstruct.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { bestGain, errorDb, scaled } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { packagePath } from "../../../src/runtime/package.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { refusal } from "../../formats/support.js";
import { mapOf, patternPair, plane, sphere } from "../../support/antennas.js";

const SOURCES = [
  { at: [0.03, 0.01, 0], along: [0.6, 0.8, 0] },
  { at: [-0.03, 0, 0], along: [0.6, 0.8, 0], moment: [0.2, 0.7] },
  { at: [0, -0.01, 0], along: [1, 0, 0], moment: [-0.4, 0.3] },
];
const box = { min: [-0.03, -0.01, 0], max: [0.03, 0.01, 0] };
const aligned = (ours, truth) => errorDb(scaled(ours, bestGain(ours, truth)), truth);

/** With an error of 0.3 % on each reading. */
function scanOn(surfaces, components) {
  const [scan, random] = [
    magnitudesOf(...surfaces.map((points) => mapOf(SOURCES, points, components))),
    seededRandom(1),
  ];
  for (const values of Object.values(scan.maps[0].components))
    values.set(values.map((size) => size * (1 + 0.003 * gaussian(random))));
  return scan;
}

test.each([
  ["planes", [plane(16, 0.025, 0.05), plane(16, 0.025, 0.11)], ["ex", "ey"], (theta) => theta < 1.1],
  ["spheres", [sphere(10, 0.09), sphere(10, 0.3)], ["htheta", "hphi"], undefined],
])("magnitudes on two %s give the closed form's complex pattern", async (_, surfaces, components, keep) => {
  const { frequencies, warnings } = await farField(scanOn(surfaces, components), { box, stepDeg: 15 });
  const [{ pattern, summary }] = frequencies;
  expect(aligned(...patternPair(SOURCES, pattern, keep))).toBeLessThan(Math.min(-35, summary.pattern_error_db));
  expect(summary.phase_retrieval.unique).toBe(true);
  expect(warnings.join()).not.toMatch(/unique|unexplained/);
});

test("NEC2's dipole gives its pattern from the magnitudes of two planes", async () => {
  const { box: extent, scan, truth } = await bundledCase("dipole");
  const maps = await Promise.all(["plane", "plane-truth"].map(async (name) => (await scan(name)).maps[0]));
  const [{ pattern, summary }] = (await farField(magnitudesOf(...maps), { box: extent, stepDeg: 5 })).frequencies;
  expect(patternError(pattern, truth, 80, true)).toBeLessThan(-60);
  expect(summary.valid).toMatch(/^within \d+° of \+z/);
});

test("two distant spheres hold the same magnitudes, and the answer is not called unique", async () => {
  const { frequencies, warnings } = await farField(scanOn([sphere(10, 20), sphere(10, 30)], ["etheta", "ephi"]), {
    box,
    stepDeg: 90,
  });
  expect(frequencies[0].summary.phase_retrieval.unique).toBe(false);
  expect(warnings.join()).toMatch(/may not be unique/);
});

test.each([
  [/one surface.*Also measure the same plane at z = 100 mm/, [plane(5, 0.02, 0.05)], { box }],
  [/Also measure the same plane at z = -100 mm/, [plane(5, 0.02, -0.05)], { box }],
  [/Also measure a sphere of radius 130 mm/, [sphere(4, 2)], { box }],
  [/two corners\. `box`/, [plane(5, 0.02, 0.05), plane(5, 0.02, 0.1)], {}],
  [
    /`method: "rwg"` does not apply to a scan without phase/,
    [plane(5, 0.02, 0.05), plane(5, 0.02, 0.1)],
    { box, method: "rwg" },
  ],
])("what cannot give a phase is refused: %s", async (message, surfaces, options) => {
  expect(await refusal(() => farField(scanOn(surfaces, ["ex"]), options))).toMatch(message);
});

const HORN = packagePath("..", "shared", "outside", "lens-horn");
test.skipIf(!existsSync(HORN))(
  "the measured horn's magnitudes on two planes predict a third, with its phase",
  async () => {
    const options = { component: "ex", scale: { z: 0.95 }, frequency: 15.2e9 };
    const [near, far, truth] = await Promise.all(
      ["00", "09", "19"].map(async (name) => (await readScan(`${HORN}/Ku-band Plane ${name}.txt`, options)).maps[0]),
    );
    const { scan } = await reconstruct(magnitudesOf(near, far), truth, {
      box: { min: [-0.07, -0.07, -0.05], max: [0.07, 0.07, -0.05] },
    });
    expect(aligned(readingsOf(scan.maps[0]).values, readingsOf(truth).values)).toBeLessThan(-21);
  },
);
