import { counted } from "../../runtime/words.js";
import { complexParts } from "../numbers.js";
import type { Source } from "../samples/samples.js";
import { splitCells } from "./cells.js";
import { type Rows, readRows, type WantedColumn } from "./rows.js";
import type { Table } from "./table.js";
import { checkComplete } from "./truncation.js";

/** Named columns of numbers, not yet read: those of a text, or arrays that are spread over the same rows. */
export interface Columns {
  readonly file: string;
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
function warnOfRowsAbove({ preamble, header, firstLine, separator }: Table, { warn }: Source): void {
  const above = preamble.trimEnd().split("\n");
  const isRow = (line: string): boolean =>
    /^[\s"(]{0,40}[+-]?\.?\d/.test(line) && splitCells(line, separator)?.[0] !== header[0];
  const count = above.length - 1 - above.findLastIndex((line) => !isRow(line));
  if (count > 0)
    warn(`left out ${counted(count, "line")} of numbers above line ${firstLine}, unlike the rows that follow`);
}

export function textColumns(table: Table, source: Source): Columns {
  const { file, preamble, header, text, separator } = table;
  const sample = text.slice(preamble.length, preamble.length + SAMPLE);
  const leading = /[\d.][ij]/i.test(sample) ? sample.split("\n").map((row) => splitCells(row, separator) ?? []) : [];
  return {
    file,
    preamble,
    header,
    noun: "column",
    place: `line ${table.headerLine}`,
    isUnterminated: !text.endsWith("\n"),
    isComplex: (index) => [table.firstRow, ...leading].some((cells) => complexParts(cells[index] ?? "") !== undefined),
    read: (wanted, keys) => {
      warnOfRowsAbove(table, source);
      const rows = readRows(table, wanted, source.warn);
      if (wanted.length > keys) checkComplete(table, rows, keys, source);
      return rows;
    },
    labelsOf: (index, { lines = [] }) => {
      const all = text.split("\n");
      return Array.from(lines, (line) => splitCells(all[line - 1], separator)?.[index] ?? "");
    },
  };
}
