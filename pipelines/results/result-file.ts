import * as z from "zod";
import { readJson } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import type { Diagnosis } from "../diagnosis/result.js";

export const RESULT_FORMAT = "nearscope-result";
export const RESULT_VERSION = 1;

export interface InputRecord {
  /** Absolute. */
  readonly path: string;
  readonly sha256: string;
}

/** What a result was made from. */
export interface Provenance {
  readonly nearscope_version: string;
  readonly model_version: number;
  readonly inputs: {
    readonly scan: InputRecord;
    readonly board: InputRecord;
    readonly model: InputRecord;
    readonly golden: readonly InputRecord[];
    readonly probe_factor?: InputRecord;
  };
  /** Those that were given, named as in the library and in its units. */
  readonly options: Readonly<Record<string, unknown>>;
  /** A hash of all the above but the paths. A result is up to date while this stays the same. */
  readonly fingerprint: string;
}

/** The content of `<unit>.json`. */
export interface UnitResult extends Diagnosis, Provenance {
  readonly format: typeof RESULT_FORMAT;
  readonly version: typeof RESULT_VERSION;
  readonly unit: string;
}

/** JSON writes a number that is not finite as null, as the level of a zero field is. */
const measure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);
const input = z.object({ path: z.string(), sha256: z.string() });
const header = z.object({ format: z.literal(RESULT_FORMAT), version: z.int().min(1) });

const schema: z.ZodType<UnitResult> = z.looseObject({
  format: z.literal(RESULT_FORMAT),
  version: z.literal(RESULT_VERSION),
  unit: z.string(),
  verdict: z.enum(["pass", "fail", "inconclusive"]),
  coverage: z.number(),
  threshold: z.number(),
  face: z.enum(["top", "bottom"]),
  height_mm: measure,
  warnings: z.array(z.string()),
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
  vias: z.array(
    z.looseObject({
      id: z.string(),
      x_mm: z.number(),
      y_mm: z.number(),
      score: z.number(),
      status: z.enum(["defective", "sound", "untested"]),
      evidence: measure,
      detection_limit_db: z.number().nullable(),
    }),
  ),
  nearscope_version: z.string(),
  model_version: z.number(),
  inputs: z.object({ scan: input, board: input, model: input, golden: z.array(input), probe_factor: input.optional() }),
  options: z.record(z.string(), z.unknown()),
  fingerprint: z.string(),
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
