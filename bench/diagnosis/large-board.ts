// The time and memory of a large board: LENGTH WIDTH in mm. Its scans come from the approximate simulator, so this says
// nothing of accuracy. Run it with an empty XDG_CACHE_HOME.
import { range } from "d3-array";
import { createDiagnoser } from "../../pipelines/diagnosis/diagnoser.js";
import { simulateScan } from "../../pipelines/plan/simulate.js";
import type { Board, Point } from "../../src/board/board.js";

const [length = 200, width = 150] = process.argv.slice(2).map(Number);
const PITCH = 3;
/** In mm: half the width of the guide along the middle, and of its feed. */
const [GUIDE, STRIP] = [12, 1.5];

const rectangle = (x0: number, y0: number, x1: number, y1: number): Point[] =>
  [
    [x0, y0],
    [x1, y0],
    [x1, y1],
    [x0, y1],
  ].map(([x, y]) => [x / 1000, y / 1000]);
const middle = width / 2;
const rows = range(GUIDE, middle - 2, PITCH).flatMap((offset) => [middle - offset, middle + offset]);
const outline = rectangle(0, 0, length, width);
const gaps = [0, length - 12].flatMap((x) =>
  [-1, 1].map((side) => rectangle(x, middle + side * STRIP, x + 12, middle + side * (STRIP + 1))),
);
const board: Board = {
  name: "large",
  outline,
  thickness: 0.0015,
  permittivity: 3.5,
  lossTangent: 0.004,
  copper: { top: { pours: [outline], clearances: gaps }, bottom: { pours: [outline], clearances: [] } },
  vias: rows
    .flatMap((y) => range(2.5, length - 2, PITCH).map((x) => ({ x: x / 1000, y: y / 1000, diameter: 0.0015 })))
    .map((via, i) => ({ ...via, id: `V${i + 1}` })),
  unplatedHoles: [],
  ports: [0, length].map((x) => ({
    from: [x / 1000, (middle - STRIP) / 1000],
    to: [x / 1000, (middle + STRIP) / 1000],
  })),
};

const setup = { heightMm: 3, stepMm: 1.5, frequencies: [4.6e9, 5.1e9, 5.6e9] };
const scans = ["V9", "V12", "V15"].map((via, seed) =>
  simulateScan(board, { ...setup, seed, defects: [{ via, kind: "unplated" }] }),
);
console.log(`${board.vias.length} holes, ${scans[0].maps[0].points.length / 3} positions`);
const diagnoser = await createDiagnoser(board);
for (const scan of scans) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  const found = diagnoser.diagnose(scan).vias.filter(({ status }) => status === "defective");
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const { user, system } = process.cpuUsage(before);
  console.log(
    `${seconds} s, ${((user + system) / 1e6).toFixed(1)} s of CPU, ${Math.round(process.resourceUsage().maxRSS / 1024)} MB at most, found ${found.map(({ id }) => id)}`,
  );
}
