import { range } from "d3-array";
import { classifyCells, classMap } from "../../features/cell-classification.js";
import { cellTable } from "../../features/cell-table.js";
import type { CellField } from "../../features/field-variation.js";
import type { Classifier } from "../../models/classifier.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import { type Band, bandsOf } from "../../src/diagnosis/fit/band.js";
import { partsOf, powersOf } from "../../src/diagnosis/fit/fields.js";
import { placeProbes } from "../../src/diagnosis/placement/pose.js";
import { geometryOf } from "../../src/scan/grid.js";
import { Neighbours } from "../../src/scan/neighbours.js";
import { COMPONENTS } from "../../src/scan/scan.js";
import { gatherRows } from "../../src/scan/select.js";
import type { Analysis } from "./analysis.js";
import { fieldOnCells, mapGrid, middleOf } from "./map-features.js";
import type { CellImage, DiagnosisImages, ViaResult } from "./result.js";

function imageOf<Values>({ x0, y0, step, columns, rows }: CellGrid, values: Values): CellImage<Values> {
  return { x0: x0 + step / 2, y0: y0 + step / 2, step, columns, rows, values };
}

/** The scan as it was read, in the drawn board's frame: each cell shows the nearest reading of each component. */
function scanImages({ fit: { placed } }: Analysis, band: Band): CellImage<Float32Array>[] {
  const { board, height, pose } = placed;
  const { step } = geometryOf(band.maps[0]);
  const grid = gridAround(board.outline, step / 2, 2 * height);
  const cells = cellPoints([grid], 0);
  const { positions } = placeProbes(board, pose, { positions: cells, directions: cells, kinds: new Uint8Array() });
  const nearest = [...new Set(band.components)]
    .filter((component) => COMPONENTS[component] !== "hz")
    .map((component) => {
      const rows = range(band.components.length).filter((row) => band.components[row] === component);
      const places = gatherRows(band.probes.positions, 3, rows).map((value, i) => (i % 3 === 2 ? 0 : value));
      const index = new Neighbours(places, 1.1 * step);
      return range(0, positions.length, 3).map((at) => rows[index.nearest(positions[at], positions[at + 1], 0)]);
    });
  return band.frequencies.map((_, f) => {
    const powers = powersOf(partsOf(band.values, f));
    const sizeAt = (cell: number): number => Math.sqrt(nearest.reduce((total, rows) => total + powers[rows[cell]], 0));
    return imageOf(
      grid,
      new Float32Array(grid.columns * grid.rows).map((_, cell) => sizeAt(cell)),
    );
  });
}

export function imagesOf(analysis: Analysis, surface: Classifier | null, vias: readonly ViaResult[]): DiagnosisImages {
  const { board, face } = analysis.fit.placed;
  const grid = mapGrid(analysis);
  const scans = bandsOf(analysis.fit.placed.maps).flatMap((band) => scanImages(analysis, band));
  const fields = analysis.fields.map(({ field }) => fieldOnCells(analysis, field, [grid]));
  const table = cellTable(board, face, grid, [fields[analysis.fields.indexOf(middleOf(analysis))]]);
  const classes = classMap(table, grid, classifyCells(table, surface, vias));
  // Off the board no reading was fitted, so the map would show only how the sources are laid out.
  const sizeImage = ({ hx, hy }: CellField): CellImage<Float32Array> =>
    imageOf(
      grid,
      new Float32Array(hx.length / 2).map((_, i) =>
        classes[i] ? Math.sqrt(hx[2 * i] ** 2 + hx[2 * i + 1] ** 2 + hy[2 * i] ** 2 + hy[2 * i + 1] ** 2) : Number.NaN,
      ),
    );
  return {
    fields: analysis.fields.map(({ frequency, leaks }, f) => ({
      frequency,
      scan: scans[f],
      reconstruction: sizeImage(fields[f]),
      ...(leaks && { leaks: sizeImage(fieldOnCells(analysis, leaks, [grid])) }),
    })),
    classes: imageOf(grid, classes),
  };
}
