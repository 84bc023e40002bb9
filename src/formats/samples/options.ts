import * as z from "zod";
import { ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS } from "../../numerics/units.js";
import { checkOptions } from "../../runtime/validate.js";
import { AXES } from "../../scan/axes.js";
import { COMPONENTS } from "../../scan/scan.js";
import { GRID_ORDERS, REPEAT_RULES } from "./choices.js";

const keyOf = <T extends string>(units: Record<T, number>): z.ZodType<T, T> => z.enum(Object.keys(units) as T[]);

const schema = z
  .strictObject({
    /** In Hz. Supplies the frequency where the file has none, and selects one where it has some. */
    frequency: z.number().positive(),
    /** Of a spherical or cylindrical scan whose file gives none. */
    radiusMm: z.number().positive(),
    /** Of a planar scan whose file gives only x and y. */
    planeZMm: z.number(),
    /** Of values without positions: one step, or those along x and y. The grid is centred on x = y = 0. */
    gridStepMm: z.union([z.number().positive(), z.tuple([z.number().positive(), z.number().positive()]).readonly()]),
    /** Its points along x and y. By default those of the matrix, the header or a square. */
    gridSize: z.tuple([z.int().positive(), z.int().positive()]).readonly(),
    /** "xy" by default. */
    gridOrder: z.enum(GRID_ORDERS),
    /** Which sheet, configuration, set of cuts, struct or array to read: its name, or its number from "1". */
    dataset: z.string().min(1),
    /** Each is used only where the file states no unit. */
    lengthUnit: keyOf(LENGTH_UNITS),
    frequencyUnit: keyOf(FREQUENCY_UNITS),
    angleUnit: keyOf(ANGLE_UNITS),
    /** Either a name for every column in order (`-` skips one), or renamings such as `"hx_re=Ch1 real"`. */
    columns: z.array(z.string()).readonly(),
    /** What the probe measured, where the file does not say. */
    component: z.enum(COMPONENTS),
    /** The entry of Touchstone files that holds the probe's signal, such as "S21". */
    parameter: z.string().regex(/^s\d\d$/i, "expected an entry such as S21"),
    /** What to keep of several readings at one point. The mean by default. */
    repeats: z.enum(REPEAT_RULES),
    /** The file uses exp(-jωt). */
    conjugate: z.boolean(),
    /** Multiplies every reading: a number, a level such as "-32dB", or the path of a table against frequency. */
    probeFactor: z.union([z.number(), z.string().min(1)]),
    /** Each coordinate becomes `scale`·value + `offset`, with offsets in mm or degrees. */
    scale: z.partialRecord(
      z.enum(AXES),
      z.number().refine((factor) => factor !== 0, "expected a factor other than zero"),
    ),
    offset: z.partialRecord(z.enum(AXES), z.number()),
  })
  .partial();

/** What a scan's file leaves unsaid, and corrections to what it says. Plain data, so it can be stored with a result. */
export type ScanReadOptions = Readonly<z.input<typeof schema>>;

export function checkScanOptions(options: unknown): ScanReadOptions {
  return checkOptions(schema, options);
}
