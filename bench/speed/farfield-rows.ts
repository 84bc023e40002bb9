import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { readPatterns } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { errorDb } from "../../src/numerics/linalg/vector.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { packagePath } from "../../src/runtime/package.js";
import type { PointSet } from "../../src/scan/scan.js";
import { noisyScan, planePoints, randomAntenna, spherePoints, truePattern, WAVELENGTH } from "./large-antennas.js";
import {
  freshFolder,
  measure,
  nearscope,
  outruns,
  peer,
  type Result,
  type Run,
  race,
  type Settings,
} from "./process.js";

/** Planar scans are scored to this θ, in degrees. */
const PLANAR_LIMIT = 80;
const NO_DENSE_PEER = "a dense matrix does not fit";

/** In dB, over complex values with nothing fitted. */
async function patternError(
  file: string,
  truthFor: (pattern: Pattern) => Pattern,
  limitDegrees: number,
): Promise<number> {
  const [pattern] = await readPatterns(file);
  const [ours, truth] = [pattern, truthFor(pattern)].map(({ theta, eTheta, ePhi }) => {
    const inside = (_: number, i: number): boolean => theta[i >> 1] <= (limitDegrees * Math.PI) / 180 + 1e-9;
    return Float64Array.from([...eTheta.filter(inside), ...ePhi.filter(inside)]);
  });
  return errorDb(ours, truth);
}

function withError(run: Run, decibels: number): Run {
  return { ...run, error: `${decibels.toFixed(0)} dB` };
}

/** On the mesh that nearscope chooses, or on one whose cells are `edgeMm` wide. */
export async function rwgTransform(settings: Settings, edgeMm?: number): Promise<Result[]> {
  const folder = packagePath("datasets", "antennas", "yagi");
  const box = JSON.parse(readFileSync(join(folder, "antenna.json"), "utf8"))
    .extent_mm.flat()
    .join(",");
  const [truth] = await readPatterns(join(folder, "far-field.csv.gz"));
  const [ourFile, peerFile] = ["ours.csv", "peer.csv"].map((name) => join(freshFolder(settings), name));
  const mesh = edgeMm ? ["--edge", String(edgeMm)] : [];
  const flags = [join(folder, "plane.csv.gz"), `--box=${box}`, ...mesh, "--step", "5", "--out"];
  const scored = async (run: Run, file: string): Promise<Run> =>
    withError(run, await patternError(file, () => truth, PLANAR_LIMIT));
  const command = nearscope("farfield", ...flags, ourFile, "--method", "rwg");
  const [run, theirs] = race(
    settings,
    () => measure(settings, command),
    () => measure(settings, peer(settings, "rwg.py", ...flags, peerFile)),
  );
  const ours = await scored(run, ourFile);
  const other = typeof theirs === "object" ? await scored(theirs, peerFile) : theirs;
  const met = ours.seconds <= 3 && outruns(ours, other, 2);
  return [
    {
      work: `\`farfield\`, 40×40 two-component scan, RWG, ${edgeMm ? `${edgeMm} mm cells` : "default mesh"}`,
      target: "≤ 3 s, ≥ 2× SciPy",
      ours,
      peer: other,
      met,
    },
  ];
}

/** `sides` is the antenna's box, in wavelengths. */
async function largeTransform(
  settings: Settings,
  sides: Vector3,
  points: PointSet,
): Promise<{ ours: Run; decibels: number }> {
  const planar = points.coordinates === "cartesian";
  const antenna = randomAntenna(sides, 1500);
  const [scan, out] = ["scan.csv", "pattern.csv"].map((name) => join(freshFolder(settings), name));
  const map = noisyScan(antenna, points, planar ? ["ex", "ey"] : ["etheta", "ephi"]);
  writeScan(scan, { maps: [map], hasPhase: true, warnings: [] });
  const box = [-500, 500].flatMap((half) => sides.map((side) => half * side * WAVELENGTH));
  const run = measure(settings, nearscope("farfield", scan, `--box=${box}`, "--step", "2", "--out", out));
  const decibels = await patternError(out, (like) => truePattern(antenna, like), planar ? PLANAR_LIMIT : 180);
  return { ours: withError(run, decibels), decibels };
}

export async function largePlane(settings: Settings, jitterMm = 0): Promise<Result[]> {
  const { ours } = await largeTransform(settings, [40, 40, 0], planePoints(317, 5, jitterMm / 1000));
  const met = ours.seconds <= 60 && ours.peakBytes <= 2e9;
  return [
    {
      work: `\`farfield\`, 100,489 planar points over a 40λ square${jitterMm ? `, each up to ${jitterMm} mm off` : ""}`,
      target: "≤ 60 s, ≤ 2 GB",
      ours,
      peer: NO_DENSE_PEER,
      met,
    },
  ];
}

export async function largeSphere(settings: Settings): Promise<Result[]> {
  const { ours, decibels } = await largeTransform(settings, [20, 20, 20], spherePoints(123, 25));
  const met = ours.seconds <= 300 && ours.peakBytes <= 4e9 && decibels <= -40;
  const work = "`farfield`, 30,258 points on a sphere round a 20λ cube";
  return [{ work, target: "≤ 5 min, ≤ 4 GB, -40 dB", ours, peer: NO_DENSE_PEER, met }];
}
