import { type ColumnTable, table } from "arquero";
import { range } from "d3-array";
import type { FeatureMatrix } from "../models/feature-matrix.js";
import type { Board, Face } from "../src/board/board.js";
import { cellCentre, viaOfCells } from "../src/board/cells.js";
import { contains } from "../src/board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../src/board/raster.js";
import { connectorsOf, fromConnector, localMean, stripWidths } from "./cell-surroundings.js";
import { bySize, type CellField, fieldVariation, logMeanRatio } from "./field-variation.js";
import { materialVariation } from "./material-variation.js";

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
 * A row for each cell whose centre lies on the board. Beside the features stand `cell`, its index in the grid, and
 * `via`, the index of the via that it lies in, or -1.
 */
export type CellTable = ColumnTable;

/** In board thicknesses: a cell this near a clearance may belong to a feed or a slot. */
const NEAR = 1;
/** In board thicknesses. A length l enters as 1 / (1 + l / this), which is 0 for what is absent. */
const LENGTH_SCALE = 20 / 3;

/** `fields` holds the field over `face` at the grid's cell centres, at one or more frequencies. */
export function cellTable(board: Board, face: Face, grid: CellGrid, fields: readonly CellField[]): CellTable {
  const count = grid.columns * grid.rows;
  if (fields.length === 0 || fields.some(({ hx, hy }) => hx.length !== 2 * count || hy.length !== 2 * count)) {
    throw new RangeError(`A cell table needs Hx and Hy at each of the grid's ${count} cells.`);
  }
  const [variationX, variationY] = (["hx", "hy"] as const).map((component) =>
    logMeanRatio(fields.map((field) => fieldVariation(field[component], grid).map((share) => share * count))),
  );
  const copper = copperShare(board, face, grid, { holes: false });
  const clearance = Float64Array.from(polygonShare([board.outline], grid), (share, i) =>
    Math.max(0, share - copper[i]),
  );
  const closeness = (length: number): number => 1 / (1 + length / board.thickness / LENGTH_SCALE);
  const connectors = connectorsOf(board);
  const features: Record<CellFeature, Float64Array> = {
    variationX,
    variationY,
    ...bySize(variationX, variationY),
    material: materialVariation(board, face, grid),
    clearance: localMean(clearance, grid, NEAR * board.thickness),
    strip: stripWidths(clearance, grid).map(closeness),
    connector: clearance.map((_, i) => closeness(Math.hypot(...fromConnector(connectors, cellCentre(grid, i))))),
  };
  const all = table({ cell: Int32Array.from(clearance.keys()), via: viaOfCells(board, grid), ...features });
  return all.reify(range(count).filter((i) => contains(board.outline, cellCentre(grid, i))));
}

export function indexColumn(rows: CellTable, name: "cell" | "via"): Int32Array {
  return Int32Array.from(rows.array(name));
}

/** The named columns of any arquero table, as a classifier takes them. */
export function featureMatrix(rows: ColumnTable, names: readonly string[]): FeatureMatrix {
  const values = new Float64Array(rows.numRows() * names.length);
  for (const [j, name] of names.entries()) {
    const column = rows.array(name, Float64Array);
    for (let i = 0; i < column.length; i++) values[i * names.length + j] = column[i];
  }
  return { names, values };
}
