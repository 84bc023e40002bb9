import { stridesOf, type Variable } from "../arrays/variable.js";
import { isNumber, isValue } from "../numbers.js";
import type { Source } from "../samples/samples.js";
import { withoutTrailing } from "./cells.js";
import { textColumns } from "./columns.js";
import type { Table } from "./table.js";

function isMonotonic(values: Float64Array): boolean {
  return (
    values.length > 1 && values.every((value, i) => i === 0 || (value - values[i - 1]) * (values[1] - values[0]) > 0)
  );
}

/**
 * A text of nothing but values, as an array called `name`. A spreadsheet's matrix may have x in its first row and y in
 * its first column; these come as two more arrays, unless the options give the grid.
 */
export function readMatrix(table: Table, name: string, source: Source): Variable[] {
  const [corner] = table.firstRow;
  const isLabelled = corner !== "" && !isValue(corner);
  const start = table.preamble.length;
  const text = isLabelled ? table.preamble + table.text.slice(start).replace(corner, "NaN") : table.text;
  const header = withoutTrailing(table.firstRow).map((_, index) => `${index + 1}`);
  const columns = textColumns({ ...table, text, header }, source);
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
  const hasGrid = source.options.gridStepMm !== undefined;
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
