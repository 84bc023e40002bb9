/** In order of preference. A space stands for any run of white space. */
export const SEPARATORS = ["\t", ";", ",", "|", " "] as const;
export type Separator = (typeof SEPARATORS)[number];

const COMMENT = /^\s*(?:#(?![A-Z/]{3})|%|!|\/\/)/;

/** Blank, or only separators, or a rule of dashes. */
export function isEmptyRow(line: string): boolean {
  return !/[^\s,;|"=_-]/.test(line);
}

/** Spreadsheet errors such as #N/A and #DIV/0! are cells, not comments. */
export function isComment(line: string): boolean {
  return COMMENT.test(line);
}

/** The trimmed cells of a row, with quotes removed, or `undefined` if a quote is still open at its end. */
export function splitCells(row: string, separator: Separator): string[] | undefined {
  const spaced = separator === " ";
  const line = spaced ? row.trim().replaceAll("\t", " ") : row;
  const cells: string[] = [];
  for (let at = 0; at <= line.length; ) {
    while (line[at] === " ") at++;
    let inside = "";
    if (line[at] === '"') {
      let close = line.indexOf('"', at + 1);
      while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
      if (close < 0) return undefined;
      inside = line.slice(at + 1, close).replaceAll('""', '"');
      at = close + 1;
    }
    const found = line.indexOf(separator, at);
    const end = found < 0 ? line.length : found;
    cells.push((inside + line.slice(at, end)).trim());
    at = end + 1;
  }
  return cells;
}

/** The ways to split a header line. Between spaces, a unit in brackets belongs to the name before it. */
export function headerSplits(line: string, separator: Separator): string[][] {
  const bare = line.replace(/^[\s#%!/]{0,8}?[#%!/]+/, "");
  const cells = splitCells(bare, separator) ?? [];
  if (separator !== " ") return [cells];
  const joined: string[] = [];
  for (const cell of cells) {
    const isOpen = /[[(][^\])]*$/.test(joined.at(-1)?.slice(-80) ?? "");
    if ((isOpen || /^[[(]/.test(cell)) && joined.length > 0) joined[joined.length - 1] += ` ${cell}`;
    else joined.push(cell);
  }
  return [joined, bare.trim().split(/\s{2,}/)];
}

/** Drops the empty cells that trailing separators make. */
export function withoutTrailing(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
}
