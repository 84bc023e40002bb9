// The thesis's comparison of discretisations on one mesh, and the solvers and weight rules side by side.
// usage: npx tsx bench/antennas/methods.ts
import { type FarFieldOptions, farField } from "../../pipelines/farfield/farfield.js";
import { fitSources } from "../../src/em/inverse/fit.js";
import { METHODS, SOLVERS, WEIGHT_RULES } from "../../src/em/methods.js";
import { svd } from "../../src/numerics/linalg/svd.js";
import { seededRandom, shuffled } from "../../src/numerics/random.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Scan } from "../../src/scan/scan.js";
import { selectPoints } from "../../src/scan/select.js";
import { bundledCase, type Case, patternError, printHead, printRow, stepOf } from "./cases.js";

async function transform(
  { box, truth }: Case,
  scan: Scan,
  options: FarFieldOptions,
): Promise<{ error: string; unknowns: number; residual: number | null }> {
  const [{ pattern, summary }] = (await farField(scan, { box, stepDeg: stepOf(truth), ...options })).frequencies;
  return { ...summary, error: patternError(pattern, truth, 80).toFixed(0) };
}

const [dipole, yagi] = [await bundledCase("dipole"), await bundledCase("yagi")];

printHead(
  "antenna",
  "method",
  "unknowns",
  "condition number",
  "processor time (s)",
  "residual (%)",
  "far-field error (dB)",
);
for (const antenna of [dipole, yagi]) {
  const scan = await antenna.scan("plane");
  const [map] = scan.maps;
  for (const method of METHODS.filter((name) => name !== "spherical")) {
    const start = process.cpuUsage();
    const { unknowns, residual, error } = await transform(antenna, scan, { method });
    const seconds = (process.cpuUsage(start).user / 1e6).toFixed(1);
    // A fit resolves singular values only to 3e-7 of the largest, so the condition number takes a full SVD.
    const values =
      method === "pws"
        ? undefined
        : svd(fitSources(map, antenna.box, { method }).model.matrix(readingsOf(map).probes)).values;
    const condition = values ? (values[0] / values[values.length - 1]).toExponential(0) : "";
    printRow(
      antenna.name,
      method,
      unknowns,
      condition,
      seconds,
      residual === null ? "" : (100 * residual).toPrecision(2),
      error,
    );
  }
}

const full = await yagi.scan("plane");
const some = shuffled(
  Array.from({ length: 1600 }, (_, i) => i),
  seededRandom(1),
).slice(0, 150);
const noisy = "plane-checkerboard-30db";
const scans: [string, Case, Scan][] = [
  ["yagi", yagi, full],
  ["yagi, 150 random points", yagi, { ...full, maps: [selectPoints(full.maps[0], some)] }],
  ["yagi, checkerboard", yagi, await yagi.scan(noisy)],
  ["dipole, checkerboard", dipole, await dipole.scan(noisy)],
];
printHead("solver", "weight", ...scans.map(([name]) => name));
for (const solver of SOLVERS) {
  for (const weight of [...WEIGHT_RULES, undefined]) {
    const errors: string[] = [];
    for (const [name, antenna, scan] of scans) {
      const stated = weight ? { weight } : name.endsWith("checkerboard") && { snrDb: 30 };
      errors.push(stated ? (await transform(antenna, scan, { solver, ...stated })).error : "");
    }
    printRow(solver, weight ?? "`--snr 30`", ...errors);
  }
}
