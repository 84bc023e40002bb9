import { metresPer, millimetres } from "../../numerics/units.js";
import { option } from "../../runtime/option-names.js";
import { counted } from "../../runtime/words.js";
import { parseQuantity } from "../samples/column-names.js";
import type { Columns } from "../table/columns.js";
import { headerError, statedValue } from "./table-columns.js";

type Pair = readonly [x: number, y: number];
/** The x and the y of each row, in metres. */
export type Raster = Record<string, Float64Array>;

function pairOf(along: (axis: string) => number | undefined): Pair | undefined {
  const [x, y] = [along("x"), along("y")];
  return x && y ? [x, y] : undefined;
}

/** In metres: as the text above the values says, "dx = 2 mm" or "Step: 2 mm", or else the options. */
export function gridStepOf(table: Columns): Pair | undefined {
  const stated = pairOf((axis) =>
    statedValue(table, `d${axis}|${axis}[ _]?step|(?<![xyz][ _])step(?:[ _]?(?:size|\\(?${axis}\\)?))?`, (text) =>
      parseQuantity(text, metresPer),
    ),
  );
  const given = [table.options.gridStepMm ?? []].flat().map((mm) => mm / 1000);
  return given.length > 0 ? [given[0], given[given.length - 1]] : stated;
}

/** Each row's place among the rows of its frequency, and how many those are. */
function placesOf(count: number, frequency: Float64Array | undefined): { places: Int32Array; size: number } {
  const counts = new Map<number, number>();
  const places = new Int32Array(count).map((_, row) => {
    const place = counts.get(frequency?.[row] ?? 0) ?? 0;
    counts.set(frequency?.[row] ?? 0, place + 1);
    return place;
  });
  const sizes = new Set(counts.values());
  // Frequencies that differ in their number of rows are one that wanders.
  return sizes.size === 1 && !sizes.has(1)
    ? { places, size: count / counts.size }
    : { places: places.map((_, row) => row), size: count };
}

/**
 * Lays `count` rows that hold values without positions on a grid that is centred on the origin.
 * `frequency` holds each row's, if they have their own.
 */
export function rasterOf(table: Columns, count: number, frequency?: Float64Array): Raster {
  const { gridSize, gridOrder = "xy" } = table.options;
  const [fast, slow] = gridOrder.startsWith("x") ? [0, 1] : [1, 0];
  const { places, size } = placesOf(count, frequency);
  const matrix = table.matrixSize && ([table.matrixSize[fast], table.matrixSize[slow]] as const);
  const stated = pairOf((axis) =>
    statedValue(table, `n_?${axis}|${axis}[ _]?points|points[ _]?\\(?${axis}\\)?`, Number),
  );
  const counts = gridSize ?? matrix ?? stated ?? [Math.floor(Math.sqrt(size)), Math.floor(Math.sqrt(size))];
  if (counts[0] * counts[1] !== size || (matrix && counts[0] !== matrix[0])) {
    const values = matrix ? `the ${matrix.join(" × ")} values` : counted(size, "value");
    const grid = (gridSize ?? stated) ? `a grid of ${counts.join(" × ")}` : "a square";
    const remedy = `Check that the file is whole, and give ${option("gridSize")} along x and y.`;
    throw headerError(table, `${values} do not fill ${grid}`, remedy);
  }
  const step = gridStepOf(table) ?? [0, 0];
  const lines = [new Float64Array(count), new Float64Array(count)];
  for (const [row, place] of places.entries()) {
    const [line, along] = [Math.floor(place / counts[fast]), place % counts[fast]];
    lines[slow][row] = line;
    lines[fast][row] = gridOrder.endsWith("serpentine") && line % 2 === 1 ? counts[fast] - 1 - along : along;
  }
  const [x, y] = lines.map((indices, axis) => indices.map((index) => (index - (counts[axis] - 1) / 2) * step[axis]));
  table.warn(
    `the values were laid on ${counts.join(" × ")} points, ${millimetres(step[0])} × ${millimetres(step[1])} mm apart, ` +
      `in the order ${gridOrder} and centred on x = y = 0; ${option("gridSize")}, ${option("gridOrder")} and ${option("offset")} say otherwise`,
  );
  return { x, y };
}
