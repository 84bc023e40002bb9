import * as z from "zod";
import { type BoardDraft, plainVia } from "../../board/board.js";
import { convertLengths } from "../../board/transform.js";
import { LENGTH_UNITS, metresPer } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { validate } from "../../runtime/validate.js";
import { quoted } from "../../runtime/words.js";
import { lossTangentSchema, permittivitySchema, thicknessMmSchema } from "./common/options.js";
import { checkHeader, idSchema, pointSchema, polygonSchema } from "./common/schema.js";

/** Version 2 added `cover` and `capped`. Both are optional, so version 1 is read as it is. */
export const BOARD_FORMAT = { format: "nearscope-board", version: 2 };

const REMEDY = "Mend the board file; docs/boards.md describes its keys.";

const layerSchema = z.strictObject({ pours: z.array(polygonSchema), clearances: z.array(polygonSchema).default([]) });
const holeSchema = z.object({
  x: z.number(),
  y: z.number(),
  diameter: z.number().positive("a diameter is above zero"),
});

const coverSchema = z.strictObject({
  thickness: z.number().positive("a cover's thickness is above zero"),
  planes: z.array(z.string().max(200)).default([]),
});

const boardSchema = z.object({
  name: z.string().max(200).optional(),
  units: z.string('the units are not stated, as in "units": "mm"'),
  outline: polygonSchema,
  thickness: z.number().nullish(),
  permittivity: permittivitySchema.nullish(),
  loss_tangent: lossTangentSchema.nullish(),
  copper: z.object({ top: layerSchema, bottom: layerSchema }),
  cover: z.strictObject({ top: coverSchema.optional(), bottom: coverSchema.optional() }).optional(),
  vias: z.array(holeSchema.extend({ id: idSchema, capped: z.boolean().optional() })),
  unplated_holes: z.array(holeSchema).default([]),
  component_holes: z.array(holeSchema).default([]),
  ports: z.array(z.object({ from: pointSchema, to: pointSchema })).default([]),
});

/** Parsed board JSON, in metres. `name` stands in where the file has none. */
export function boardFromJson(data: unknown, name: string, file: string): BoardDraft {
  checkHeader(data, BOARD_FORMAT, file);
  const json = validate(boardSchema, data, REMEDY, file);
  const unit = metresPer(json.units);
  if (!unit) {
    const remedy = `Use one of ${Object.keys(LENGTH_UNITS).join(", ")}.`;
    throw new InputError(`the units ${quoted(json.units)} are unknown`, remedy, { file, place: "units" });
  }
  const inFileUnits: BoardDraft = {
    name: json.name || name,
    outline: json.outline,
    thickness: json.thickness ?? undefined,
    permittivity: json.permittivity ?? undefined,
    lossTangent: json.loss_tangent ?? undefined,
    copper: json.copper,
    ...(json.cover && { cover: json.cover }),
    vias: json.vias.map(plainVia),
    unplatedHoles: json.unplated_holes,
    componentHoles: json.component_holes,
    ports: json.ports,
  };
  // Dividing by 1000 gives the double nearest to the length; multiplying by 0.001 need not.
  const board = convertLengths(inFileUnits, (length) => length / (1 / unit));
  const thicknessSchema = z.object({ thickness: thicknessMmSchema.optional() });
  validate(thicknessSchema, { thickness: board.thickness && board.thickness * 1000 }, "Check it and the units.", file);
  return board;
}
