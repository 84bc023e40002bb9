/** The decimal mark that a file's numbers show: neither or both make it "unclear". */
export type DecimalMark = "." | "," | "unclear";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
/** 1,234 and 1.234 are a thousand and more in one country, and little over one in the next. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;
const LONGEST_NUMBER = 400;

/** Undoes what spreadsheets, word processors and Fortran do to a number. */
function normalised(cell: string): string {
  return cell
    .normalize("NFKC")
    .trim()
    .replace(/^'|^="(.*)"$/, "$1")
    .replace(/[−–]/g, "-")
    .replace(/’/g, "'")
    .replace(/(?<=[\d.])d(?=[+-]?\d+$)/i, "e");
}

/** Whether a cell could be read in two ways, given the file's decimal mark. */
export function isAmbiguous(cell: string, mark: DecimalMark): boolean {
  const own = TWO_WAYS.exec(normalised(cell))?.[1];
  return (own === "," && mark === "unclear") || (own === "." && mark === ",");
}

/** A finite number as people write it, with a decimal comma or grouped digits too; NaN for anything else. */
export function parseNumber(cell: string, mark: DecimalMark = "."): number {
  if (cell.length > LONGEST_NUMBER) return Number.NaN;
  let text = cell;
  if (!PLAIN.test(text)) {
    text = normalised(cell);
    const grouped = GROUPED.exec(text);
    if (DECIMAL_COMMA.test(text) && !(grouped && mark === ".")) text = text.replace(",", ".");
    else if (grouped && !PLAIN.test(text)) text = `${grouped[1].replaceAll(grouped[2], "")}.${grouped[3] ?? ""}`;
    if (!PLAIN.test(text)) return Number.NaN;
  }
  const value = Number(text);
  return Number.isFinite(value) ? value : Number.NaN;
}

/** A finite number as programs write it, with a point for decimals and nothing between its digits. */
export function isPlainNumber(cell: string): boolean {
  return PLAIN.test(cell) && Number.isFinite(Number(cell));
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell));
}

/** The mark in those cells that can be read in only one way. */
export function decimalMarkOf(cells: readonly string[]): DecimalMark {
  const marks = new Set<string>();
  for (const cell of cells) {
    const text = normalised(cell.slice(0, LONGEST_NUMBER));
    if (TWO_WAYS.test(text)) continue;
    if (DECIMAL_COMMA.test(text)) marks.add(",");
    else if (PLAIN.test(text) && text.includes(".")) marks.add(".");
  }
  return marks.size === 1 ? ([...marks][0] as DecimalMark) : "unclear";
}

/** The real and imaginary parts of "1.5-2e-3i", "(1.5+2j)" or "2i", as text. */
export function complexParts(cell: string): [re: string, im: string] | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  const match = /^(?:(.*[\d.])(?=[+-]))?([+-]?[\d.].*)[ij]$/i.exec(cell.replace(/[\s()]/g, "").replace("+-", "-"));
  return match && isNumber(match[2]) ? [match[1] ?? "0", match[2]] : undefined;
}

/** How programs write a missing value: NaN in its many spellings, real or complex, or a word for it. */
export function isNanMark(cell: string): boolean {
  return /^(\(?[+-]?nan(\(ind\)| ?[+-] ?(nan|[\d.e+]+)[ij]\)?)?|[+-]?1\.#(ind|qnan)\w*|#?n\/?a|null|none)$/i.test(cell);
}

/** A number, a complex number, or the mark of a missing one. */
export function isValue(cell: string): boolean {
  return isNumber(cell) || isNanMark(cell) || complexParts(cell) !== undefined;
}
