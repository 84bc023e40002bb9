// Probe correction, spherical waves, the error bounds, a missing box and very close scans.
// usage: NEARSCOPE_THREADS=1 npx tsx bench/antennas/ranges.ts [probe] [spheres] [bounds] [box] [close]
import { range } from "d3-array";
import { type FarField, type FarFieldOptions, farField } from "../../pipelines/farfield/farfield.js";
import { reconstruct } from "../../pipelines/reconstruct/reconstruct.js";
import { beamOf } from "../../src/em/farfield/beam.js";
import { radiationOf } from "../../src/em/farfield/radiation.js";
import { readPatterns } from "../../src/formats/scan/read.js";
import { errorDb, joined } from "../../src/numerics/linalg/vector.js";
import { packagePath } from "../../src/runtime/package.js";
import { directionAt } from "../../src/scan/coordinates.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Component, PointSet, Scan } from "../../src/scan/scan.js";
import { bundledCase, type Case, patternError, printHead, printRow, stepOf, timed } from "./cases.js";
import { planarSiblings } from "./siblings.js";
import {
  backedArray,
  patchArray,
  ringedSphere,
  spiralSphere,
  squarePlane,
  syntheticScan,
  truthOf,
} from "./synthetic.js";

const TANGENTIAL: readonly Component[] = ["etheta", "ephi"];

async function transform(scan: Scan, { truth }: Pick<Case, "truth">, options: FarFieldOptions): Promise<FarField> {
  return (await farField(scan, { stepDeg: stepOf(truth), ...options })).frequencies[0];
}

async function probe(): Promise<void> {
  const antenna = await bundledCase("probed");
  const probePattern = await readPatterns(packagePath("datasets", "antennas", "probed", "probe.csv.gz"));
  printHead("scan", "method", "probe ignored (dB)", "corrected (dB)", "processor time (s)");
  for (const [name, method] of [
    ["plane", "dipoles"],
    ["sphere", "dipoles"],
    ["sphere", "spherical"],
  ] as const) {
    const scan = await antenna.scan(name);
    const errorWith = async (options: FarFieldOptions): Promise<string> => {
      const { pattern } = await transform(scan, antenna, { box: antenna.box, method, ...options });
      return patternError(pattern, antenna.truth, name === "plane" ? 60 : 180, true).toFixed(0);
    };
    printRow(name, method, await errorWith({}), ...(await timed(() => errorWith({ probePattern }))));
  }
}

async function spheres(): Promise<void> {
  printHead("array", "points", "method", "degree", "error (dB)", "processor time (s)");
  for (const [side, pitch, rings, radius] of [
    [10, 0.6, 40, 20],
    [16, 0.7, 80, 20],
    [20, 2.1, 200, 60],
  ]) {
    const sources = backedArray(side, pitch, 0.5);
    const [scan, antenna] = [syntheticScan(sources, ringedSphere(rings, radius), TANGENTIAL, 60), truthOf(sources, 90)];
    for (const method of rings > 40 ? [undefined] : [undefined, "dipoles" as const]) {
      const [{ pattern, summary }, seconds] = await timed(() => transform(scan, antenna, { box: antenna.box, method }));
      const error = patternError(pattern, antenna.truth, 180).toFixed(0);
      printRow(`${side}×${side}`, 2 * rings ** 2, summary.method, summary.degree ?? "", error, seconds);
    }
  }
}

/** How often the stated bounds hold, over arrays, noise levels and seeds. */
async function bounds(): Promise<void> {
  const kinds: [string, PointSet, readonly Component[]][] = [
    ["80 scattered points on a sphere", spiralSphere(80, 12), TANGENTIAL],
    ["250 scattered points on a sphere", spiralSphere(250, 12), TANGENTIAL],
    ["sphere in steps of 20°", ringedSphere(9, 12), TANGENTIAL],
    ["sphere in steps of 7.5°", ringedSphere(24, 12), TANGENTIAL],
    ["plane in steps of 0.45λ", squarePlane(20, 0.45, 2), ["ex", "ey"]],
    ["plane in steps of 0.9λ", squarePlane(10, 0.9, 2), ["ex", "ey"]],
  ];
  printHead("scan", "pattern bound holds", "above the error by (dB)", "directivity bound holds");
  for (const [name, points, components] of kinds) {
    const [margins, held]: [number[], boolean[]] = [[], []];
    for (const seed of range(8)) {
      const sources = backedArray(2 + (seed % 4), 0.5 + 0.03 * seed, 0.2 * seed);
      const antenna = truthOf(sources, 36);
      const scan = syntheticScan(sources, points, components, seed % 3 === 0 ? 50 : seed % 3 === 1 ? 35 : 20, seed);
      const { pattern, summary, region } = await transform(scan, antenna, { box: antenna.box });
      const valid = (_: number, i: number): boolean =>
        region.contains(directionAt(pattern.theta[i >> 1], pattern.phi[i >> 1]));
      const [ours, truth] = [pattern, antenna.truth].map(({ eTheta, ePhi }) =>
        joined([eTheta.filter(valid), ePhi.filter(valid)]),
      );
      const directivity = 10 * Math.log10(beamOf(radiationOf(sources, pattern.frequency), region).directivity);
      margins.push((summary.pattern_error_db ?? Number.NaN) - errorDb(ours, truth));
      held.push(Math.abs(summary.directivity_dbi - directivity) <= (summary.directivity_error_db ?? 0) + 0.005);
    }
    const span = `${Math.min(...margins).toFixed(0)} to ${Math.max(...margins).toFixed(0)}`;
    printRow(
      name,
      `${margins.filter((margin) => margin >= 0).length} of 8`,
      span,
      `${held.filter(Boolean).length} of 8`,
    );
  }
}

async function box(): Promise<void> {
  const names = [
    ["dipole", "plane"],
    ["yagi", "plane"],
    ["yagi", "plane-checkerboard-30db"],
    ["array", "plane"],
    ["array", "sphere"],
    ["collinear", "cylinder"],
  ];
  const cases = await Promise.all(names.map(async ([name, scan]) => [await bundledCase(name), scan] as const));
  printHead("antenna", "scan", "error without a box (dB)", "stated bound (dB)");
  for (const [antenna, scan] of [...cases, ...planarSiblings().map((each) => [each, "plane"] as const)]) {
    const { pattern, summary } = await transform(await antenna.scan(scan), antenna, {});
    const error = patternError(pattern, antenna.truth, scan.startsWith("plane") ? 55 : 180);
    printRow(antenna.name, scan, error.toFixed(0), summary.pattern_error_db?.toFixed(0) ?? "");
  }
}

async function close(): Promise<void> {
  printHead("patches", "step (λ)", "field", "dipoles (dB)", "pws (dB)", "processor time (s)");
  for (const [side, step, field, depth] of [
    [2, 0.1, "e", 0],
    [4, 0.13, "h", 0.02],
    [8, 0.17, "e", 0.02],
    [8, 0.11, "e", 0],
    [8, 0.11, "h", 0.02],
    [8, 0.08, "e", 0.02],
    [8, 0.07, "h", 0],
    [8, 0.05, "e", 0.02],
  ] as const) {
    const sources = patchArray(side);
    const [scan, truth] = [0.05, 0.15].map((z) =>
      syntheticScan(
        sources,
        squarePlane(Math.round((0.6 * side + 0.6) / step), step, z),
        [`${field}x`, `${field}y`],
        z < 0.1 ? 60 : 300,
      ),
    );
    const { min, max } = truthOf(sources, 2).box;
    const errorBy = async (method?: "pws"): Promise<string> => {
      const extent = { min: [min[0], min[1], -0.03 * depth] as const, max };
      const { maps } = (await reconstruct(scan, truth.maps[0], { box: extent, method })).scan;
      return errorDb(readingsOf(maps[0]).values, readingsOf(truth.maps[0]).values).toFixed(1);
    };
    const [error, seconds] = await timed(() => errorBy());
    printRow(`${side}×${side}`, step, field.toUpperCase(), error, await errorBy("pws"), seconds);
  }
}

for (const [name, run] of Object.entries({ probe, spheres, bounds, box, close }))
  if (process.argv.length < 3 || process.argv.includes(name)) await run();
