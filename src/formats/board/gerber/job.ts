import * as z from "zod";
import { validate } from "../../../runtime/validate.js";
import { parseJson } from "../../json.js";
import type { CadFile } from "../common/bundle.js";
import type { Substrate } from "../common/layout.js";
import { combinedSubstrate, overallThicknessWarning } from "../common/substrate.js";

/** KiCad writes some numbers as strings. One that is neither counts as unstated. */
const stated = z
  .union([z.number(), z.string().transform(parseFloat)])
  .optional()
  .catch(undefined);
const jobSchema = z.object({
  GeneralSpecs: z.object({ BoardThickness: stated }),
  MaterialStackup: z
    .array(z.object({ Type: z.string(), Thickness: stated, DielectricConstant: stated, LossTangent: stated }))
    .default([]),
});

/** The substrate between the outer copper layers, from a Gerber job file. */
export function jobSubstrate({ text, path }: CadFile): { substrate: Substrate; warnings: string[] } {
  const job = validate(jobSchema, parseJson(text, path), "Export the job file again, or remove it.", path);
  const metres = (mm?: number): number | undefined => (mm ? mm / 1000 : undefined);
  const substrate = combinedSubstrate(
    job.MaterialStackup.filter(({ Type }) => Type === "Dielectric").map((layer) => ({
      thickness: metres(layer.Thickness),
      permittivity: layer.DielectricConstant,
      lossTangent: layer.LossTangent,
    })),
  );
  const overall = metres(job.GeneralSpecs.BoardThickness);
  if (substrate.thickness || !overall) return { substrate, warnings: [] };
  return { substrate: { thickness: overall }, warnings: [overallThicknessWarning(overall)] };
}
