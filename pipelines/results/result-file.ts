import * as z from "zod";
import { readJson } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import type { BenchError, Diagnosis } from "../diagnosis/result.js";

export const RESULT_FORMAT = "nearscope-result";
export const RESULT_VERSION = 2;

const input = z.object({
  /** The file's name. In version 1, its absolute path. */
  path: z.string(),
  sha256: z.string(),
  /** Of the scan: a hash of where it lay, which tells scans of one name apart. */
  place: z.string().optional(),
});
export type InputRecord = Readonly<z.infer<typeof input>>;

const provenance = z.object({
  nearscope_version: z.string(),
  model_version: z.number(),
  inputs: z.object({
    scan: input,
    board: input,
    model: input,
    golden: z.array(input).readonly(),
    /** The scans that taught what the lot shares. */
    lot: z.array(input).readonly().optional(),
    probe_factor: input.optional(),
  }),
  /** Those that were given, named as in the library and in its units. */
  options: z.record(z.string(), z.unknown()),
  /** A hash of all the above but the paths and the lot. A result is up to date while this stays the same. */
  fingerprint: z.string(),
});
/** What a result was made from. */
export type Provenance = Readonly<z.infer<typeof provenance>>;

/** The content of `<unit>.json`. */
export interface UnitResult extends Diagnosis, Provenance {
  readonly format: typeof RESULT_FORMAT;
  readonly version: 1 | typeof RESULT_VERSION;
  readonly unit: string;
  /** When the scan's file was last written, in ISO 8601. Version 1 lacks it. */
  readonly scanned_at?: string;
}

/** JSON writes a number that is not finite as null, as the level of a zero field is. */
const measure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);
const benchError = z.looseObject({
  name: z.string(),
  value: measure,
  standard_error: measure,
  unit: z.enum(["mm", "deg", "dB", "%"]),
});
export const benchSchema: z.ZodType<readonly BenchError[]> = z.array(benchError);
const header = z.object({ format: z.literal(RESULT_FORMAT), version: z.int().min(1) });

const schema: z.ZodType<UnitResult> = z.looseObject({
  format: z.literal(RESULT_FORMAT),
  version: z.literal([1, RESULT_VERSION]),
  unit: z.string(),
  scanned_at: z.iso.datetime().optional(),
  verdict: z.enum(["pass", "fail", "inconclusive"]),
  coverage: z.number(),
  untested: z.int().optional(),
  doubtful: z.boolean().optional(),
  tested_for: z.string().optional(),
  compared_with: z.string().optional(),
  threshold: z.number(),
  face: z.enum(["top", "bottom"]),
  height_mm: measure,
  warnings: z.array(z.string()),
  limits: z.array(z.string()).optional(),
  fit: z.array(z.looseObject({ frequency_hz: z.number(), noise_db: measure, residual_db: measure })),
  placement: z
    .looseObject({
      x_mm: z.number(),
      y_mm: z.number(),
      turn_deg: z.number(),
      height_mm: z.number(),
      flipped: z.boolean(),
    })
    .optional(),
  bench: benchSchema.optional(),
  set_aside: z.array(z.looseObject({ x_mm: z.number(), y_mm: z.number(), component: z.string() })).optional(),
  vias: z.array(
    z.looseObject({
      id: z.string(),
      x_mm: z.number(),
      y_mm: z.number(),
      score: z.number(),
      status: z.enum(["defective", "sound", "untested"]),
      evidence: measure,
      detection_limit_db: z.number().nullable(),
      crack_limit_db: z.number().nullable().optional(),
      cleared_of_cracks: z.boolean().optional(),
      cause: z.enum(["suspect", "not scanned", "under a feed"]).optional(),
      outside_area: z.boolean().optional(),
      could_be: z.array(z.string()).optional(),
      carries_current: z.boolean().optional(),
      likely_kind: z.enum(["open", "partial"]).optional(),
      leak_db: measure.optional(),
      leak_error_db: measure.optional(),
    }),
  ),
  ...provenance.shape,
});

/** Reads a `<unit>.json` that `diagnose` wrote. */
export async function readResult(path: string): Promise<UnitResult> {
  const data = readJson(path);
  const remedy = "Give a result file as `nearscope diagnose` wrote it.";
  const { version } = validate(header, data, remedy, path);
  if (version > RESULT_VERSION) {
    const problem = `the result has format version ${version}, and this nearscope reads up to ${RESULT_VERSION}`;
    throw new InputError(problem, "Upgrade nearscope.", { file: path, place: "version" });
  }
  return validate(schema, data, remedy, path);
}

export function resultText(result: UnitResult): string {
  return `${JSON.stringify(result, null, 2)}\n`;
}
