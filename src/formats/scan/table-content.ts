import { option } from "../../runtime/option-names.js";
import { stridesOf, type Variable } from "../arrays/variable.js";
import { unlessRefused } from "../errors.js";
import { isNumber, isValue } from "../numbers.js";
import { describeColumn } from "../samples/column-names.js";
import { type Content, nominalRadius, type TextSource } from "../samples/samples.js";
import { withoutTrailing } from "../table/cells.js";
import { textColumns } from "../table/columns.js";
import { findTable, type Table } from "../table/table.js";
import { positionOf } from "./point-files.js";
import { gridStepOf } from "./raster.js";
import {
  columnOf,
  coordinatesOf,
  givenNames,
  missingColumn,
  openScanTable,
  type ReadingColumns,
  readingColumnsOf,
  type ScanTable,
  solverOf,
} from "./table-columns.js";
import { type Placement, readTable } from "./table-reader.js";

function isMonotonic(values: Float64Array): boolean {
  return (
    values.length > 1 && values.every((value, i) => i === 0 || (value - values[i - 1]) * (values[1] - values[0]) > 0)
  );
}

/**
 * A text of nothing but values, as an array called `name`. A spreadsheet's matrix may have x in its first row and y in
 * its first column; these come as two more arrays, unless the options give the grid.
 */
function readMatrix(table: Table, name: string): Variable[] {
  const [corner] = table.firstRow;
  const isLabelled = corner !== "" && !isValue(corner);
  const start = table.preamble.length;
  const text = isLabelled ? table.preamble + table.text.slice(start).replace(corner, "NaN") : table.text;
  const header = withoutTrailing(table.firstRow).map((_, index) => `${index + 1}`);
  const columns = textColumns({ ...table, text, header });
  const parts = header.some((_, index) => columns.isComplex(index)) ? ([0, 1] as const) : [undefined];
  const wanted = header.flatMap((_, index) => parts.map((part) => ({ index, part, gaps: true, level: !parts[1] })));
  const { count, values } = columns.read(wanted, wanted.length);
  const [down, along] = stridesOf([count, header.length], "last").map((stride) => stride * parts.length);
  const from = (row: number, column: number): Variable => {
    const re = values.subarray(row * down + column * along);
    const shape = [count - row, header.length - column];
    return { name, shape, strides: [down, along], re, im: parts[1] ? re.subarray(1) : undefined };
  };
  const x = new Float64Array(header.length - 1).map((_, i) => values[(i + 1) * along]);
  const y = new Float64Array(count - 1).map((_, i) => values[(i + 1) * down]);
  const hasGrid = table.options.gridStepMm !== undefined;
  if (isMonotonic(x) && isMonotonic(y) && !isNumber(corner)) {
    const axes: Variable[] = [
      { name: "x", shape: [1, x.length], strides: [1, 1], re: x },
      { name: "y", shape: [y.length, 1], strides: [1, 1], re: y },
    ];
    return [from(1, 1), ...(hasGrid ? [] : axes)];
  }
  const hasIndent = corner === "" && y.every(Number.isNaN);
  return [from(0, hasIndent ? 1 : 0)];
}

/** Why a file is read. */
export interface Purpose {
  /** Readings are passed over, and need not be there. */
  readonly positionsOnly?: boolean;
  /** It is one of several, so its name may give its position. */
  readonly isOneOfSeveral?: boolean;
}

/** Arrays that may need those of other files to make a scan, as a matrix of levels needs one of phases. */
export interface LooseArrays {
  readonly format: string;
  readonly variables: readonly Variable[];
}

/** Rows without a header that are this many times their width are a list, not a matrix. */
const TALLEST_MATRIX = 8;

/** Etheta and Ephi over angles alone, with nothing that marks a near field. */
function mayBePattern(table: ScanTable, readings: readonly ReadingColumns[]): boolean {
  return (
    readings.length > 0 &&
    !columnOf(table, "r") &&
    readings.every(({ first }) => first.component === "etheta" || first.component === "ephi") &&
    !table.header.some((name) => /near|\/m|per_meter/i.test(name))
  );
}

function placementOf(table: ScanTable): Placement | undefined {
  const hasPositions = table.columns.some((column) => column.kind === "axis" && column.axis !== "z");
  if (!hasPositions && gridStepOf(table)) return { coordinates: "cartesian", isRaster: true };
  const coordinates = coordinatesOf(table);
  return coordinates && { coordinates };
}

/** Named columns as a scan or a pattern. `elsewhere` places rows that have no position of their own. */
export function tableContent(table: ScanTable, { positionsOnly }: Purpose, elsewhere?: Placement): Content {
  const placement = elsewhere ?? placementOf(table);
  if (!placement) throw missingColumn(table, "x_mm", `, or lay the values on a grid with ${option("gridStepMm")}`);
  const { coordinates } = placement;
  const readings = positionsOnly && !placement.isRaster ? [] : readingColumnsOf(table);
  if (!positionsOnly && readings.length === 0) {
    const component = coordinates === "spherical" ? "etheta" : "hx";
    throw missingColumn(table, table.noun === "column" ? `${component}_re` : component);
  }
  const format = solverOf(table) ?? "table";
  if (coordinates === "spherical" && !elsewhere && mayBePattern(table, readings)) {
    const fixed = { r: nominalRadius(table) };
    return { format, kind: "angles", blocks: readTable(table, readings, { coordinates, fixed }) };
  }
  return { format, kind: "near", blocks: readTable(table, readings, placement) };
}

/** The text as a matrix, if nothing names its columns and the options, its margins or other files can place it. */
function matrixIn(source: TextSource, name: string, { isOneOfSeveral }: Purpose): Variable[] | undefined {
  const table = findTable(source, () => false);
  const isNamed = givenNames(source.options).names !== undefined;
  const width = withoutTrailing(table.firstRow).length;
  const lastLine = table.preamble.trimEnd().split("\n").pop() ?? "";
  const title = lastLine.replace(/^[#%!/\s]+/, "");
  const heading = width === 1 && describeColumn(title)?.kind === "value" ? title : name;
  const hasGrid = source.options.gridStepMm !== undefined;
  const hasCorner = !isNumber(table.firstRow[0]);
  if (!(hasGrid || isNamed || isOneOfSeveral || hasCorner)) return undefined;
  const read = (): Variable[] => readMatrix(table, heading);
  // Only where the options say that it is a matrix are its faults reported as those of one.
  const variables = hasGrid || isNamed ? read() : unlessRefused(read);
  if (!variables) return undefined;
  const isList = width > 1 && variables[0].shape[0] > TALLEST_MATRIX * width;
  return isNamed || variables.length > 1 || (!isList && (hasGrid || isOneOfSeveral)) ? variables : undefined;
}

/** Text of any separator: a scan, a pattern, the sweep at one point, or a matrix, which is then called `name`. */
export function textContent(source: TextSource, name: string, purpose: Purpose): Content | LooseArrays {
  const { names, renamed } = givenNames(source.options);
  const isMatrix = names?.length === 1 || renamed.has(name.toLowerCase());
  const table = isMatrix ? undefined : openScanTable(source);
  const point = table && !coordinatesOf(table) && purpose.isOneOfSeveral ? positionOf(source) : undefined;
  const isBare =
    !point &&
    !table?.columns.some((column) => column.kind !== "value" || column.component || column.part || column.channel);
  const variables = isBare ? matrixIn(source, name, purpose) : undefined;
  if (variables) return { format: "matrix of values", variables };
  return tableContent(table ?? openScanTable(source), purpose, point);
}

/** Whether a text is a table with positions of its own. */
export function hasPositionColumns(source: TextSource): boolean {
  return unlessRefused(() => coordinatesOf(openScanTable(source))) !== undefined;
}
