import * as z from "zod";
import { type Board, FACES, type Point } from "../../board/board.js";
import { DEFECT_KINDS, type Defect, type Labels, REGION_KINDS } from "../../board/labels.js";
import { LENGTH_UNITS, type LengthUnit } from "../../numerics/units.js";
import { InputError, type InputLocation } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { validate } from "../../runtime/validate.js";
import { quoted } from "../../runtime/words.js";
import { readText } from "../files.js";
import { parseJson } from "../json.js";
import { isComment, SEPARATORS, type Separator, splitCells } from "../table/cells.js";
import { checkHeader, idSchema, polygonSchema } from "./common/schema.js";

/** The names of the columns of unit, via and kind. */
const COLUMNS = [
  /^(unit|board|serial|scan|sample|dut)(name|id|no|number)?$/,
  /^via(id|name|no|number)?$/,
  /^(defect|fault)?(kind|type)$|^(defect|fault)$/,
];
const TABLE_REMEDY = 'Give each row a unit, a via and a kind, under the header "unit,via,kind".';

/** Without a header, the columns are unit, via and kind, in this order. `next` is the index of the first line of data. */
function headerOf(lines: readonly string[]): { separator: Separator; columns: number[]; next: number } {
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

export const LABELS_FORMAT = { format: "nearscope-labels", version: 1 };

const REMEDY = "Mend the label file; docs/boards.md describes its keys.";

/** Labels are typed by hand, so letter case, and a space or underscore for the hyphen, do not matter. */
function oneOf<const T extends string>(names: readonly T[]): z.ZodType<T> {
  return z
    .string()
    .trim()
    .toLowerCase()
    .transform((name) => name.replace(/[ _]/g, "-"))
    .pipe(z.enum(names));
}

const kindSchema = oneOf(DEFECT_KINDS);
const defectsSchema = z.array(z.object({ via: idSchema, kind: kindSchema }));
const labelsSchema = z.object({
  units: z.enum(Object.keys(LENGTH_UNITS) as LengthUnit[]).default("mm"),
  regions: z
    .array(z.object({ kind: oneOf(REGION_KINDS), side: oneOf(FACES).default("top"), polygon: polygonSchema }))
    .default([]),
  defects: z.record(z.string(), defectsSchema),
});

/** What people write for the kind of a sound via, or for the via of a sound unit. */
const NO_DEFECT = /^(|-|sound|good|ok|none|pass|n\/a)$/i;

/** Adds a defect to those of its unit, once it is known to name a via of the board. */
function addDefect(list: Defect[], defect: Defect, ids: ReadonlySet<string>, location: InputLocation): void {
  if (!ids.has(defect.via)) {
    const remedy = "Use an id from the board file, and check that the labels belong to this board.";
    throw new InputError(`the board has no via ${quoted(defect.via)}`, remedy, location);
  }
  if (list.some(({ via }) => via === defect.via)) {
    throw new InputError(`via ${quoted(defect.via)} is listed twice`, "Keep one entry.", location);
  }
  list.push(defect);
}

/** A table of unit, via and kind. Other columns, and a title above the header, are passed over. */
function labelsFromTable(text: string, ids: ReadonlySet<string>, file: string): Labels {
  const defects = new Map<string, Defect[]>();
  const lines = text.split(/\r?\n/);
  const { separator, columns, next } = headerOf(lines);
  for (let index = next; index < lines.length; index++) {
    const place = `line ${index + 1}`;
    let line = lines[index];
    if (!/[\p{L}\d]/u.test(line) || isComment(line) || line === lines[next - 1]) continue;
    // A quoted note may run over several lines.
    while (!splitCells(line, separator) && index + 1 < lines.length) line += ` ${lines[++index]}`;
    const cells = splitCells(line, separator);
    if (!cells) throw new InputError("a quote is never closed", "Mend that line.", { file, place });
    const [unit, via, word] = columns.map((column) => cells[column] ?? "");
    if (next === 0 && defects.size === 0 && /^via/i.test(via) && !/\d/.test(via)) {
      throw new InputError("the header lacks a column of unit, via or kind", TABLE_REMEDY, { file, place });
    }
    if (unit === "") throw new InputError("the row names no unit", TABLE_REMEDY, { file, place });
    const list = defects.get(unit) ?? [];
    defects.set(unit, list);
    if (NO_DEFECT.test(word) && (NO_DEFECT.test(via) || (word !== "" && ids.has(via)))) continue;
    const { data: kind } = kindSchema.safeParse(word);
    if (!kind) {
      const problem = word === "" ? `via ${quoted(via)} has no kind` : `the kind ${quoted(word)} is unknown`;
      const remedy = `Use one of ${DEFECT_KINDS.join(", ")}. For a sound unit, leave the via and the kind empty.`;
      throw new InputError(problem, remedy, { file, place });
    }
    addDefect(list, { via, kind }, ids, { file, place });
  }
  if (defects.size === 0) throw new InputError("there are no labels", TABLE_REMEDY, { file });
  return { regions: [], defects };
}

function labelsFromJson(data: unknown, ids: ReadonlySet<string>, file: string): Labels {
  checkHeader(data, LABELS_FORMAT, file);
  const json = validate(labelsSchema, data, REMEDY, file);
  const defects = new Map<string, Defect[]>();
  for (const [unit, given] of Object.entries(json.defects)) {
    const list: Defect[] = [];
    for (const [i, defect] of given.entries())
      addDefect(list, defect, ids, { file, place: `defects.${unit}[${i}].via` });
    defects.set(unit, list);
  }
  const perMetre = 1 / LENGTH_UNITS[json.units];
  const regions = json.regions.map((region) => ({
    ...region,
    polygon: region.polygon.map(([x, y]): Point => [x / perMetre, y / perMetre]),
  }));
  return { regions, defects };
}

/** Reads a design's labels, as JSON or as a table of unit, via and kind. Each must name a via of the board. */
export async function readLabels(path: string, board: Pick<Board, "vias">): Promise<Labels> {
  const ids = new Set(board.vias.map(({ id }) => id));
  const text = readText(path, LIMITS.jsonBytes);
  const isJson = /\.json(\.gz)?$/i.test(path) || /^\s*\{/.test(text);
  return isJson ? labelsFromJson(parseJson(text, path), ids, path) : labelsFromTable(text, ids, path);
}
