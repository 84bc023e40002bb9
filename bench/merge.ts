// The accuracy of `merge --align smooth` in docs/probe-arrays.md. Run: npx tsx bench/merge.ts
import { readdirSync } from "node:fs";
import { mergeScans, type NamedScan } from "../pipelines/merge.js";
import { readScan } from "../src/formats/scan/read.js";
import { bestGain, type Complex, errorDb, scaled, times } from "../src/numerics/linalg/vector.js";
import { seededRandom } from "../src/numerics/random.js";
import { geometryOf } from "../src/scan/grid.js";
import { DEFAULT_ARRAY, loopComponent, shiftPlan } from "../src/scan/probes/array.js";
import { measuredOnly } from "../src/scan/probes/checkerboard.js";
import { componentsOf, type FieldMap } from "../src/scan/scan.js";
import { selectPoints } from "../src/scan/select.js";

/** What the array would have read of a full scan at each shift, with a gain for each. */
function splitIntoShifts(map: FieldMap, gainOf: () => Complex): { scans: NamedScan[]; gains: Complex[] } {
  const { step, extent } = geometryOf(map);
  const parts = shiftPlan(step).shifts.map((shift, index) => {
    const loopsFromCorner = (point: number, axis: number): number =>
      (map.points[3 * point + axis] - extent.min[axis] - shift[axis]) / DEFAULT_ARRAY.pitch;
    const isOnLoop = (point: number): boolean =>
      [0, 1].every((axis) => Math.abs(loopsFromCorner(point, axis) - Math.round(loopsFromCorner(point, axis))) < 0.01);
    const points = Array.from({ length: map.points.length / 3 }, (_, point) => point).filter(isOnLoop);
    const [gain, part] = [gainOf(), selectPoints(map, points)];
    const components = Object.fromEntries(componentsOf(part).map(([name, values]) => [name, scaled(values, gain)]));
    const first = loopComponent(Math.round(loopsFromCorner(points[0], 0)), Math.round(loopsFromCorner(points[0], 1)));
    const { grid } = geometryOf(part);
    if (!grid) throw new Error("a shift's points form no grid");
    const scan = { maps: [measuredOnly({ ...part, components }, grid, first)], hasPhase: true, warnings: [] };
    return { named: { name: `shift ${index}`, scan }, gain };
  });
  return { scans: parts.map(({ named }) => named), gains: parts.map(({ gain }) => gain) };
}

const random = seededRandom(1);

/** Within ±1 dB, at any phase. */
function drift(): Complex {
  const [size, phase] = [10 ** ((random() - 0.5) / 10), 2 * Math.PI * random()];
  return [size * Math.cos(phase), size * Math.sin(phase)];
}

for (const design of readdirSync("datasets/boards")) {
  const { maps } = await readScan(`datasets/boards/${design}/array/u01.csv.gz`);
  const errors = maps.map((map) => {
    const { scans, gains } = splitIntoShifts(map, drift);
    const [found] = mergeScans(scans, { align: "smooth" }).gains;
    const left = Float64Array.from(found.flatMap((gain, i) => times(gain, gains[i])));
    const ones = left.map((_, i) => 1 - (i % 2));
    return errorDb(scaled(left, bestGain(left, ones)), ones).toFixed(1);
  });
  console.log(`${design}: gains wrong by ${errors.join(", ")} dB at its frequencies`);
}
