import { join } from "node:path";
import * as z from "zod";
import { type Design, labelFileOf } from "../../datasets/design.js";
import { FEATURE_SETS, type FeatureSet } from "../../features/via-features.js";
import { CLASSIFIER_KINDS } from "../../models/classifier.js";
import { type DiagnosisModel, readModel, writeModel } from "../../models/model-file.js";
import { SURELY_LEAKS } from "../../src/diagnosis/leaks/search.js";
import { BOARD_METHODS } from "../../src/em/methods.js";
import { refuseOverwrite } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { magnitudeScan } from "../../src/scan/background.js";
import { listed } from "../diagnosis/verdict.js";
import { adaptModel } from "./adapt.js";
import { analyseExamples, type Example, loadScanSets, type ScanSet } from "./examples.js";
import { fitModel } from "./fit-model.js";
import { fitPriors, INITIAL } from "./fit-priors.js";
import type { FitSettings } from "./fit-via-rule.js";

export interface Training {
  readonly model: DiagnosisModel;
  readonly warnings: readonly string[];
  /** Of a model that was adapted: what changed, as sentences. */
  readonly changes?: readonly string[];
}

/** The cells between the vias are nearly the same on every unit. */
export const TRAINING_CELL_UNITS = 1;

/** One scan set in so many is also learnt without its phases. Retrieving them takes twenty times as long as a fit. */
const WITHOUT_PHASE = 5;

export const trainSchema = z.strictObject({
  designs: z.array(z.string().min(1)).min(1, "no design is named"),
  classifier: z.enum(CLASSIFIER_KINDS).default("knn"),
  features: z.enum(Object.keys(FEATURE_SETS) as FeatureSet[]).default("sources"),
  method: z.enum(BOARD_METHODS).default("aperture"),
  soundOnly: z.boolean().default(false),
  falseAlarms: z.number().positive().max(10).optional(),
  /** The score from which the model calls a via defective, in place of the one that `falseAlarms` sets. */
  threshold: z.number().gt(0).lt(1).optional(),
  seed: z.int().nonnegative().default(1),
  /** The folders of scans to use, in each design. By default all but `truth`. */
  scans: z.array(z.string().min(1)).min(1).readonly().optional(),
  /** "shipped", or the path of a model: that model is adapted to the designs, and no new classifier is learnt. */
  from: z.string().min(1).optional(),
  /** The path of a model file to write. */
  out: z.string().min(1).optional(),
  onProgress: z.custom<(message: string) => void>((value) => typeof value === "function").optional(),
});
export type TrainOptions = Partial<FitSettings> & Readonly<Omit<z.input<typeof trainSchema>, "designs">>;

/** Refuses, before any scan is analysed, a training set that cannot teach what a defect is. */
export function requireDefects(designs: readonly Design[]): void {
  const defects = designs.flatMap(({ units }) => units.flatMap((unit) => unit.defects)).length;
  if (defects >= 2) return;
  throw new InputError(
    defects === 0
      ? "the training set has only one class: no via is labelled defective"
      : "the training set has only one defect",
    `Add boards with defects, adapt the shipped model with ${option("from", "shipped")}, or train on sound boards alone with ${option("soundOnly")}.`,
    { file: labelFileOf(designs[0].folder) },
  );
}

/** Every file that the designs were read from. */
export function inputsOf(sets: readonly ScanSet[]): string[] {
  return sets.flatMap(([{ folder, units }]) => [
    join(folder, "board.json"),
    labelFileOf(folder),
    ...units.map(({ scan }) => scan),
  ]);
}

export function unexplainedWarnings(examples: readonly Example[]): string[] {
  return examples.flatMap(({ unit, doubts }) =>
    doubts.unexplained.slice(0, 1).map((doubt) => `${unit.scan} trains nothing. ${doubt}`),
  );
}

/** A limit that is learnt from a leak would hide every leak like it. */
function requireSound(examples: readonly Example[]): void {
  for (const { unit, board, vias, doubts } of examples) {
    const isLabelled = (id: string): boolean => unit.defects.some(({ via }) => via === id);
    const leaking = board.vias.filter(({ id }, via) => vias[via].logOdds > SURELY_LEAKS && !isLabelled(id));
    if (leaking.length === 0 || doubts.unexplained.length > 0) continue;
    throw new InputError(
      `the board leaks at ${listed(leaking)}, which the labels call sound`,
      "Check the board. Label those vias, or leave the board out.",
      { file: unit.scan },
    );
  }
}

type Settings = z.output<typeof trainSchema>;

export async function trainAnew(sets: readonly ScanSet[], settings: Settings): Promise<Training> {
  if (!settings.soundOnly) requireDefects(sets.map(([design]) => design));
  const { method, onProgress } = settings;
  const priors = await fitPriors(sets, INITIAL, onProgress);
  const options = { ...priors, method, onProgress, features: FEATURE_SETS[settings.features] };
  const examples = await analyseExamples(sets, { ...options, cellUnits: TRAINING_CELL_UNITS });
  if (settings.soundOnly) requireSound(examples);
  const spared =
    method === "aperture" && !settings.soundOnly ? sets.filter((_, i) => (i + 1) % WITHOUT_PHASE === 0) : [];
  const retrieved = await analyseExamples(spared, { ...options, cellUnits: 0, prepare: magnitudeScan });
  onProgress?.("the classifiers");
  const model = await fitModel([...examples, ...retrieved], settings, priors);
  const { boards, false_alarms_per_board: rate } = model.training;
  const few =
    rate * boards < 1 ? [`With ${boards} boards, the rate of ${rate} false alarms a board is extrapolated.`] : [];
  return { model, warnings: [...unexplainedWarnings(examples), ...few] };
}

function withThreshold(model: DiagnosisModel, threshold: number): DiagnosisModel {
  if (model.vias.kind === "limit")
    throw new InputError(
      "a model of sound vias alone has no threshold to set",
      `Give ${option("falseAlarms")} instead.`,
    );
  const { threshold_to_fail, ...rule } = model.vias;
  return { ...model, vias: { ...rule, threshold } };
}

/** Learns a model from labelled design folders. The same designs, options and seed give the same model. */
export async function train(designs: readonly string[], options: TrainOptions = {}): Promise<Training> {
  const settings = checkOptions(trainSchema, { ...options, designs }, "Correct this option of the training.");
  const { from, out, onProgress } = settings;
  const idle = (["classifier", "features", "method", "falseAlarms"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (from !== undefined && idle) {
    throw new InputError(
      `the option ${idle} does not go with ${option("from")}, which keeps the model's classifier`,
      "Leave out one of the two.",
    );
  }
  const sets = await loadScanSets(designs, settings.scans);
  refuseOverwrite([out], inputsOf(sets));
  const training = await (from === undefined
    ? trainAnew(sets, settings)
    : adaptModel(await readModel(from === "shipped" ? undefined : from), sets, onProgress));
  const model = settings.threshold === undefined ? training.model : withThreshold(training.model, settings.threshold);
  if (out !== undefined) writeModel(out, model);
  return { ...training, model };
}
