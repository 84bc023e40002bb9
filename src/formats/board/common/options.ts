import * as z from "zod";

export const thicknessMmSchema = z
  .number()
  .min(0.005, "the thickness is below 0.005 mm")
  .max(50, "the thickness is above 50 mm");
export const permittivitySchema = z
  .number()
  .min(1, "a relative permittivity is at least 1")
  .max(1000, "the permittivity is above 1000");
export const lossTangentSchema = z
  .number()
  .min(0, "a loss tangent is not negative")
  .max(1, "the loss tangent is above 1");

/** What a board's files lack or leave ambiguous. A value given here overrides the files' own. */
export interface BoardReadOptions {
  /** Of the dielectric between the guide's two copper layers. */
  readonly thicknessMm?: number;
  /** Of the whole board, for CAD files that have layers outside the guide and no stack-up. */
  readonly boardThicknessMm?: number;
  readonly permittivity?: number;
  readonly lossTangent?: number;
  /** Each is x0, y0, x1, y1: the line across a feed. The first is driven. */
  readonly portsMm?: readonly (readonly [number, number, number, number])[];
  /** Names of files in the folder or archive. For a .kicad_pcb, `top` and `bottom` name copper layers. */
  readonly top?: string;
  readonly bottom?: string;
  readonly outline?: string;
  readonly drills?: readonly string[];
  readonly unplatedDrills?: readonly string[];
  /** Of drill files: the digits before and after the implied point, and the zeros kept, as "2:4" or "3:3:LZ". */
  readonly drillFormat?: string;
  /** In CAD files, every plated hole up to this width is a via, and no other. */
  readonly maxViaDiameterMm?: number;
  /** Turns a y that runs down, as KiCad's does, into one that runs up. Ports are given after this. */
  readonly negateY?: boolean;
}

export const boardReadOptionsSchema: z.ZodType<BoardReadOptions> = z.strictObject({
  thicknessMm: thicknessMmSchema.optional(),
  boardThicknessMm: thicknessMmSchema.optional(),
  permittivity: permittivitySchema.optional(),
  lossTangent: lossTangentSchema.optional(),
  portsMm: z.array(z.tuple([z.number(), z.number(), z.number(), z.number()])).optional(),
  top: z.string().optional(),
  bottom: z.string().optional(),
  outline: z.string().optional(),
  drills: z.array(z.string()).optional(),
  unplatedDrills: z.array(z.string()).optional(),
  drillFormat: z
    .string()
    .regex(/^[1-6]:[1-7](:[LT]Z)?$/i, "a drill format reads like 2:4, 3:3:LZ or 2:5:TZ")
    .optional(),
  maxViaDiameterMm: z.number().positive().optional(),
  negateY: z.boolean().optional(),
});
