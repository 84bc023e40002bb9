// The figures of docs/boards.md. Run: npx tsx bench/boards.ts
import { type Geom, union } from "polyclip-ts";
import type { Polygon } from "../src/board/board.js";
import { dark, flatten } from "../src/board/flatten.js";
import { polygonShare } from "../src/board/raster.js";
import { layerFromRings } from "../src/board/rings.js";
import { capsule, disc } from "../src/board/shapes.js";
import { seededRandom } from "../src/numerics/random.js";

/** Pads and short tracks strewn over a square, whose side is in metres. */
function strewn(count: number, side: number): Polygon[] {
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, i) => {
    const [x, y] = [side * random(), side * random()];
    return i % 2 ? disc([x, y], 6e-4) : capsule([x, y], [x + 0.004 * random(), y + 0.004 * random()], 3e-4);
  });
}

/** The least CPU time of some runs. */
function milliseconds(runs: number, work: () => unknown): string {
  const times = Array.from({ length: runs }, () => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return `${Number(Math.min(...times).toPrecision(3))} ms`;
}

for (const [count, side] of [
  [1000, 0.1],
  [1000, 0.025],
  [10_000, 0.1],
]) {
  const shapes = strewn(count, side);
  const [first, ...rest] = shapes.map(
    (ring): Geom => [ring.map(([x, y]): [number, number] => [Math.round(x * 1e6), Math.round(y * 1e6)])],
  );
  const ours = milliseconds(2, () => flatten(shapes.map(dark)));
  let theirs: string;
  try {
    theirs = milliseconds(2, () => union(first, ...rest));
  } catch (error) {
    theirs = `fails: ${(error as Error).message}`;
  }
  console.log(`merge ${count} shapes on ${side * 1000} mm square: ${ours}; polyclip-ts ${theirs}`);
}

const { pours, clearances } = layerFromRings(flatten(strewn(200, 0.1).map(dark)));
const grid = { x0: 0, y0: 0, step: 0.00025, columns: 400, rows: 400 };
const time = milliseconds(50, () => polygonShare(pours, grid, clearances));
console.log(`copper share of 400 x 400 cells under ${[...pours, ...clearances].flat().length} vertices: ${time}`);
