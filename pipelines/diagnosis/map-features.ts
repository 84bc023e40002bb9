import type { CellField } from "../../features/field-variation.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import type { Reconstruction } from "../../src/diagnosis/fitted-sources.js";
import { levelAt } from "../../src/diagnosis/sources/frame.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Analysis } from "./analysis.js";

/** In scan heights above the copper. */
const MAP_HEIGHT = 0.25;
const MOST_CELLS = 60_000;

/** The frequency whose map the features read. */
export function middleOf({ fields }: Analysis): Reconstruction {
  return fields[fields.length >> 1];
}

/** Cells as wide as the map is high, which is as fine as its detail. */
export function mapGrid({ fit: { placed } }: Analysis): CellGrid {
  const fine = gridAround(placed.board.outline, MAP_HEIGHT * placed.height);
  return gridAround(placed.board.outline, fine.step * Math.max(1, Math.sqrt((fine.columns * fine.rows) / MOST_CELLS)));
}

/** Hx and Hy of a reconstructed field close to the copper, at the cells of each grid in turn. */
export function fieldOnCells(
  { fit: { placed } }: Analysis,
  field: Reconstruction["field"],
  grids: readonly CellGrid[],
): CellField {
  const points = cellPoints(grids, levelAt(placed.board, placed.face, MAP_HEIGHT * placed.height));
  return predictedMap({ coordinates: "cartesian", points }, 0, ["hx", "hy"], field).components as CellField;
}
