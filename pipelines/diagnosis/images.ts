import { classifyCells, classMap } from "../../features/cell-classification.js";
import { cellTable } from "../../features/cell-table.js";
import type { CellField } from "../../features/field-variation.js";
import type { Classifier } from "../../models/classifier.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import { placeProbes } from "../../src/diagnosis/placement/pose.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { geometryOf } from "../../src/scan/grid.js";
import { Neighbours } from "../../src/scan/neighbours.js";
import { componentsOf, type FieldMap } from "../../src/scan/scan.js";
import type { Analysis } from "./analysis.js";
import { fieldOnCells, mapGrid, middleOf } from "./map-features.js";
import type { CellImage, DiagnosisImages, ViaResult } from "./result.js";

function imageOf<Values>({ x0, y0, step, columns, rows }: CellGrid, values: Values): CellImage<Values> {
  return { x0: x0 + step / 2, y0: y0 + step / 2, step, columns, rows, values };
}

/** The scan as it was read, in the drawn board's frame: each cell shows the nearest reading of each component. */
function scanImage({ fit: { placed } }: Analysis, map: FieldMap): CellImage<Float32Array> {
  const { board, height, pose } = placed;
  const { step } = geometryOf(map);
  const grid = gridAround(board.outline, step / 2, 2 * height);
  const cells = cellPoints([grid], 0);
  const { positions } = placeProbes(board, pose, {
    positions: cells,
    directions: cells,
    kinds: new Uint8Array(),
  });
  const points = cartesianPoints(map);
  const powers = new Float32Array(grid.columns * grid.rows);
  for (const [, values] of componentsOf(map).filter(([name]) => name !== "hz")) {
    const read = Array.from({ length: values.length / 2 }, (_, i) => i).filter((i) => !Number.isNaN(values[2 * i]));
    const index = new Neighbours(
      Float64Array.from(read.flatMap((i) => [points[3 * i], points[3 * i + 1], 0])),
      1.1 * step,
    );
    for (let cell = 0; cell < powers.length; cell++) {
      const point = read[index.nearest(positions[3 * cell], positions[3 * cell + 1], 0)];
      powers[cell] += values[2 * point] ** 2 + values[2 * point + 1] ** 2;
    }
  }
  return imageOf(grid, powers.map(Math.sqrt));
}

export function imagesOf(analysis: Analysis, surface: Classifier | null, vias: readonly ViaResult[]): DiagnosisImages {
  const { board, face } = analysis.fit.placed;
  const grid = mapGrid(analysis);
  const maps = analysis.fit.bands.flatMap(({ band }) => band.maps);
  const fields = analysis.fields.map(({ field }) => fieldOnCells(analysis, field, [grid]));
  const table = cellTable(board, face, grid, [fields[analysis.fields.indexOf(middleOf(analysis))]]);
  const sizeImage = ({ hx, hy }: CellField): CellImage<Float32Array> =>
    imageOf(
      grid,
      new Float32Array(hx.length / 2).map((_, i) =>
        Math.sqrt(hx[2 * i] ** 2 + hx[2 * i + 1] ** 2 + hy[2 * i] ** 2 + hy[2 * i + 1] ** 2),
      ),
    );
  return {
    fields: analysis.fields.map(({ frequency, leaks }, f) => ({
      frequency,
      scan: scanImage(analysis, maps[f]),
      reconstruction: sizeImage(fields[f]),
      ...(leaks && { leaks: sizeImage(fieldOnCells(analysis, leaks, [grid])) }),
    })),
    classes: imageOf(grid, classMap(table, grid, classifyCells(table, surface, vias))),
  };
}
