import { surfaceTrainingData } from "../../features/cell-classification.js";
import type { Classifier } from "../../models/classifier.js";
import { fitClassifier } from "../../models/fit.js";
import { checkModel, type DiagnosisModel, MODEL_HEADER } from "../../models/model-file.js";
import { rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Example } from "./examples.js";
import { fitLimits } from "./fit-limits.js";
import type { BothPriors } from "./fit-priors.js";
import { DEFAULT_FALSE_ALARMS, type FitSettings, fitViaRule } from "./fit-via-rule.js";

async function fitSurface(examples: readonly Example[], { classifier, seed }: FitSettings): Promise<Classifier | null> {
  const data = surfaceTrainingData(
    examples.flatMap(({ cells }) => cells ?? []),
    { seed },
  );
  if (new Set(Array.from(data.labels)).size < 2) return null;
  return (await fitClassifier(classifier, data, { seed, rowsPerClass: 400 })).model;
}

export function rangeOf(values: readonly number[]): [number, number] {
  const sorted = Float64Array.from(values).sort();
  return [rounded(sorted[0]), rounded(sorted[sorted.length - 1])];
}

/** Everything is learnt from these examples alone: scaling, hyperparameters, calibration and threshold. */
export async function fitModel(
  all: readonly Example[],
  settings: FitSettings,
  priors: BothPriors,
): Promise<DiagnosisModel> {
  const examples = all.filter(({ doubts }) => doubts.unexplained.length === 0 && doubts.reached.includes(true));
  if (examples.length === 0) {
    throw new InputError(
      "no training scan can be explained by its design",
      all[0].doubts.unexplained[0] ?? "Scan the vias.",
      { file: all[0].unit.scan },
    );
  }
  return checkModel({
    ...MODEL_HEADER,
    method: settings.method,
    ...priors,
    limits: fitLimits(examples),
    references: [],
    vias: await fitViaRule(examples, settings),
    surface: await fitSurface(examples, settings),
    training: {
      designs: [...new Set(examples.map(({ design }) => design))],
      scans: [...new Set(examples.map(({ scans }) => scans))],
      boards: examples.length,
      defects: examples.reduce((sum, { unit }) => sum + unit.defects.length, 0),
      seed: settings.seed,
      false_alarms_per_board: settings.falseAlarms ?? DEFAULT_FALSE_ALARMS,
      via_diameter_mm: rangeOf(examples.flatMap(({ board }) => board.vias.map(({ diameter }) => diameter * 1000))),
      height_mm: rangeOf(examples.map(({ height }) => height * 1000)),
      frequency_hz: rangeOf(examples.flatMap(({ frequencies }) => frequencies)),
    },
  } satisfies DiagnosisModel);
}
