import * as z from "zod";
import { validate } from "../../../runtime/validate.js";
import { parseJson } from "../../json.js";
import type { CadFile } from "../common/bundle.js";
import type { Stackup } from "../common/layout.js";
import { baseName } from "./roles.js";

/** What a Gerber job file says. */
export interface Job {
  readonly name: string;
  readonly stackup: Stackup;
  /** The IPC-4761 types of the board's vias. */
  readonly protections: readonly string[];
  /** A file's X2 function in lower case. */
  functionOf(file: CadFile): string | undefined;
}

/** KiCad writes some numbers as strings. One that is neither counts as unstated. */
const stated = z
  .union([z.number(), z.string().transform(parseFloat)])
  .optional()
  .catch(undefined);
const jobSchema = z.object({
  GeneralSpecs: z.object({
    BoardThickness: stated,
    ViaProtection: z.union([z.string(), z.array(z.string())]).catch([]),
  }),
  FilesAttributes: z.array(z.object({ Path: z.string(), FileFunction: z.string() })).catch([]),
  MaterialStackup: z
    .array(z.object({ Type: z.string(), Thickness: stated, DielectricConstant: stated, LossTangent: stated }))
    .default([]),
});

export function readJob({ name, text, path }: CadFile): Job {
  const job = validate(jobSchema, parseJson(text, path), "Export the job file again, or remove it.", path);
  const metres = (mm?: number): number | undefined => (mm ? mm / 1000 : undefined);
  const plies = job.MaterialStackup.filter(({ Type }) => Type === "Dielectric" || Type === "Copper").map((layer) => ({
    isCopper: layer.Type === "Copper",
    thickness: metres(layer.Thickness),
    permittivity: layer.DielectricConstant,
    lossTangent: layer.LossTangent,
  }));
  return {
    name,
    stackup: { plies, thickness: metres(job.GeneralSpecs.BoardThickness) },
    protections: [job.GeneralSpecs.ViaProtection].flat(),
    functionOf: (file) =>
      job.FilesAttributes.find(({ Path }) => Path.split(/[\\/]/).at(-1) === baseName(file))?.FileFunction.toLowerCase(),
  };
}
