import * as z from "zod";
import { boxAround } from "../em/mesh/box.js";
import { InputError } from "../runtime/errors.js";
import { validate } from "../runtime/validate.js";
import { quoted } from "../runtime/words.js";
import type { Box } from "../scan/scan.js";
import { readJson } from "./files.js";

/** An array in the xy plane, in metres. */
export interface Antenna {
  /** In Hz. */
  readonly frequency?: number;
  readonly extent: Box;
  readonly elements: readonly { readonly id: string; readonly x: number; readonly y: number }[];
}

const corner = z.tuple([z.number(), z.number(), z.number()]);
const fileSchema = z.object({
  version: z.number().optional(),
  frequency_hz: z.number().positive().nullish(),
  extent_mm: z.tuple([corner, corner]),
  elements: z
    .array(z.object({ id: z.union([z.string().min(1), z.number()]).transform(String), x: z.number(), y: z.number() }))
    .min(1),
});
const REMEDY = 'Give {"extent_mm": [[x0, y0, z0], [x1, y1, z1]], "elements": [{"id", "x", "y"}, ...]}, in mm.';

export function readAntenna(file: string): Antenna {
  const { version = 1, frequency_hz, extent_mm, elements } = validate(fileSchema, readJson(file), REMEDY, file);
  if (version > 1) {
    const problem = `the file is of version ${version}, and this nearscope reads 1`;
    throw new InputError(problem, "Update nearscope.", { file });
  }
  const seen = new Set<string>();
  elements.forEach(({ id }, i) => {
    const location = { file, place: `elements[${i}].id` };
    if (seen.has(id))
      throw new InputError(`the id ${quoted(id)} is used twice`, "Give each element its own.", location);
    seen.add(id);
  });
  return {
    frequency: frequency_hz ?? undefined,
    extent: boxAround(Float64Array.from(extent_mm.flat(), (mm) => mm / 1000)),
    elements: elements.map(({ id, x, y }) => ({ id, x: x / 1000, y: y / 1000 })),
  };
}
