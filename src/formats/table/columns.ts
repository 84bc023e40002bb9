import { counted } from "../../runtime/words.js";
import { errorAt } from "../errors.js";
import { complexParts } from "../numbers.js";
import type { Source } from "../samples/samples.js";
import { splitCells } from "./cells.js";
import { type Rows, readRows, type WantedColumn } from "./rows.js";
import type { Table } from "./table.js";

/**
 * Whether the rows are equally long sweeps of one coordinate, but for a shorter last one. The first `keys` of each row's
 * numbers are its frequency and position.
 */
function endsInMidSweep({ values, count }: Rows, keys: number): boolean {
  const width = values.length / count;
  let swept = 0;
  while (swept < keys && values[swept] === values[width + swept]) swept++;
  let [length, sweeps, start] = [0, 0, 0];
  for (let row = 1; row < count; row++) {
    let turns = false;
    for (let key = 0; key < keys; key++)
      turns ||= key !== swept && values[row * width + key] !== values[start * width + key];
    if (!turns) continue;
    if (sweeps++ > 0 && row - start !== length) return false;
    [length, start] = [row - start, row];
  }
  return sweeps >= 2 && count - start < length;
}

/** Looks for a cut that left every row whole: by the grid that a scanner announces, or by the rhythm of the rows. */
function checkComplete(table: Table, rows: Required<Rows>, keys: number): void {
  const { preamble, text, warn } = table;
  const line = rows.lines[rows.count - 1];
  const truncated = (evidence: string): Error =>
    errorAt(table, line, `the file is truncated: ${evidence}`, "Copy or export it again.");
  const [x, y] = ["x", "y"].map((axis) => Number(new RegExp(`points \\(${axis}\\): *(\\d+)`, "i").exec(preamble)?.[1]));
  if (rows.count < x * y) throw truncated(`it has ${rows.count} of its ${x} × ${y} points`);
  if (!endsInMidSweep(rows, keys)) return;
  // Without a line ending, the last number may have lost digits.
  if (!text.endsWith("\n")) throw truncated("it stops in the middle of a row of the grid, with no line ending");
  warn(`the data stops in the middle of a row of the grid, at line ${line}; the file may be truncated`);
}

/** Named columns of numbers, not yet read: those of a text, or arrays that are spread over the same rows. */
export interface Columns extends Source {
  /** The text above them. */
  readonly preamble: string;
  readonly header: readonly string[];
  /** For messages: what one is called, where the names stand, and how to show each. */
  readonly noun: "column" | "variable";
  readonly place?: string;
  readonly labels?: readonly string[];
  /** The last row has no line ending, so it may have been cut. */
  readonly isUnterminated?: boolean;
  /** Of a matrix: the values in each of its rows, and the number of rows. */
  readonly matrixSize?: readonly [along: number, across: number];
  readonly isComplex: (index: number) => boolean;
  /** The first `keys` of `wanted` are the frequency and the position. */
  readonly read: (wanted: readonly WantedColumn[], keys: number) => Rows;
  /** The text of a column in rows that were read. */
  readonly labelsOf?: (index: number, rows: { readonly lines?: ArrayLike<number> }) => string[];
}

/** Whether a column's cells are complex shows within this many characters: the first may be real, or gaps. */
const SAMPLE = 2 ** 14;

/** Where no header marks the start of the data, a first row that is damaged passes for a title. */
function warnOfRowsAbove({ preamble, header, firstLine, separator, warn }: Table): void {
  const above = preamble.trimEnd().split("\n");
  const isRow = (line: string): boolean =>
    /^[\s"(]{0,40}[+-]?\.?\d/.test(line) && splitCells(line, separator)?.[0] !== header[0];
  const count = above.length - 1 - above.findLastIndex((line) => !isRow(line));
  if (count > 0)
    warn(`left out ${counted(count, "line")} of numbers above line ${firstLine}, unlike the rows that follow`);
}

export function textColumns(table: Table): Columns {
  const { preamble, text, separator } = table;
  const sample = text.slice(preamble.length, preamble.length + SAMPLE);
  const leading = /[\d.][ij]/i.test(sample) ? sample.split("\n").map((row) => splitCells(row, separator) ?? []) : [];
  return {
    ...table,
    noun: "column",
    place: `line ${table.headerLine}`,
    isUnterminated: !text.endsWith("\n"),
    isComplex: (index) => [table.firstRow, ...leading].some((cells) => complexParts(cells[index] ?? "") !== undefined),
    read: (wanted, keys) => {
      warnOfRowsAbove(table);
      const rows = readRows(table, wanted);
      if (wanted.length > keys) checkComplete(table, rows, keys);
      return rows;
    },
    labelsOf: (index, { lines = [] }) => {
      const all = text.split("\n");
      return Array.from(lines, (line) => splitCells(all[line - 1], separator)?.[index] ?? "");
    },
  };
}
