import { stripVTControlCharacters } from "node:util";
import { InputError } from "../runtime/errors.js";
import { LIMITS } from "../runtime/limits.js";
import { quoted } from "../runtime/words.js";
import { errorAt } from "./errors.js";
import { isNanMark, parseNumber } from "./numbers.js";
import { decodeText } from "./text.js";

const LONGEST_LINE = 4 * 2 ** 20;
const MOST_LINES = 2 * LIMITS.scanRows;

/** Decodes a file of lines. An endless line is refused first, before the text doubles the memory in use. */
export function decodeLines(bytes: Buffer, file: string): string {
  for (let start = 0; start + LONGEST_LINE < bytes.length; ) {
    const window = bytes.subarray(start, start + LONGEST_LINE);
    const feed = window.lastIndexOf(0x0a);
    const end = feed < 0 ? window.lastIndexOf(0x0d) : feed;
    if (end < 0) {
      const problem = `a line is longer than the limit of ${LONGEST_LINE / 2 ** 20} MiB`;
      throw new InputError(problem, "Check that this is the right file.", { file });
    }
    start += end + 1;
  }
  const text = decodeText(bytes, file);
  // Text pasted from a document has no-break spaces, and a log captured from a terminal has colour codes.
  const plain = text.includes("\x1b") ? stripVTControlCharacters(text) : text;
  return plain.includes("\u00a0") ? plain.replaceAll("\u00a0", " ") : plain;
}

/** What stands between white space, commas and semicolons. */
export function cellsOf(line: string): string[] {
  return line.split(/[\s,;]+/).filter((cell) => cell !== "");
}

/** Whether a text stops within a number, as shown by fixed-width numbers before it that all have an exponent. */
export function endsInMidNumber(text: string): boolean {
  const cells = text
    .slice(-200)
    .split(/[\s,;]+/)
    .slice(-4)
    .map((cell) => cell.replace(/^[+-]/, ""));
  const last = cells.pop() ?? "";
  const isWhole = (cell: string): boolean => cell.length === cells[0].length && /^\d\.\d+e[+-]\d+$/i.test(cell);
  return cells.length === 3 && cells.every(isWhole) && /^\d/.test(last) && last.length < cells[0].length;
}

export function tooManyRows(file?: string): InputError {
  const problem = `there are more rows than the limit of ${LIMITS.scanRows.toLocaleString("en")} (points × frequencies)`;
  return new InputError(problem, "Export fewer points or frequencies.", { file });
}

/** The offset of the next line feed, or the text's length. */
export function lineEnd(text: string, from: number): number {
  const found = text.indexOf("\n", from);
  return found < 0 ? text.length : found;
}

/** The number of lines from an offset on, under the limit. */
export function countLines(text: string, from: number, file: string): number {
  let count = 1;
  for (let at = text.indexOf("\n", from); at >= 0; at = text.indexOf("\n", at + 1)) {
    if (++count > MOST_LINES) throw tooManyRows(file);
  }
  return count;
}

/** Walks through the lines of a text and knows where it is, for messages. */
export class Lines {
  /** The number of the line last taken, and the offset where it starts. */
  line = 0;
  start = 0;
  private offset = 0;

  /** `next` passes over blank lines, lines of separators alone, and those that `skip` matches. */
  constructor(
    private readonly source: { readonly text: string; readonly file: string },
    private readonly skip?: RegExp,
  ) {}

  /** The next line, blank or not, as it is. */
  raw(): string | undefined {
    if (this.offset >= this.source.text.length) return undefined;
    if (++this.line > MOST_LINES) throw tooManyRows(this.source.file);
    const end = lineEnd(this.source.text, this.offset);
    this.start = this.offset;
    this.offset = end + 1;
    return this.source.text.slice(this.start, end);
  }

  /** The next line that has content, trimmed. */
  next(): string | undefined {
    for (let line = this.raw(); line !== undefined; line = this.raw()) {
      const trimmed = line.trim();
      if (/[^\s,;]/.test(trimmed) && !this.skip?.test(trimmed)) return trimmed;
    }
    return undefined;
  }

  /** What `next` would give. */
  peek(): string | undefined {
    const { line, start, offset } = this;
    const result = this.next();
    [this.line, this.start, this.offset] = [line, start, offset];
    return result;
  }

  /** The next line, which must exist. `what` names it in the message. */
  expect(what: string): string {
    const line = this.next();
    if (line === undefined) throw this.truncated(`it ends where ${what} should follow`);
    return line;
  }

  /** The numbers in the cells of a line. With `gaps`, a solver's NaN is let through. */
  numbersOf(line: string, gaps = false): number[] {
    return cellsOf(line).map((cell) => {
      const value = parseNumber(cell);
      if (Number.isNaN(value) && !(gaps && isNanMark(cell))) {
        throw this.offset > this.source.text.length
          ? this.truncated(`it ends in ${quoted(cell)}`)
          : this.error(`${quoted(cell)} is not a number`);
      }
      return value;
    });
  }

  /** The next line, which must hold `count` numbers. */
  numbers(count: number, what: string, gaps = false): number[] {
    return this.requireCount(this.numbersOf(this.expect(what), gaps), count, what);
  }

  requireCount(values: number[], count: number, what: string): number[] {
    if (values.length === count) return values;
    const problem = `${what} should have ${count} numbers but has ${values.length}`;
    if (values.length < count && this.peek() === undefined) throw this.truncated(problem);
    throw this.error(problem, "Export the file again, with decimal points, and do not edit it.");
  }

  /** Checks a number of rows that a header announces, before anything is allocated for them. */
  count(value: number, what: string): number {
    if (!Number.isInteger(value) || value < 1) throw this.error(`${what} must be a whole number above zero`);
    if (value > LIMITS.scanRows) throw tooManyRows(this.source.file);
    return value;
  }

  error(problem: string, remedy = "Mend that line, or export the file again."): InputError {
    return errorAt(this.source, Math.max(1, this.line), problem, remedy);
  }

  truncated(evidence: string): InputError {
    return this.error(`the file is truncated: ${evidence}`, "Copy or export it again.");
  }
}
