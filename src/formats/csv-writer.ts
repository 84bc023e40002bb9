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
  for (const row of rows) lines.push(row.map(cellText).join(","));
  return `${lines.join("\n")}\n`;
}
