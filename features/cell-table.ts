import { range } from "d3-array";
import type { Board, Face } from "../src/board/board.js";
import { cellCentre, viaOfCells } from "../src/board/cells.js";
import { contains } from "../src/board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../src/board/raster.js";
import { gatherRows } from "../src/numerics/linalg/vector.js";
import { rememberLast } from "../src/runtime/remember.js";
import { connectorsOf, fromConnector, localMean, materialVariation, stripWidths } from "./cell-surroundings.js";
import { bySize, type CellField, fieldVariation, logMeanRatio } from "./field-variation.js";

export const THESIS_FEATURES = ["variationX", "variationY", "material"] as const;

/** None changes when the scan is scaled, or when board and scan are moved or turned by a quarter. */
export const CELL_FEATURES = [
  "variationLarger",
  "variationSmaller",
  "material",
  "clearance",
  "strip",
  "connector",
] as const;

export type CellFeature = (typeof THESIS_FEATURES)[number] | (typeof CELL_FEATURES)[number];

/**
 * Columns with a row for each cell whose centre lies on the board. Beside the features stand `cell`, its index in the grid, and
 * `via`, the index of the via that it lies in, or -1.
 */
export type CellTable = Readonly<Record<CellFeature, Float64Array> & Record<"cell" | "via", Int32Array>>;

/** In board thicknesses: a cell this near a clearance may belong to a feed or a slot. */
const NEAR = 1;
/** In board thicknesses. A length l enters as 1 / (1 + l / this), which is 0 for what is absent. */
const LENGTH_SCALE = 20 / 3;

/** The columns that follow from the drawing alone, and so serve every board of a batch. */
const drawnColumns = rememberLast((board: Board, face: Face, grid: CellGrid) => {
  const cell = Int32Array.from(
    range(grid.columns * grid.rows).filter((i) => contains(board.outline, cellCentre(grid, i))),
  );
  const copper = copperShare(board, face, grid, { holes: false });
  const clearance = Float64Array.from(polygonShare([board.outline], grid), (share, i) =>
    Math.max(0, share - copper[i]),
  );
  const closeness = (length: number): number => 1 / (1 + length / board.thickness / LENGTH_SCALE);
  const [connectors, vias] = [connectorsOf(board), viaOfCells(board, grid)];
  return {
    cell,
    via: cell.map((i) => vias[i]),
    material: gatherRows(materialVariation(board, face, grid), 1, cell),
    clearance: gatherRows(localMean(clearance, grid, NEAR * board.thickness), 1, cell),
    strip: gatherRows(stripWidths(clearance, grid), 1, cell).map(closeness),
    connector: Float64Array.from(cell, (i) => closeness(Math.hypot(...fromConnector(connectors, cellCentre(grid, i))))),
  };
});

/** `fields` holds the field over `face` at the grid's cell centres, at one or more frequencies. */
export function cellTable(board: Board, face: Face, grid: CellGrid, fields: readonly CellField[]): CellTable {
  const count = grid.columns * grid.rows;
  if (fields.length === 0 || fields.some(({ hx, hy }) => hx.length !== 2 * count || hy.length !== 2 * count)) {
    throw new RangeError(`A cell table needs Hx and Hy at each of the grid's ${count} cells.`);
  }
  const drawn = drawnColumns(board, face, grid);
  const [variationX, variationY] = (["hx", "hy"] as const).map((component) => {
    const ratios = fields.map((field) => fieldVariation(field[component], grid).map((share) => share * count));
    return gatherRows(logMeanRatio(ratios), 1, drawn.cell);
  });
  return { ...drawn, variationX, variationY, ...bySize(variationX, variationY) };
}
