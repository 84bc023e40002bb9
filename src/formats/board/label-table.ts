import { InputError } from "../../runtime/errors.js";
import { isComment, SEPARATORS, type Separator, splitCells } from "../table/cells.js";

/** One row of a label table. An empty `via` says that the unit is sound. */
export interface LabelRow {
  readonly unit: string;
  readonly via: string;
  readonly kind: string;
  readonly place: string;
}

/** The names of the columns of unit, via and kind. */
const COLUMNS = [
  /^(unit|board|serial|scan|sample|dut)(name|id|no|number)?$/,
  /^via(id|name|no|number)?$/,
  /^(defect|fault)?(kind|type)$|^(defect|fault)$/,
];
const REMEDY = 'Give each row a unit, a via and a kind, under the header "unit,via,kind".';

interface Header {
  readonly separator: Separator;
  readonly columns: readonly number[];
  /** The index of the first line of data. */
  readonly next: number;
}

/** Without a header, the columns are unit, via and kind, in this order. */
function headerOf(lines: readonly string[]): Header {
  for (const [index, line] of lines.entries()) {
    for (const separator of SEPARATORS) {
      const cells = splitCells(line.replace(/^[#\s]*#/, ""), separator) ?? [];
      const names = cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ""));
      const columns = COLUMNS.map((pattern) => names.findIndex((name) => pattern.test(name)));
      if (!columns.includes(-1)) return { separator, columns, next: index + 1 };
    }
  }
  const rows = lines.filter((line) => !isComment(line));
  const separator = SEPARATORS.find((mark) => rows.some((line) => line.includes(mark))) ?? ",";
  return { separator, columns: [0, 1, 2], next: 0 };
}

/** The rows of a table of unit, via and kind. Other columns, and a title above the header, are passed over. */
export function labelRows(text: string, file: string): LabelRow[] {
  const lines = text.split(/\r?\n/);
  const { separator, columns, next } = headerOf(lines);
  const rows: LabelRow[] = [];
  for (let index = next; index < lines.length; index++) {
    const place = `line ${index + 1}`;
    let line = lines[index];
    if (!/[\p{L}\d]/u.test(line) || isComment(line) || line === lines[next - 1]) continue;
    // A quoted note may run over several lines.
    while (!splitCells(line, separator) && index + 1 < lines.length) line += ` ${lines[++index]}`;
    const cells = splitCells(line, separator);
    if (!cells) throw new InputError("a quote is never closed", "Mend that line.", { file, place });
    const [unit, via, kind] = columns.map((column) => cells[column] ?? "");
    if (next === 0 && rows.length === 0 && /^via/i.test(via) && !/\d/.test(via)) {
      throw new InputError("the header lacks a column of unit, via or kind", REMEDY, { file, place });
    }
    if (unit === "") throw new InputError("the row names no unit", REMEDY, { file, place });
    rows.push({ unit, via, kind, place });
  }
  if (rows.length === 0) throw new InputError("there are no labels", REMEDY, { file });
  return rows;
}
