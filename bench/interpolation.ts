// The interpolators on a checkerboard under noise, and splines within k-means clusters against one global spline.
// Usage: npx tsx bench/interpolation.ts
import { interpolate } from "../pipelines/interpolate/interpolate.js";
import { addNoise } from "../pipelines/noise/add-noise.js";
import { readScan } from "../src/formats/scan/read.js";
import { errorDb } from "../src/numerics/linalg/vector.js";
import { packagePath } from "../src/runtime/package.js";
import { INTERPOLATION_METHODS } from "../src/scan/interpolation/methods.js";
import { valuesOf } from "../src/scan/match.js";
import { componentsOf, type FieldMap, type Scan } from "../src/scan/scan.js";
import { selectPoints } from "../src/scan/select.js";

const read = (antenna: string, name: string): Promise<Scan> =>
  readScan(packagePath("datasets", "antennas", antenna, `${name}.csv.gz`));

/** One colour of a 40 × 40 checkerboard: the first component on its squares, and the second on the others. */
function colourOf(map: FieldMap, colour: number): FieldMap {
  const kept = (point: number, component: number): boolean =>
    (point + Math.floor(point / 40) + component) % 2 === colour;
  const entries = componentsOf(map).map(([name, values], component) => [
    name,
    values.map((value, i) => (kept(i >> 1, component) ? value : Number.NaN)),
  ]);
  return { ...map, components: Object.fromEntries(entries) };
}

const SEEDS = [1, 2, 3];
const filled: Record<string, string>[] = [];
for (const antenna of ["dipole", "yagi"]) {
  const full = await read(antenna, "plane");
  const [board, truth] = [{ ...full, maps: [colourOf(full.maps[0], 0)] }, valuesOf(colourOf(full.maps[0], 1))];
  for (const snrDb of [undefined, 30, 20, 10]) {
    const scans = snrDb ? SEEDS.map((seed) => addNoise(board, { kind: "flicker", snrDb, seed })) : [board];
    const errors = INTERPOLATION_METHODS.map((method) => {
      const each = scans.map((scan) =>
        errorDb(valuesOf(colourOf(interpolate(scan, { method }).scan.maps[0], 1)), truth),
      );
      return [method, (each.reduce((sum, error) => sum + error) / each.length).toFixed(1)];
    });
    filled.push({ antenna, "flicker SNR": snrDb ? `${snrDb} dB` : "none", ...Object.fromEntries(errors) });
  }
}
console.log("Error of the filled values, in dB");
console.table(filled);

const sphere = await read("array", "sphere");
const [whole] = sphere.maps;
const [given, hidden] = [0, 1].map((colour) =>
  selectPoints(
    whole,
    [...new Array(3200).keys()].filter((i) => (i + Math.floor(i / 80)) % 2 === colour),
  ),
);
const splines = ([undefined, "auto", 5] as const).map((wanted) => {
  const { scan, clusters } = interpolate({ ...sphere, maps: [given] }, { at: hidden, clusters: wanted });
  const error = errorDb(valuesOf(scan.maps[0]), valuesOf(hidden)).toFixed(1);
  return { clusters: wanted ?? "one global spline", k: clusters[0]?.count ?? 1, "error (dB)": error };
});
console.log("Half of array/sphere from the other half");
console.table(splines);
