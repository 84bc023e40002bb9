import type { CellField } from "../../features/field-variation.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import type { ReconstructedField } from "../../src/diagnosis/fitted-sources.js";
import { levelAt } from "../../src/diagnosis/sources/frame.js";
import { rememberLast } from "../../src/runtime/remember.js";
import { probesAt } from "../../src/scan/readings.js";
import type { Analysis } from "./analysis.js";

/** In scan heights above the copper. */
const MAP_HEIGHT = 0.25;
const MOST_CELLS = 60_000;

/** The frequency whose map the features read. */
export function middleOf({ fields }: Analysis): ReconstructedField {
  return fields[fields.length >> 1];
}

/** Cells as wide as the map is high, which is as fine as its detail. */
export function mapGrid({ fit: { placed } }: Analysis): CellGrid {
  const fine = gridAround(placed.board.outline, MAP_HEIGHT * placed.height);
  return gridAround(placed.board.outline, fine.step * Math.max(1, Math.sqrt((fine.columns * fine.rows) / MOST_CELLS)));
}

const probesOver = rememberLast((grids: readonly CellGrid[], z: number) =>
  probesAt({ coordinates: "cartesian", points: cellPoints(grids, z) }, ["hx", "hy"]),
);

/** Hx and Hy of a reconstructed field close to the copper, at the cells of each grid in turn. */
export function fieldOnCells(
  { fit: { placed } }: Analysis,
  field: ReconstructedField["field"],
  grids: readonly CellGrid[],
): CellField {
  const values = field(probesOver(grids, levelAt(placed.board, placed.face, MAP_HEIGHT * placed.height)));
  return { hx: values.subarray(0, values.length / 2), hy: values.subarray(values.length / 2) };
}
