// How the reconstruction and its condition number follow a scan's step, area and height, on the full-wave line.

import { cellCentre, gridAround } from "../../src/board/cells.js";
import { bounds } from "../../src/board/polygon.js";
import { reconstructOnBoard } from "../../src/diagnosis/reconstruct.js";
import { assemble } from "../../src/diagnosis/sources/basis.js";
import { faceFrame, faceProbes } from "../../src/diagnosis/sources/frame.js";
import { holeSources } from "../../src/diagnosis/sources/hole-sources.js";
import { pwsOnBoard } from "../../src/em/inverse/board-methods.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { withWorkspace } from "../../src/numerics/kernels/arena.js";
import { svd } from "../../src/numerics/linalg/svd.js";
import { correlation } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Scan } from "../../src/scan/scan.js";
import { design, keepPoints, scanOf } from "../../test/support/designs.js";

/** In metres. The condition number is that of magnetic dipoles this far apart over the whole board. */
const SHEET_PITCH = 0.004;

const line = await design("line");
const [back, array, truth] = await Promise.all([
  scanOf(line, "u04"),
  scanOf(line, "u04", "array"),
  scanOf(line, "u04-back", "truth"),
]);
const reference = readingsOf(truth.maps[0]);
const frame = faceFrame(line.board, "bottom");
const grid = gridAround(frame.board.outline, SHEET_PITCH, 0);
const sheet = holeSources(
  Array.from({ length: grid.columns * grid.rows }, (_, cell) => cellCentre(grid, cell)).map(([x, y]) => ({
    x,
    y,
    diameter: 0,
  })),
  SHEET_PITCH,
);
const { min, max } = bounds(line.board.outline);

function cut(scan: Scan, step: number, every: number, margin: number): Scan {
  const first = scan.maps[0].points;
  return keepPoints(scan, (point) =>
    [0, 1].every(
      (axis) =>
        Math.round((point[axis] - first[axis]) / step) % every === 0 &&
        Math.max(min[axis] - point[axis], point[axis] - max[axis]) <= margin + 1e-6,
    ),
  );
}

console.log(
  "| height (mm) | step (mm) | margin (mm) | points | condition number | correlation | with `pws` |\n|---|---|---|---|---|---|---|",
);
for (const [scan, height, step, every, margin] of [
  [back, 3, 1.5, 1, 6],
  [back, 3, 1.5, 2, 6],
  [back, 3, 1.5, 3, 6],
  [back, 3, 1.5, 1, 3],
  [back, 3, 1.5, 1, 0],
  [back, 3, 1.5, 1, -3],
  [array, 5, 2.5, 1, 6],
  [array, 5, 2.5, 2, 6],
] as const) {
  const [, map] = cut(scan, step / 1000, every, margin / 1000).maps;
  const { probes } = readingsOf(map);
  const rows = probes.kinds.length;
  const { values } = withWorkspace((space) =>
    svd(assemble(space, sheet, wavenumberAt(map.frequency), faceProbes(frame, probes), new Float64Array(rows).fill(1))),
  );
  const condition = rows < sheet.columns ? "too few readings" : (values[0] / values[values.length - 1]).toPrecision(2);
  const figures = [reconstructOnBoard, pwsOnBoard].map((method) =>
    correlation(method(line.board, map)(reference.probes), reference.values).toFixed(3),
  );
  console.log(`| ${[height, step * every, margin, rows / 2, condition, ...figures].join(" | ")} |`);
}
