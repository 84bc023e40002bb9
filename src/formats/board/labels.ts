import * as z from "zod";
import type { Board, Point } from "../../board/board.js";
import { DEFECT_KINDS, type Defect, type Labels, REGION_KINDS } from "../../board/labels.js";
import { LENGTH_UNITS, type LengthUnit } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { validate } from "../../runtime/validate.js";
import { readJson } from "../files.js";
import { quoted } from "../text.js";
import { checkHeader, idSchema, polygonSchema } from "./common/schema.js";

export const LABELS_FORMAT = "nearscope-labels";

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

const defectsSchema = z.array(z.object({ via: idSchema, kind: oneOf(DEFECT_KINDS) }));
const labelsSchema = z.object({
  units: z.enum(Object.keys(LENGTH_UNITS) as LengthUnit[]).default("mm"),
  regions: z
    .array(
      z.object({ kind: oneOf(REGION_KINDS), side: oneOf(["top", "bottom"]).default("top"), polygon: polygonSchema }),
    )
    .default([]),
  defects: z.record(z.string(), defectsSchema),
});

function checkVias(defects: readonly Defect[], ids: ReadonlySet<string>, unit: string, file: string): void {
  const seen = new Set<string>();
  defects.forEach(({ via }, index) => {
    const location = { file, place: `defects.${unit}[${index}].via` };
    if (!ids.has(via)) {
      const remedy = "Use an id from the board file, and check that the labels belong to this board.";
      throw new InputError(`the board has no via ${quoted(via)}`, remedy, location);
    }
    if (seen.has(via)) throw new InputError(`via ${quoted(via)} is listed twice`, "Keep one entry.", location);
    seen.add(via);
  });
}

/** Reads a design's labels, and checks that each names a via of its board. */
export async function readLabels(path: string, board: Pick<Board, "vias">): Promise<Labels> {
  const data = readJson(path);
  checkHeader(data, LABELS_FORMAT, path);
  const json = validate(labelsSchema, data, REMEDY, path);
  const ids = new Set(board.vias.map(({ id }) => id));
  const defects = new Map(Object.entries(json.defects));
  for (const [unit, list] of defects) checkVias(list, ids, unit, path);
  const perMetre = 1 / LENGTH_UNITS[json.units];
  const regions = json.regions.map((region) => ({
    ...region,
    polygon: region.polygon.map(([x, y]): Point => [x / perMetre, y / perMetre]),
  }));
  return { regions, defects };
}
