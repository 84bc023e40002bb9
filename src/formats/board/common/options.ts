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

export const boardReadOptionsSchema = z
  .strictObject({
    /** Of the dielectric between the guide's two copper layers. */
    thicknessMm: thicknessMmSchema,
    /** Of the whole board, for CAD files that have layers outside the guide and no stack-up. */
    boardThicknessMm: thicknessMmSchema,
    permittivity: permittivitySchema,
    lossTangent: lossTangentSchema,
    /** Each is x0, y0, x1, y1: the line across a feed. The first is driven. */
    portsMm: z.array(z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly()).readonly(),
    /** Names of files in the folder or archive. For a .kicad_pcb, `top` and `bottom` name copper layers. */
    top: z.string(),
    bottom: z.string(),
    outline: z.string(),
    drills: z.array(z.string()).readonly(),
    unplatedDrills: z.array(z.string()).readonly(),
    /** Of drill files: the digits before and after the implied point, and the zeros kept, as "2:4" or "3:3:LZ". */
    drillFormat: z.string().regex(/^[1-6]:[1-7](:[LT]Z)?$/i, "a drill format reads like 2:4, 3:3:LZ or 2:5:TZ"),
    /** In CAD files, every plated hole up to this width is a via, and no other. */
    maxViaDiameterMm: z.number().positive(),
    /** Turns a y that runs down, as KiCad's does, into one that runs up. Ports are given after this. */
    negateY: z.boolean(),
  })
  .partial();

/** What a board's files lack or leave ambiguous. A value given here overrides the files' own. */
export type BoardReadOptions = Readonly<z.input<typeof boardReadOptionsSchema>>;
