import * as z from "zod";
import { INITIAL_LIMITS, type LimitName } from "../src/diagnosis/limits.js";
import type { SoundReference } from "../src/diagnosis/reference.js";
import { betweenBoards, INITIAL_PRIORS, PRIOR_NAMES } from "../src/diagnosis/sources/priors.js";
import { BOARD_METHODS } from "../src/em/methods.js";
import { readJson, writeWhole } from "../src/formats/files.js";
import { InputError } from "../src/runtime/errors.js";
import { packagePath } from "../src/runtime/package.js";
import { validate } from "../src/runtime/validate.js";
import { classifierSchema } from "./classifier.js";

export const MODEL_HEADER = { format: "nearscope-model", version: 4 } as const;
export const SHIPPED_MODEL_PATH = packagePath("models", "shipped.json");

const range = z.tuple([z.number().positive(), z.number().positive()]).readonly();

const viasSchema = z.discriminatedUnion("kind", [
  z.strictObject({
    kind: z.literal("classifier"),
    classifier: classifierSchema,
    threshold: z.number().gt(0).lt(1),
    /** The score that a call needs to fail a board by itself. Absent if training had few good boards. */
    threshold_to_fail: z.number().gt(0).lt(1).optional(),
    /** Tells an open barrel from a crack or a void. Absent if training had too few of either. */
    kinds: classifierSchema.optional(),
  }),
  /** Learnt from sound vias alone: a via is defective when its `odds` feature passes `limit`. */
  z.strictObject({ kind: z.literal("limit"), limit: z.number() }),
]);
export type ViaRule = z.infer<typeof viasSchema>;

const numbers = z.array(z.number()).readonly();
const referenceSchema: z.ZodType<SoundReference> = z
  .strictObject({
    design: z.string(),
    face: z.enum(["top", "bottom"]),
    height_mm: z.number().positive(),
    noise: numbers,
    maps: z.array(z.strictObject({ frequency: z.number().positive(), field: numbers, moments: numbers })).readonly(),
  })
  .refine(
    ({ noise, maps }) =>
      maps.every(({ field, moments }) => field.length === 4 * noise.length && moments.length === field.length),
    "the sizes do not match",
  );

const priorsSchema = z.record(z.enum(PRIOR_NAMES), z.number().positive()).readonly();

const modelSchema = z
  .strictObject({
    format: z.literal(MODEL_HEADER.format),
    version: z.literal(MODEL_HEADER.version),
    method: z.enum(BOARD_METHODS),
    priors: priorsSchema,
    /** Of what a scan has more than the other boards of its design. */
    lot_priors: priorsSchema,
    /** How far good boards go. */
    limits: z.record(z.enum(Object.keys(INITIAL_LIMITS) as LimitName[]), z.number()).readonly(),
    /** The steady errors of the bench that it was adapted to, by the names of their terms. */
    bench: z
      .record(z.string(), z.tuple([z.number(), z.number()]).readonly())
      .readonly()
      .optional(),
    /** What the vias of the designs that it was adapted to show when they are sound. */
    references: z.array(referenceSchema).readonly(),
    vias: viasSchema,
    /** For the cells outside the vias. Null when the labels named no region, and all are background. */
    surface: classifierSchema.nullable(),
    training: z.strictObject({
      designs: z.array(z.string()).readonly(),
      scans: z.array(z.string()).readonly(),
      boards: z.int().positive(),
      defects: z.int().nonnegative(),
      seed: z.int().nonnegative(),
      false_alarms_per_board: z.number().positive(),
      via_diameter_mm: range,
      height_mm: range,
      frequency_hz: range,
    }),
  })
  .readonly();

/** What `train` makes and `diagnose` uses. It is plain data, and is stored as it is. */
export type DiagnosisModel = z.infer<typeof modelSchema>;

/** Version 1 had no priors and no references. Version 2 had fewer priors, and none for a lot. Version 3 had no limits. */
function upgraded(model: Partial<DiagnosisModel>, version: number): unknown {
  const priors = { ...INITIAL_PRIORS, ...model.priors };
  const third = version === 3 ? model : { references: [], ...model, priors, lot_priors: betweenBoards(priors) };
  return { ...third, ...MODEL_HEADER, limits: INITIAL_LIMITS };
}

/** Checks a model that came from `file`, or from a program. */
export function checkModel(data: unknown, file?: string): DiagnosisModel {
  const header = z.object({ format: z.literal(MODEL_HEADER.format), version: z.number() }).safeParse(data);
  if (!header.success) {
    throw new InputError("this is not a nearscope model", "Name a file that `nearscope train` wrote.", {
      file,
      place: "format",
    });
  }
  if (header.data.version > MODEL_HEADER.version) {
    const problem = `the model has format version ${header.data.version}, and this nearscope reads up to ${MODEL_HEADER.version}`;
    throw new InputError(problem, "Upgrade nearscope, or train the model again with this one.", {
      file,
      place: "version",
    });
  }
  const { version } = header.data;
  const current = [1, 2, 3].includes(version) ? upgraded(data as Partial<DiagnosisModel>, version) : data;
  return validate(modelSchema, current, "The model is damaged: restore it, or train it again.", file);
}

export async function readModel(path: string = SHIPPED_MODEL_PATH): Promise<DiagnosisModel> {
  return checkModel(readJson(path), path);
}

export function writeModel(path: string, model: DiagnosisModel): void {
  writeWhole(path, `${JSON.stringify(model)}\n`);
}
