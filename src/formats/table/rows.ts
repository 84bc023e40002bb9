import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { counted, quoted } from "../../runtime/words.js";
import { errorAt } from "../errors.js";
import { countLines, lineEnd, tooManyRows } from "../lines.js";
import { complexParts, isAmbiguous, isNanMark, isValue, parseNumber } from "../numbers.js";
import { isComment, isEmptyRow, splitCells, withoutTrailing } from "./cells.js";
import type { Table } from "./table.js";

const [TAB, RETURN, SPACE, QUOTE, PLUS, MINUS, ZERO, LOWER_E] = [...'\t\r "+-0e'].map((c) => c.charCodeAt(0));
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

interface RowShape {
  /** Character codes. A space as the separator stands for any run of spaces and tabs. */
  readonly separator: number;
  readonly decimalMark: number;
  /** For each cell of a row, its place in the output row, or -1 to pass over it. */
  readonly slots: Int32Array;
}

/**
 * Reads the row `text[start..end)` into `values` from `base`, without making strings; an empty cell gives NaN. Returns
 * false for a row with anything unusual in it, which the caller then reads with care.
 */
export function readPlainRow(
  text: string,
  start: number,
  end: number,
  { separator, decimalMark, slots }: RowShape,
  values: Float64Array,
  base: number,
): boolean {
  const spaced = separator === SPACE;
  let at = start;
  let numbers = 0;
  for (let cell = 0; cell < slots.length; cell++) {
    let code = at < end ? text.charCodeAt(at) : -1;
    while (code === SPACE || (spaced && code === TAB)) code = ++at < end ? text.charCodeAt(at) : -1;
    if (at > end || (spaced && code < 0)) return false;
    const inQuotes = code === QUOTE;
    if (inQuotes) code = ++at < end ? text.charCodeAt(at) : -1;

    if (slots[cell] < 0) {
      const stop = inQuotes ? QUOTE : separator;
      while (code >= 0 && code !== stop && !(spaced && code === TAB)) code = ++at < end ? text.charCodeAt(at) : -1;
    } else {
      const first = at;
      const negative = code === MINUS;
      if (negative || code === PLUS) code = ++at < end ? text.charCodeAt(at) : -1;
      let mantissa = 0;
      let digits = 0;
      let point = -1;
      for (; ; code = ++at < end ? text.charCodeAt(at) : -1) {
        if (code >= ZERO && code <= ZERO + 9) {
          mantissa = mantissa * 10 + (code - ZERO);
          digits++;
        } else if (code === decimalMark && point < 0 && (inQuotes || code !== separator)) point = digits;
        else break;
      }
      let power = point < 0 ? 0 : point - digits;
      if (digits > 0 && (code | 0x20) === LOWER_E) {
        code = ++at < end ? text.charCodeAt(at) : -1;
        const sign = code === MINUS ? -1 : 1;
        if (code === MINUS || code === PLUS) code = ++at < end ? text.charCodeAt(at) : -1;
        if (code < ZERO || code > ZERO + 9) return false;
        let exponent = 0;
        for (; code >= ZERO && code <= ZERO + 9; code = ++at < end ? text.charCodeAt(at) : -1) {
          exponent = exponent * 10 + (code - ZERO);
        }
        power += sign * exponent;
      }
      let value = Number.NaN;
      if (digits > 0) {
        // One operation on two exact doubles rounds correctly. Past that range the runtime's parser is needed.
        if (mantissa < 2 ** 53 && power >= -22 && power <= 22) {
          value = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
          if (negative) value = -value;
        } else {
          value = Number(text.slice(first, at).replace(",", "."));
          if (!Number.isFinite(value)) return false;
        }
        numbers++;
      } else if (at > first) return false;
      values[base + slots[cell]] = value;
    }

    if (inQuotes) {
      if (code !== QUOTE) return false;
      code = ++at < end ? text.charCodeAt(at) : -1;
    }
    while (!spaced && code === SPACE) code = ++at < end ? text.charCodeAt(at) : -1;
    if (code >= 0 && code !== separator && !(spaced && code === TAB)) return false;
    at++;
  }
  for (; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code !== separator && code !== SPACE && code !== TAB && code !== RETURN) return false;
  }
  return numbers > 0;
}

/** A column to read. */
export interface WantedColumn {
  readonly index: number;
  /** Its cells are complex numbers, and this is the part to take. */
  readonly part?: 0 | 1;
  /** It holds decibels, where "-inf" is a null. */
  readonly level?: boolean;
  /** It holds readings, so "NaN" or a dash is a gap. */
  readonly gaps?: boolean;
}

export interface Rows {
  readonly count: number;
  /** Row after row, one number for each wanted column. An empty cell is NaN. */
  readonly values: Float64Array;
  /** The line of each, in a text. */
  readonly lines?: Int32Array;
}

const MOST_NUMBERS = 16 * LIMITS.scanRows;
/** A quoted note may run over this many lines. */
const LONGEST_NOTE = 50;
/** Lines that are neither data nor blank cost more to read, so their number has a limit of its own. */
const MOST_REMARKS = 100_000;

/** "1.5 mm" as "1.5", if the column is in mm. */
function withoutUnit(cell: string, heading: string): string {
  const [, number, unit] = /^(.{0,40}\d)\s?([\p{L}°]{1,4})$/u.exec(cell) ?? [];
  if (!unit) return cell;
  const [, ...afterName] = heading.toLowerCase().split(/[^\p{L}°]+/u);
  return afterName.includes(unit.toLowerCase()) ? number : cell;
}

function cellValue(table: Table, line: number, cell: string, { index, part, level, gaps }: WantedColumn): number {
  if (cell === "" || (gaps && (isNanMark(cell) || /^[-–—]{1,3}$/.test(cell)))) return Number.NaN;
  if (level && /^-inf(inity)?$/i.test(cell)) return Number.NEGATIVE_INFINITY;
  const text = part === undefined ? withoutUnit(cell, table.header[index]) : (complexParts(cell) ?? [cell, "0"])[part];
  const value = parseNumber(text, table.decimalMark);
  const subject = `${quoted(cell)} in column ${quoted(table.header[index])}`;
  if (Number.isNaN(value)) {
    const remedy = "Mend it; a reading that was not measured may be empty or NaN.";
    throw errorAt(table, line, `${subject} is not a number`, remedy);
  }
  if (isAmbiguous(text, table.decimalMark)) {
    const remedy = "Save the file with one decimal mark and no thousands separators.";
    throw errorAt(table, line, `${subject} may have a decimal mark or a thousands separator`, remedy);
  }
  return value;
}

/** The cells of the row that starts at an offset, where it ends, and how many more lines its quotes ran over. */
function rowAt(table: Table, start: number, line: number): { cells: string[]; end: number; extra: number } {
  for (let extra = 0, from = start; extra <= LONGEST_NOTE && from <= table.text.length; extra++) {
    const end = lineEnd(table.text, from);
    const cells = splitCells(table.text.slice(start, end), table.separator);
    if (cells) return { cells, end, extra };
    from = end + 1;
  }
  throw errorAt(table, line, "a quote is never closed, so the file may be truncated", "Mend that line.");
}

function refuseLongRow(table: Table, line: number, cells: readonly string[]): void {
  const [count, width] = [withoutTrailing(cells).length, table.header.length];
  if (count <= width) return;
  const remedy =
    table.separator === ","
      ? "If its numbers have decimal commas, save the file with semicolons or tabs between cells."
      : `Mend that line, or name every column with ${option("columns")}.`;
  throw errorAt(table, line, `the row has ${count} cells but the header has ${width}`, remedy);
}

/** Reads some columns of every row. Comments, blank rows and repeats of the header are passed over. */
export function readRows(table: Table, wanted: readonly WantedColumn[]): Required<Rows> {
  const { text, file, header, warn } = table;
  const capacity = Math.min(countLines(text, table.preamble.length, file), LIMITS.scanRows + 1);
  if (capacity * wanted.length > MOST_NUMBERS) throw tooManyRows(file);
  const values = new Float64Array(capacity * wanted.length);
  const lines = new Int32Array(capacity);
  const slots = new Int32Array(header.length).fill(-1);
  for (const [slot, { index }] of wanted.entries()) slots[index] = slot;
  const needed = slots.findLastIndex((slot) => slot >= 0) + 1;
  const shape = { separator: table.separator.charCodeAt(0), decimalMark: table.decimalMark === "," ? 44 : 46, slots };
  const plain = wanted.every(({ part }) => part === undefined);
  const above = new Set(table.preamble.split("\n").map((row) => row.trim()));
  const short: { line: number; cells: number }[] = [];
  let footer: { line: number; text: string; count: number } | undefined;
  let count = 0;
  let remarks = 0;

  for (
    let start = table.preamble.length, line = table.firstLine, end = 0;
    start < text.length;
    start = end + 1, line++
  ) {
    end = lineEnd(text, start);
    if (end === start) continue;
    const base = count * wanted.length;
    const stop = text.charCodeAt(end - 1) === 13 ? end - 1 : end;
    const commented = slots[0] < 0 && isComment(text.slice(start, start + 16));
    lines[count] = line;
    if (commented || !plain || !readPlainRow(text, start, stop, shape, values, base)) {
      const row = text.slice(start, end).trim();
      if (isEmptyRow(row)) continue;
      const found = isComment(row) || above.has(row.replace("\ufeff", "")) ? undefined : rowAt(table, start, line);
      if (!found?.cells.some((cell, i) => slots[i] >= 0 && isValue(withoutUnit(cell, header[i])))) {
        if (++remarks > MOST_REMARKS)
          throw errorAt(table, line, "most lines are not data", "Check that this is the right file.");
        if (found) footer = { line, text: row, ...footer, count: (footer?.count ?? 0) + 1 };
        continue;
      }
      refuseLongRow(table, line, found.cells);
      if (found.cells.length < needed) {
        short.push({ line, cells: found.cells.length });
        // Between spaces nothing tells which cell is missing, and a last line without an ending has been cut.
        if (table.separator === " " || found.end === text.length) {
          short.splice(0, short.length - 1);
          break;
        }
      }
      for (const [slot, column] of wanted.entries()) {
        values[base + slot] = cellValue(table, line, found.cells[column.index] ?? "", column);
      }
      [end, line] = [found.end, line + found.extra];
    }
    if (footer)
      throw errorAt(table, footer.line, `${quoted(footer.text)} is not a row of numbers`, "Mend or remove that line.");
    if (++count > LIMITS.scanRows) throw tooManyRows(file);
  }

  // Many short rows are a writer's way of leaving out empty cells. One alone is damage.
  if (short.length === 1) {
    const problem = `the row is truncated: it has ${short[0].cells} of ${header.length} cells`;
    throw errorAt(table, short[0].line, problem, "Copy or export the file again, or mend that line.");
  }
  if (short.length > 1)
    warn(`${short.length} rows, from line ${short[0].line}, end early; their last cells count as empty`);
  if (footer)
    warn(
      `left out ${counted(footer.count, "line")} of text after the data, from line ${footer.line}: ${quoted(footer.text)}`,
    );
  if (count === 0)
    throw errorAt(table, table.firstLine, "there are no rows of numbers", "Check that this is the right file.");
  return { count, values: values.subarray(0, count * wanted.length), lines: lines.subarray(0, count) };
}
