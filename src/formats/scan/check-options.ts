import * as z from "zod";
import { ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS } from "../../numerics/units.js";
import { validate } from "../../runtime/validate.js";
import { AXES } from "../../scan/axes.js";
import { COMPONENTS } from "../../scan/scan.js";
import { GRID_ORDERS, REPEAT_RULES, type ScanReadOptions } from "../samples/options.js";

const keyOf = <T extends string>(units: Record<T, number>): z.ZodType<T> => z.enum(Object.keys(units) as T[]);

const schema = z
  .strictObject({
    frequency: z.number().positive(),
    radiusMm: z.number().positive(),
    planeZMm: z.number(),
    gridStepMm: z.union([z.number().positive(), z.tuple([z.number().positive(), z.number().positive()])]),
    gridSize: z.tuple([z.int().positive(), z.int().positive()]),
    gridOrder: z.enum(GRID_ORDERS),
    dataset: z.string().min(1),
    lengthUnit: keyOf(LENGTH_UNITS),
    frequencyUnit: keyOf(FREQUENCY_UNITS),
    angleUnit: keyOf(ANGLE_UNITS),
    columns: z.array(z.string()),
    component: z.enum(COMPONENTS),
    parameter: z.string().regex(/^s\d\d$/i, "expected an entry such as S21"),
    repeats: z.enum(REPEAT_RULES),
    conjugate: z.boolean(),
    probeFactor: z.union([z.number(), z.string().min(1)]),
    scale: z.partialRecord(
      z.enum(AXES),
      z.number().refine((factor) => factor !== 0, "expected a factor other than zero"),
    ),
    offset: z.partialRecord(z.enum(AXES), z.number()),
  })
  .partial();

export function checkScanOptions(options: unknown): ScanReadOptions {
  return validate(schema, options, "Correct this option of the scan reader.");
}
