import { InputError } from "../runtime/errors.js";

/** A little under the longest string that Node can hold. */
const LONGEST_CSV = 500 * 2 ** 20;

/** `undefined`, `null` and NaN give an empty cell. */
export type CsvCell = string | number | boolean | null | undefined;

function cellText(cell: CsvCell): string {
  if (typeof cell !== "string") return cell === undefined || cell === null || Number.isNaN(cell) ? "" : String(cell);
  // A spreadsheet would run such text as a formula.
  const text = /^(\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Comma-separated text. Strings stay text in a spreadsheet, so pass numbers as numbers. */
export function csvText(header: readonly string[], rows: Iterable<readonly CsvCell[]>): string {
  const lines = [header.map(cellText).join(",")];
  let length = 0;
  for (const row of rows) {
    const line = (row.every(Number.isFinite) ? row : row.map(cellText)).join(",");
    length += line.length + 1;
    if (length > LONGEST_CSV)
      throw new InputError(
        "the CSV would be larger than the limit of 500 MiB",
        "Write one frequency at a time, or fewer points.",
      );
    lines.push(line);
  }
  return `${lines.join("\n")}\n`;
}
