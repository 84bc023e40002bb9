// Far fields and predictions from magnitudes alone, with one complex constant fitted.
// usage: NEARSCOPE_THREADS=1 npx tsx bench/antennas/phaseless.ts [simulated] [FOLDER]
// FOLDER holds the measured scans of github.com/afnboss/nf-color-maps. The simulated antennas need nec2c.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { farField } from "../../pipelines/farfield/farfield.js";
import type { FitSummary } from "../../pipelines/reconstruct/model.js";
import { reconstruct } from "../../pipelines/reconstruct/reconstruct.js";
import { planeWaveFit } from "../../src/em/inverse/plane-wave-fit.js";
import { withMagnitudes } from "../../src/em/phaseless/magnitudes.js";
import { readScan } from "../../src/formats/scan/read.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { bestGain, conjugated, errorDb, magnitudes, scaled } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Box, Component, FieldMap, PointSet } from "../../src/scan/scan.js";
import { bundledCase, type Case, magnitudesOf, patternError, printHead, printRow, stepOf, timed } from "./cases.js";
import { extentOf, necPattern, necScan, type WireAntenna } from "./nec.js";
import { dipoleArray, plane, yagi } from "./siblings.js";
import { ringedSphere, WAVELENGTH } from "./synthetic.js";

const agreement = ({ phase_retrieval: found }: FitSummary): string[] => [
  `${found?.agreeing} of ${found?.starts}`,
  found?.unique ? "no" : "yes",
];

async function simulated(): Promise<void> {
  const solved = (
    name: string,
    antenna: WireAntenna,
    surfaces: PointSet[],
    components: Component[],
    snrDb: number,
  ): [string, () => Promise<[Pick<Case, "box" | "truth">, FieldMap[]]>] => [
    `${name}, ${snrDb} dB SNR`,
    async () => [
      { box: extentOf(antenna), truth: necPattern(antenna) },
      surfaces.map((points, seed) => necScan(antenna, points, components, snrDb, seed).maps[0]),
    ],
  ];
  const bundled = (name: string): ReturnType<typeof solved> => [
    `bundled ${name}, planes 0.1λ apart, no noise`,
    async () => {
      const antenna = await bundledCase(name);
      return [
        antenna,
        await Promise.all(["plane", "plane-truth"].map(async (scan) => (await antenna.scan(scan)).maps[0])),
      ];
    },
  ];
  const sphere = (rings: number, metres: number): PointSet => ringedSphere(rings, metres / WAVELENGTH);
  const array = dipoleArray({
    frequency: 8e9,
    columns: 8,
    rows: 8,
    pitch: 0.66,
    depth: 0.2,
    along: [0, 1, 0],
    steerDeg: 10,
  });
  const turned = yagi(4.1e9, 6, [-0.015, 0.01, 0], [0.6, -0.8, 0], [0.8, 0.6, 0]);
  const tilted = yagi(3.1e9, 4, [0, 0.02, -0.02], [0.8, 0, 0.6], [0, 1, 0]);
  const cases = [
    bundled("dipole"),
    bundled("yagi"),
    solved("turned yagi, planes at 25 and 75 mm", turned, [plane(0.025), plane(0.075)], ["hx", "hy"], 60),
    solved("tilted yagi, planes at 50 and 120 mm", tilted, [plane(0.05), plane(0.12)], ["ex", "ey"], 40),
    solved(
      "turned yagi, spheres of 120 and 300 mm",
      turned,
      [sphere(18, 0.12), sphere(18, 0.3)],
      ["etheta", "ephi"],
      40,
    ),
    solved("turned yagi, spheres of 2 and 3 m", turned, [sphere(18, 2), sphere(18, 3)], ["etheta", "ephi"], 40),
    solved("8×8 array, planes at 60 and 160 mm", array, [plane(0.06), plane(0.16)], ["ex", "ey"], 60),
    solved("8×8 array, planes at 60 and 160 mm", array, [plane(0.06), plane(0.16)], ["ex", "ey"], 40),
    solved("8×8 array, spheres of 300 and 1080 mm", array, [sphere(40, 0.3), sphere(40, 1.08)], ["etheta", "ephi"], 60),
  ];
  printHead(
    "antenna and scans",
    "far-field error (dB)",
    "stated bound (dB)",
    "starts that agree",
    "warned",
    "processor time (s)",
  );
  for (const [name, make] of cases) {
    const [{ box, truth }, maps] = await make();
    const [{ frequencies }, seconds] = await timed(() =>
      farField(magnitudesOf(...maps), { box, stepDeg: stepOf(truth) }),
    );
    const [{ pattern, summary }] = frequencies;
    const error = patternError(pattern, truth, maps[0].coordinates === "spherical" ? 180 : 70, true);
    printRow(name, error.toFixed(0), summary.pattern_error_db?.toFixed(0) ?? "", ...agreement(summary), seconds);
  }
}

/** Gerchberg and Saxton's iteration between two planes by FFT, from a flat phase. Gives the field on the first. */
function iterated(near: FieldMap, far: FieldMap, box: Box): FieldMap {
  const withField = (map: FieldMap, ex: ComplexVector): FieldMap => ({ ...map, components: { ex } });
  const [first, second] = [near, far].map((map) => magnitudes(readingsOf(map).values));
  const onward = (ex: ComplexVector): ComplexVector =>
    planeWaveFit(withField(near, ex), box).fieldAt(readingsOf(far).probes);
  let field: ComplexVector = new Float64Array(2 * first.length).map((_, i) => (i & 1 ? 0 : first[i >> 1]));
  // The way back is the way onward, reversed in time.
  for (let pass = 0; pass < 100; pass++)
    field = withMagnitudes(first, conjugated(onward(conjugated(withMagnitudes(second, onward(field))))));
  return withField(near, field);
}

async function measured(folder: string): Promise<void> {
  printHead(
    "band",
    "GHz",
    "side of the box (mm)",
    "plane",
    "FFT iteration (dB)",
    "nearscope (dB)",
    "starts that agree",
    "warned",
    "processor time (s)",
  );
  for (const [band, other] of [
    ["Ku", "02"],
    ["Ku", "19"],
    ["X", "09"],
  ]) {
    const scans = await Promise.all(
      ["00", "09", other].map((name) =>
        readScan(join(folder, `${band}-band Plane ${name}.txt`), { component: "ex", scale: { z: 0.95 } }),
      ),
    );
    for (const [slot, half] of other === "02"
      ? [[15, 0.07]]
      : [
          [3, 0.07],
          [15, 0.03],
          [15, 0.1],
          [27, 0.07],
        ]) {
      const [near, far, truth] = scans.map(({ maps }) => maps[slot]);
      const box: Box = { min: [-half, -half, -0.05], max: [half, half, -0.05] };
      const { probes, values } = readingsOf(truth);
      const error = (ours: ComplexVector): string => errorDb(scaled(ours, bestGain(ours, values)), values).toFixed(1);
      const [{ scan, devices }, seconds] = await timed(() => reconstruct(magnitudesOf(near, far), truth, { box }));
      const baseline = error(planeWaveFit(iterated(near, far, box), box).fieldAt(probes));
      const ours = error(readingsOf(scan.maps[0]).values);
      printRow(
        band,
        near.frequency / 1e9,
        2000 * half,
        other,
        baseline,
        ours,
        ...agreement(devices[0].summary),
        seconds,
      );
    }
  }
}

const folder = process.argv.slice(2).find((argument) => existsSync(argument));
if (!folder || process.argv.includes("simulated")) await simulated();
if (folder) await measured(folder);
