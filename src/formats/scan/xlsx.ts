import { sum } from "d3-array";
import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import { InputError } from "../../runtime/errors.js";
import { tooLarge } from "../files.js";

/** The library holds a workbook's XML, and every cell of each sheet's rectangle, in memory. */
const LARGEST_WORKBOOK = 128 * 2 ** 20;
const MOST_CELLS = 16_000_000;

export interface Worksheet {
  readonly name: string;
  /** Tab-separated, one line for each row from the first. */
  readonly text: string;
}

/** Rows times columns out to the farthest cell that a sheet names. */
function spannedCells(xml: string): number {
  let [rows, columns] = [1, 1];
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)([^"']*)/g)) {
    rows = Math.max(rows, Number(digits));
    const column = [...letters.slice(0, 9)].reduce((number, letter) => 26 * number + (letter.charCodeAt(0) & 31), 0);
    columns = Math.max(columns, column);
  }
  return rows * columns;
}

function cellText(cell: unknown): string {
  if (cell === null || typeof cell === "number") return String(cell ?? "");
  return `"${(cell instanceof Date ? cell.toJSON() : String(cell))?.replace(/\s/g, " ").replaceAll('"', '""')}"`;
}

/** The sheets of a workbook, from the members of its archive. */
export async function readSheets(members: ReadonlyMap<string, Buffer>, file: string): Promise<Worksheet[]> {
  const parts = [...members].filter(([name]) => /\.(xml|rels)$/i.test(name));
  if (sum(parts, ([, bytes]) => bytes.length) > LARGEST_WORKBOOK) {
    throw tooLarge(file, LARGEST_WORKBOOK, "the decompressed workbook");
  }
  let cells = 0;
  const checked = parts.map(([name, bytes]) => {
    const xml = bytes.toString("latin1");
    if (!xml.includes("sheetData")) return [name, bytes];
    cells += spannedCells(xml);
    // The library would turn an error such as #DIV/0! into an empty cell, which means "not measured".
    return [name, Buffer.from(xml.replaceAll(' t="e"', ' t="str"'), "latin1")];
  });
  if (!(cells <= MOST_CELLS)) {
    throw new InputError(`the sheets span more cells than the limit of ${MOST_CELLS}`, "Save the scan as CSV.");
  }
  try {
    // Packed again, so that the library unpacks nothing that has not been measured.
    const sheets = await readWorkbook(Buffer.from(zipSync(Object.fromEntries(checked), { level: 0 })));
    return sheets.map(({ sheet, data }) => ({
      name: sheet,
      text: data.map((row) => `${row.map(cellText).join("\t")}\n`).join(""),
    }));
  } catch {
    throw new InputError("the workbook is damaged", "Save it again, as .xlsx or as CSV.");
  }
}
