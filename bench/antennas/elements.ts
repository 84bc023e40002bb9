// `elements` on arrays solved by nec2c, with their mutual coupling. No default was chosen on them.
// usage: npx tsx bench/antennas/elements.ts
import { checkElements } from "../../pipelines/elements/elements.js";
import { type Complex, times } from "../../src/numerics/linalg/vector.js";
import type { Scan } from "../../src/scan/scan.js";
import { printHead, printRow } from "./cases.js";
import { extentOf, necScan, type Rod } from "./nec.js";
import { type ArrayDesign, dipoleArray, plane } from "./siblings.js";

const DESIGNS: readonly (ArrayDesign & { snrDb: number })[] = [
  { frequency: 8.5e9, columns: 8, rows: 8, pitch: 0.62, depth: 0.2, along: [0, 1, 0], steerDeg: -12, snrDb: 40 },
  { frequency: 6e9, columns: 7, rows: 5, pitch: 0.7, depth: 0.25, along: [1, 0, 0], steerDeg: 20, snrDb: 30 },
  { frequency: 7e9, columns: 6, rows: 6, pitch: 0.56, depth: 0.18, along: [0, 1, 0], steerDeg: 0, snrDb: 40 },
  { frequency: 4.5e9, columns: 5, rows: 4, pitch: 0.5, depth: 0, along: [1, -1, 0], steerDeg: 25, snrDb: 30 },
];

const driven =
  (gain: Complex) =>
  (rod: Rod): Rod => ({ ...rod, volts: times(rod.volts ?? [0, 0], gain) });
const shorted = (rod: Rod): Rod => ({ ...rod, volts: undefined });
const open = (rod: Rod): Rod => ({ ...shorted(rod), ohms: 1e6 });

function faultsOf({ columns, rows }: ArrayDesign): Record<string, Map<number, (rod: Rod) => Rod>> {
  const [inner, last] = [columns + 2, columns * rows - 1];
  return {
    sound: new Map(),
    "corner shorted, edge open": new Map([
      [0, shorted],
      [last - 2, open],
    ]),
    "two neighbours open": new Map([
      [inner, open],
      [inner + 1, open],
    ]),
    "45° and 180° off": new Map([
      [inner, driven([Math.SQRT1_2, Math.SQRT1_2])],
      [last, driven([-1, 0])],
    ]),
    "6 dB weak": new Map([[inner - 1, driven([0.5, 0])]]),
  };
}

printHead("array", ...Object.keys(faultsOf(DESIGNS[0])));
for (const design of DESIGNS) {
  const array = dipoleArray(design);
  const scanOf = (rods: readonly Rod[], seed: number): Scan =>
    necScan({ ...array, rods }, plane(0.06), ["ex", "ey"], design.snrDb, seed);
  const golden = scanOf(array.rods, 1);
  const elements = array.rods
    .slice(0, design.columns * design.rows)
    .map(({ centre: [x, y] }, i) => ({ id: `${i}`, x, y }));
  const outcomes = Object.values(faultsOf(design)).map((faults) => {
    const scan = scanOf(
      array.rods.map((rod, i) => faults.get(i)?.(rod) ?? rod),
      2,
    );
    const named = checkElements(scan, golden, { extent: extentOf(array), elements }).elements.filter(
      ({ status }) => status === "faulty",
    );
    const found = named.filter(({ id }) => faults.has(Number(id))).length;
    return `${found} of ${faults.size}, ${named.length - found} false`;
  });
  printRow(`${design.columns}×${design.rows}, pitch ${design.pitch}λ, ${design.snrDb} dB SNR`, ...outcomes);
}
