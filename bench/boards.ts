// The figures of docs/boards.md. Run: npx tsx bench/boards.ts
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cross, range } from "d3-array";
import { type Geom, union } from "polyclip-ts";
import type { Board, Polygon } from "../src/board/board.js";
import { findPorts } from "../src/board/feeds.js";
import { dark, flatten } from "../src/board/flatten.js";
import { copperShare, polygonShare } from "../src/board/raster.js";
import { layerFromRings } from "../src/board/rings.js";
import { capsule, disc, rectangle } from "../src/board/shapes.js";
import { importBoard } from "../src/formats/board/read.js";
import { seededRandom } from "../src/numerics/random.js";
import { writeGerbers } from "../test/support/gerber.js";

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

/** 200 by 150 mm, with a coplanar line along its middle and stitching everywhere else. */
function stitched(holes: number): Board {
  const [random, pitch] = [seededRandom(2), Math.sqrt((196 * 146) / holes)];
  const vias = cross(range(2, 197.5, pitch), range(2, 147.5, pitch))
    .filter(([, y]) => Math.abs(y - 75) > 1.2)
    .map(([x, y], i) => ({
      id: `V${i + 1}`,
      x: (x + 0.3 * random()) / 1000,
      y: (y + 0.3 * random()) / 1000,
      diameter: 3e-4,
    }));
  const outline = rectangle([0.1, 0.075], 0.2, 0.15);
  const gaps = [0.07465, 0.07535].map((y) => rectangle([0.1, y], 0.2, 3e-4));
  const copper = { top: { pours: [outline], clearances: gaps }, bottom: { pours: [outline], clearances: [] } };
  return {
    name: "stitched",
    outline,
    thickness: 5e-4,
    permittivity: 3.5,
    lossTangent: 0,
    copper,
    vias,
    unplatedHoles: [],
    ports: [],
  };
}

for (const holes of [3000, 19_900]) {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-bench-"));
  writeGerbers(stitched(holes), folder, { offset: [0, 0] });
  const start = process.cpuUsage();
  const { board } = await importBoard(folder);
  const { user, system } = process.cpuUsage(start);
  rmSync(folder, { recursive: true });
  const cells = { x0: 0, y0: 0, step: 1e-4, columns: 2000, rows: 1500 };
  console.log(
    `${board.vias.length} holes on 200 x 150 mm: read Gerbers ${Math.round((user + system) / 1000)} ms; ` +
      `find feeds ${milliseconds(2, () => findPorts(board))}; ` +
      `copper share of 0.1 mm cells ${milliseconds(2, () => copperShare(board, "top", cells))}`,
  );
}
