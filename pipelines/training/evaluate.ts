import { join } from "node:path";
import * as z from "zod";
import { leaveOneDesignOut } from "../../datasets/design.js";
import { classifyCells } from "../../features/cell-classification.js";
import { cellLabels } from "../../features/cell-labels.js";
import { FEATURE_SETS } from "../../features/via-features.js";
import { CLASSIFIER_KINDS, type ClassifierKind } from "../../models/classifier.js";
import { type DiagnosisModel, readModel } from "../../models/model-file.js";
import { INITIAL_PRIORS } from "../../src/diagnosis/sources/priors.js";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import { featuresOf, judge } from "../diagnosis/verdict.js";
import { type EvaluationMetrics, type EvaluationRun, evaluationMetrics } from "../evaluation/metrics.js";
import { type ThesisMetrics, thesisMetrics } from "../evaluation/thesis.js";
import { viaRecords } from "../evaluation/via-records.js";
import { analyseExamples, type Example, loadScanSets, type ScanSet } from "./examples.js";
import { fitModel } from "./fit-model.js";
import { leftOutPriors } from "./fit-priors.js";
import {
  inputsOf,
  requireDefects,
  TRAINING_CELL_UNITS,
  type TrainOptions,
  trainSchema,
  unexplainedWarnings,
} from "./train.js";

export interface EvaluateOptions extends Omit<TrainOptions, "scans" | "classifier" | "out" | "from"> {
  /** The folder for `metrics.json` and `index.html`. Without it nothing is written. */
  readonly out?: string;
  /** The path of a model to judge. Without it, each design is judged by a model trained on the others. */
  readonly model?: string;
  /** The folder of scans to judge in each design; "back" by default. */
  readonly scans?: string;
  /** The folders of scans of the other designs to train on. By default all but `truth`, as in `train`. */
  readonly trainScans?: readonly string[];
  /** To train side by side; the first gives the headline figures. By default KNN and SVM. */
  readonly classifiers?: readonly ClassifierKind[];
  /** "thesis" classifies the cells of one board of each design, as the thesis did. */
  readonly protocol?: "by-design" | "thesis";
  /** The unit that serves as each design's golden scan. */
  readonly golden?: string;
  readonly register?: boolean;
}

const schema = trainSchema.omit({ classifier: true, from: true }).extend({
  model: z.string().min(1).optional(),
  scans: z.string().min(1).default("back"),
  trainScans: trainSchema.shape.scans,
  classifiers: z.array(z.enum(CLASSIFIER_KINDS)).min(1).default(["knn", "svm"]),
  protocol: z.enum(["by-design", "thesis"]).default("by-design"),
  golden: z.string().min(1).optional(),
  register: z.boolean().optional(),
});
type Settings = z.output<typeof schema>;

/** The cells of further units would nearly repeat these. */
const CELL_UNITS = 4;

/** What a model makes of examples that it never saw. */
function recordsOf(
  examples: readonly Example[],
  model: Pick<DiagnosisModel, "vias" | "surface">,
): Omit<EvaluationRun, "classifier"> {
  const judged = examples.map((example) => ({ ...example, result: judge(example, model) }));
  return {
    vias: judged.flatMap(({ design, board, unit, result }) => viaRecords({ name: design, board }, unit, result)),
    cells: judged.flatMap(({ cells, result }) =>
      cells
        ? [{ table: cells.table, truth: cellLabels(cells), ...classifyCells(cells.table, model.surface, result.vias) }]
        : [],
    ),
  };
}

/**
 * Analyses each design with priors that were fitted without it: once to be judged, and in all its scan sets to train the
 * classifiers that judge the others.
 */
async function leftOutExamples(
  judgedSets: readonly ScanSet[],
  trainingSets: readonly ScanSet[],
  settings: Settings,
): Promise<[judged: Example[], training: Example[]]> {
  const { method, onProgress, golden, register } = settings;
  const priorsWithout = await leftOutPriors(trainingSets, onProgress);
  const [judged, training]: Example[][] = [[], []];
  for (const set of judgedSets) {
    const [{ name }] = set;
    const options = { priors: priorsWithout(name), method, onProgress, features: FEATURE_SETS[settings.features] };
    const own = await analyseExamples([set], { ...options, golden, register, cellUnits: CELL_UNITS });
    judged.push(...own);
    for (const other of trainingSets.filter(([design]) => design.name === name)) {
      const isJudged = other[1] === settings.scans && golden === undefined && !register;
      training.push(
        ...(isJudged ? own : await analyseExamples([other], { ...options, cellUnits: TRAINING_CELL_UNITS })),
      );
    }
  }
  return [judged, training];
}

async function leftOutRuns(
  examples: readonly Example[],
  training: readonly Example[],
  settings: Settings,
): Promise<EvaluationRun[]> {
  const runs: EvaluationRun[] = [];
  for (const classifier of new Set(settings.soundOnly ? settings.classifiers.slice(0, 1) : settings.classifiers)) {
    const parts = [];
    for (const held of new Set(examples.map(({ design }) => design))) {
      settings.onProgress?.(`${classifier} without ${held}`);
      const model = await fitModel(
        training.filter(({ design }) => design !== held),
        { ...settings, classifier },
        INITIAL_PRIORS,
      );
      parts.push(
        recordsOf(
          examples.filter(({ design }) => design === held),
          model,
        ),
      );
    }
    const name = settings.soundOnly ? "sound-only" : classifier;
    runs.push({
      classifier: name,
      vias: parts.flatMap(({ vias }) => vias),
      cells: parts.flatMap(({ cells }) => cells ?? []),
    });
  }
  return runs;
}

async function leftOutMetrics(sets: readonly ScanSet[], settings: Settings): Promise<EvaluationMetrics> {
  const { scans, seed, soundOnly } = settings;
  for (const { training } of leaveOneDesignOut(sets.map(([design]) => design)))
    if (!soundOnly) requireDefects(training);
  const trainingSets = await loadScanSets(settings.designs, settings.trainScans);
  const [examples, training] = await leftOutExamples(sets, trainingSets, settings);
  const runs = await leftOutRuns(examples, training, settings);
  return evaluationMetrics({
    protocol: "leave-one-design-out",
    scans,
    seed,
    warnings: unexplainedWarnings(training),
    runs,
  });
}

async function givenMetrics(
  sets: readonly ScanSet[],
  model: DiagnosisModel,
  settings: Settings,
): Promise<EvaluationMetrics> {
  const { scans, seed } = settings;
  const options = { ...settings, ...model, features: featuresOf(model.vias), cellUnits: CELL_UNITS };
  const records = recordsOf(await analyseExamples(sets, options), model);
  const seen = sets.map(([{ name }]) => name).filter((name) => model.training.designs.includes(name));
  const warnings =
    seen.length > 0
      ? [`The model was trained on designs named ${seen.join(", ")}, so these figures may flatter it.`]
      : [];
  const classifier = model.vias.kind === "limit" ? "sound-only" : model.vias.classifier.learner.kind;
  return evaluationMetrics({ protocol: "given-model", scans, seed, warnings, runs: [{ classifier, ...records }] });
}

async function measure(settings: Settings, outputs: readonly string[]): Promise<EvaluationMetrics | ThesisMetrics> {
  const { scans, seed, protocol, classifiers } = settings;
  const model = settings.model === undefined ? undefined : await readModel(settings.model);
  const sets = await loadScanSets(settings.designs, [scans]);
  refuseOverwrite(outputs, [settings.model, ...inputsOf(sets)]);
  if (protocol === "by-design") return model ? givenMetrics(sets, model, settings) : leftOutMetrics(sets, settings);
  if (model)
    throw new InputError("the thesis's protocol trains classifiers of its own", "Leave out --model.", {
      place: "--protocol",
    });
  const boards = sets.map(([design]): ScanSet => [{ ...design, units: design.units.slice(0, 1) }, scans]);
  const examples = await analyseExamples(boards, {
    ...settings,
    priors: INITIAL_PRIORS,
    golden: undefined,
    features: [],
    cellUnits: 1,
  });
  return thesisMetrics(
    examples.flatMap(({ cells }) => cells ?? []),
    { scans, seed, kinds: classifiers },
  );
}

/** Measures the diagnosis on labelled design folders, with models that never saw the design they judge. */
export async function evaluate(
  designs: readonly string[],
  options: EvaluateOptions = {},
): Promise<EvaluationMetrics | ThesisMetrics> {
  const settings = validate(schema, { ...options, designs }, "Correct this option of the evaluation.");
  const { out } = settings;
  const outputs = out === undefined ? [] : [join(out, "metrics.json"), join(out, "index.html")];
  const metrics = await measure(settings, outputs);
  if (outputs.length > 0) {
    const { evaluationPage } = await import("../reports/evaluation/page.js");
    writeWhole(outputs[0], `${JSON.stringify(metrics, null, 1)}\n`);
    writeWhole(outputs[1], await evaluationPage(metrics));
  }
  return metrics;
}
