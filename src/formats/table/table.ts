import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { Lines } from "../lines.js";
import { type DecimalMark, decimalMarkOf, isNumber, isValue } from "../numbers.js";
import type { TextSource } from "../samples/samples.js";
import {
  headerSplits,
  isComment,
  isEmptyRow,
  SEPARATORS,
  type Separator,
  splitCells,
  withoutTrailing,
} from "./cells.js";

/** A table of numbers somewhere in a text, found but not yet read. */
export interface Table extends TextSource {
  /** Everything above the first row of data: a title, an instrument's settings, the header. */
  readonly preamble: string;
  /** Empty strings where the file names no columns. */
  readonly header: readonly string[];
  readonly headerLine: number;
  readonly firstLine: number;
  readonly firstRow: readonly string[];
  readonly separator: Separator;
  readonly decimalMark: DecimalMark;
}

interface Line {
  readonly text: string;
  readonly number: number;
  readonly start: number;
}

/** One way to read a row of data, and the header above it. */
interface Candidate extends Pick<Table, "header" | "headerLine" | "separator"> {
  readonly data: Line;
  readonly cells: readonly string[];
}

/** The header is sought within this many lines and characters of the top. */
const SEARCHED_LINES = 2000;
const SEARCHED_CHARACTERS = 2 ** 21;
/** Only the leading cells of a very wide table decide whether a line is its header. */
const SCORED_CELLS = 64;

/** Each way to split a line that gives some values, by default two or more, the likeliest first. */
function dataSplits(line: string, fewest = 2): { separator: Separator; cells: string[] }[] {
  return SEPARATORS.filter((separator) => separator === " " || line.includes(separator))
    .map((separator) => {
      const cells = splitCells(line, separator) ?? splitCells(`${line}"`, separator) ?? [];
      const filled = cells.filter((cell) => cell !== "").slice(0, SCORED_CELLS);
      const numbers = filled.filter(isValue).length;
      return { separator, cells, numbers, merit: 3 * numbers - filled.length };
    })
    .filter(({ numbers }) => numbers >= fewest)
    .sort((a, b) => b.merit - a.merit);
}

/** Names over units, or groups over names. A group's name holds until the next. */
function stacked(upper: readonly string[], lower: readonly string[]): string[] {
  let group = "";
  return Array.from({ length: Math.max(upper.length, lower.length) }, (_, i) => {
    group = upper[i] || (lower[i] ? group : "");
    return `${group} ${lower[i] ?? ""}`.trim();
  });
}

/** Every reading of the lines just above a row of data as its header, the preferred first. */
function* headersFor(data: Line, above: readonly Line[]): Generator<Candidate> {
  const splits = dataSplits(data.text);
  if (splits.length === 0) return;
  for (const [index, line] of above.entries()) {
    for (const separator of SEPARATORS) {
      for (const cells of headerSplits(line.text, separator)) {
        if (cells.length < 2) continue;
        const width = withoutTrailing(cells).length;
        const sameWidth = splits.filter((split) => withoutTrailing(split.cells).length === width);
        const own = (separator === " " ? sameWidth : splits).find((split) => split.separator === separator);
        const split = own ?? sameWidth[0];
        if (!split) continue;
        const upper = index === 0 && above[1] ? headerSplits(above[1].text, separator)[0] : [];
        const headers = upper.filter((cell) => cell !== "").length >= 2 ? [stacked(upper, cells), cells] : [cells];
        for (const header of headers)
          yield { ...split, header: withoutTrailing(header), headerLine: line.number, data };
      }
    }
    if (!isComment(line.text)) return;
  }
}

function* leadingLines(source: TextSource): Generator<Line> {
  const lines = new Lines(source);
  for (let line = lines.raw(); line !== undefined; line = lines.raw()) {
    if (lines.line > SEARCHED_LINES || lines.start > SEARCHED_CHARACTERS) return;
    if (!isEmptyRow(line)) yield { text: line, number: lines.line, start: lines.start };
  }
}

function bestHeader(source: TextSource, knows: (name: string) => boolean): Candidate | undefined {
  const scoreOf = (cells: readonly string[]): number =>
    cells.slice(0, SCORED_CELLS).filter((cell) => !isNumber(cell) && knows(cell)).length;
  let best: (Candidate & { readonly score: number }) | undefined;
  let above: Line[] = [];
  let run = 0;
  for (const line of leadingLines(source)) {
    const candidates = isComment(line.text) ? [] : [...headersFor(line, above)];
    for (const candidate of candidates) {
      const score = scoreOf(candidate.header);
      if (score > (best?.score ?? 0) && scoreOf(candidate.cells) < 2) best = { ...candidate, score };
    }
    run = candidates.length > 0 ? run + 1 : 0;
    if (best && (best.score >= Math.min(4, best.header.length) || run > 50)) break;
    above = [line, ...above.slice(0, 3)];
  }
  return best;
}

/** The first row of numbers, of a given width if there is one, under whatever stands above it. */
function firstData(source: TextSource, width?: number): Candidate | undefined {
  let above: Line[] = [];
  for (const line of leadingLines(source)) {
    const splits = isComment(line.text) ? [] : dataSplits(line.text, Math.min(2, width ?? 2));
    const split = splits.find(
      ({ cells }) => !width || cells.length === width || withoutTrailing(cells).length === width,
    );
    const blank = split && { ...split, header: split.cells.map(() => ""), headerLine: line.number, data: line };
    if (blank) return headersFor(line, above).next().value ?? blank;
    above = [line];
  }
  return undefined;
}

function decimalMarkFrom(text: string, start: number, separator: Separator): DecimalMark {
  const sample = text.slice(start, start + 2 ** 15);
  if (!sample.includes(",") || (separator === "," && !sample.includes('"'))) return ".";
  const rows = sample.split("\n").filter((row) => !isComment(row));
  return decimalMarkOf(rows.flatMap((row) => splitCells(row, separator) ?? []));
}

/**
 * Finds the header, separator and decimal mark. The header is the line, above a row of numbers, with the most names
 * that `knows` accepts. `names` replaces it.
 */
export function findTable(source: TextSource, knows: (name: string) => boolean, names?: readonly string[]): Table {
  const { file, text } = source;
  const found = names
    ? firstData(source, names.length)
    : (bestHeader(source, knows) ?? firstData(source) ?? firstData(source, 1));
  if (!found) {
    if (!/\S/.test(text)) throw new InputError("the file is empty", "Check that it was saved in full.", { file });
    const problem = names
      ? `no row has the ${names.length} cells that ${option("columns")} names`
      : "there are no rows of numbers";
    const remedy = "Check that the file is complete and in one of the formats of docs/formats.md.";
    throw new InputError(problem, remedy, { file });
  }
  const { data, separator } = found;
  return {
    ...source,
    preamble: text.slice(0, data.start),
    header: names ?? found.header,
    headerLine: found.headerLine,
    firstLine: data.number,
    firstRow: found.cells,
    separator,
    decimalMark: decimalMarkFrom(text, data.start, separator),
  };
}
