import { basename, join, posix, relative, sep } from "node:path";
import * as z from "zod";
import { leaveOneDesignOut } from "../../datasets/design.js";
import { classifyCells } from "../../features/cell-classification.js";
import { cellLabels } from "../../features/cell-labels.js";
import { FEATURE_SETS } from "../../features/via-features.js";
import { CLASSIFIER_KINDS, type ClassifierKind } from "../../models/classifier.js";
import { type DiagnosisModel, readModel, SHIPPED_MODEL_PATH } from "../../models/model-file.js";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { quoted } from "../../src/runtime/words.js";
import { recordFile, recordScan } from "../batch/hashes.js";
import { judge } from "../diagnosis/verdict.js";
import { featuresOf } from "../diagnosis/via-calls.js";
import {
  type Evaluation,
  type EvaluationMetrics,
  type EvaluationRun,
  evaluationMetrics,
} from "../evaluation/metrics.js";
import { type ThesisMetrics, thesisMetrics } from "../evaluation/thesis.js";
import { viaRecords } from "../evaluation/via-records.js";
import type { InputRecord } from "../results/result-file.js";
import { adaptModel } from "./adapt.js";
import { analyseExamples, type Example, loadScanSets, type ScanSet } from "./examples.js";
import { fitModel } from "./fit-model.js";
import { INITIAL, leftOutPriors } from "./fit-priors.js";
import {
  inputsOf,
  requireDefects,
  TRAINING_CELL_UNITS,
  type Training,
  trainAnew,
  trainSchema,
  unexplainedWarnings,
} from "./train.js";

const names = z.array(z.string().min(1)).min(1).readonly();

const schema = trainSchema.omit({ classifier: true, threshold: true }).extend({
  /** The folder for `metrics.json` and `index.html`. Without it nothing is written. */
  out: z.string().min(1).optional(),
  /** "shipped", or the path of a model to judge. Without it, models are trained on what is not judged. */
  model: z.string().min(1).optional(),
  /** The folder or folders of scans to judge in each design; "back" by default. */
  scans: z.union([z.string().min(1), names]).default("back"),
  /** The units to judge. The others train the model, or adapt that of `from`. By default whole designs are held out. */
  holdOut: names.optional(),
  /** The folders of scans to train on. By default all but `truth`, as in `train`. */
  trainScans: names.optional(),
  /** To train side by side; the first gives the headline figures. By default KNN and SVM. */
  classifiers: z.array(z.enum(CLASSIFIER_KINDS)).min(1).readonly().default(["knn", "svm"]),
  /** "thesis" classifies the cells of one board of each design, as the thesis did. */
  protocol: z.enum(["by-design", "thesis"]).default("by-design"),
  /** The unit that serves as each design's golden scan. */
  golden: z.string().min(1).optional(),
  register: z.boolean().optional(),
  /** Whether to judge each board without the others of its design. */
  alone: z.boolean().optional(),
});

export type EvaluateOptions = Omit<z.input<typeof schema>, "designs">;
type Settings = Omit<z.output<typeof schema>, "scans"> & { readonly scans: string[] };

/** The cells of further units would nearly repeat these. */
const CELL_UNITS = 4;

/** What a model makes of examples that it never saw. */
function recordsOf(
  examples: readonly Example[],
  model: Pick<DiagnosisModel, "vias" | "surface" | "limits">,
  { scans: judgedScans }: Settings,
): Omit<EvaluationRun, "classifier"> {
  const judged = examples.map((example) => ({ ...example, result: judge(example, model) }));
  return {
    vias: judged.flatMap(({ design, board, scans, unit, result }) => {
      const name = judgedScans.length > 1 ? `${scans}/${unit.name}` : unit.name;
      return viaRecords({ name: design, board }, { ...unit, name }, result);
    }),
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
  const { method, onProgress, golden, register, alone } = settings;
  const priorsWithout = await leftOutPriors(trainingSets, onProgress);
  const [judged, training]: Example[][] = [[], []];
  for (const name of new Set(judgedSets.map(([design]) => design.name))) {
    const isOwn = ([design]: ScanSet): boolean => design.name === name;
    const options = { ...priorsWithout(name), method, onProgress, features: FEATURE_SETS[settings.features] };
    const own = await analyseExamples(judgedSets.filter(isOwn), {
      ...options,
      golden,
      register,
      alone,
      cellUnits: CELL_UNITS,
    });
    judged.push(...own);
    for (const other of trainingSets.filter(isOwn)) {
      const same = golden === undefined && !register && !alone ? own.filter(({ scans }) => scans === other[1]) : [];
      training.push(
        ...(same.length > 0 ? same : await analyseExamples([other], { ...options, cellUnits: TRAINING_CELL_UNITS })),
      );
    }
  }
  return [judged, training];
}

function kindsToTrain({ classifiers, soundOnly }: Settings): Set<ClassifierKind> {
  return new Set(soundOnly ? classifiers.slice(0, 1) : classifiers);
}

async function leftOutRuns(
  examples: readonly Example[],
  training: readonly Example[],
  settings: Settings,
): Promise<EvaluationRun[]> {
  const runs: EvaluationRun[] = [];
  for (const classifier of kindsToTrain(settings)) {
    const parts = [];
    for (const held of new Set(examples.map(({ design }) => design))) {
      settings.onProgress?.(`${classifier} without ${held}`);
      const model = await fitModel(
        training.filter(({ design }) => design !== held),
        { ...settings, classifier },
        INITIAL,
      );
      parts.push(
        recordsOf(
          examples.filter(({ design }) => design === held),
          model,
          settings,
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

type Outcome = Pick<Evaluation, "protocol" | "warnings" | "runs">;

async function byDesign(
  sets: readonly ScanSet[],
  trainingSets: readonly ScanSet[],
  settings: Settings,
): Promise<Outcome> {
  const designs = new Map(sets.map(([design]) => [design.name, design]));
  for (const { training } of leaveOneDesignOut([...designs.values()]))
    if (!settings.soundOnly) requireDefects(training);
  const [examples, training] = await leftOutExamples(sets, trainingSets, settings);
  const runs = await leftOutRuns(examples, training, settings);
  return { protocol: "leave-one-design-out", warnings: unexplainedWarnings(training), runs };
}

async function runOf(sets: readonly ScanSet[], model: DiagnosisModel, settings: Settings): Promise<EvaluationRun> {
  const options = { ...settings, ...model, features: featuresOf(model.vias), cellUnits: CELL_UNITS };
  return {
    classifier: model.vias.kind === "limit" ? "sound-only" : model.vias.classifier.learner.kind,
    ...recordsOf(await analyseExamples(sets, options), model, settings),
  };
}

async function byModel(sets: readonly ScanSet[], model: DiagnosisModel, settings: Settings): Promise<Outcome> {
  const seen = model.training.designs.filter((name) => sets.some(([design]) => design.name === name));
  const warning = `The model was trained on designs named ${seen.join(", ")}, so these figures may flatter it.`;
  return {
    protocol: "given-model",
    warnings: seen.length > 0 ? [warning] : [],
    runs: [await runOf(sets, model, settings)],
  };
}

async function byBoard(
  sets: readonly ScanSet[],
  trainingSets: readonly ScanSet[],
  from: DiagnosisModel | undefined,
  settings: Settings,
): Promise<Outcome> {
  if (trainingSets.length === 0)
    throw new InputError("no board is left to train on", `Hold fewer out, or give ${option("model")}.`, {
      place: optionName("holdOut"),
    });
  const trained: Training[] = from ? [await adaptModel(from, trainingSets, settings.onProgress)] : [];
  for (const classifier of from ? [] : kindsToTrain(settings))
    trained.push(await trainAnew(trainingSets, { ...settings, classifier }));
  const runs: EvaluationRun[] = [];
  for (const { model } of trained) runs.push(await runOf(sets, model, settings));
  return { protocol: "held-out-boards", warnings: trained.flatMap(({ warnings }) => warnings), runs };
}

async function byThesis(sets: readonly ScanSet[], settings: Settings): Promise<ThesisMetrics> {
  const { scans, seed, classifiers } = settings;
  const boards = sets.map(([design, name]): ScanSet => [{ ...design, units: design.units.slice(0, 1) }, name]);
  const options = { ...settings, ...INITIAL, golden: undefined, features: [], cellUnits: 1 };
  const cells = (await analyseExamples(boards, options)).flatMap((example) => example.cells ?? []);
  return thesisMetrics(cells, { scans: scans[0], seed, kinds: classifiers });
}

/** The sets with the named units alone, or with all the others. A set that is left empty is dropped. */
function withUnits(sets: readonly ScanSet[], names: readonly (string | undefined)[], named: boolean): ScanSet[] {
  return sets.flatMap(([design, scans]): ScanSet[] => {
    const units = design.units.filter(({ name }) => names.includes(name) === named);
    return units.length > 0 ? [[{ ...design, units }, scans]] : [];
  });
}

function heldOut(sets: readonly ScanSet[], { holdOut, golden }: Settings): readonly ScanSet[] {
  if (!holdOut) return sets;
  const known = new Set(sets.flatMap(([{ units }]) => units.map(({ name }) => name)));
  const unknown = holdOut.find((name) => !known.has(name));
  if (unknown === undefined) return withUnits(sets, [...holdOut, golden], true);
  throw new InputError(`there is no unit ${quoted(unknown)}`, `Choose from ${[...known].join(", ")}.`, {
    place: optionName("holdOut"),
  });
}

/** Named by the design, and by their place in its folder. */
function hashesOf(sets: readonly ScanSet[]): InputRecord[] {
  const files = sets.flatMap((set) =>
    inputsOf([set]).map(
      (file) => [posix.join(set[0].name, ...relative(set[0].folder, file).split(sep)), file] as const,
    ),
  );
  return [...new Map(files)].map(([path, file]) => ({ path, sha256: recordScan(file).sha256 }));
}

function refuseConflicts({ model, from, holdOut, protocol, scans }: Settings): void {
  const refuse = (name: string, problem: string, remedy: string): never => {
    throw new InputError(problem, remedy, { place: optionName(name) });
  };
  if (from && (model || !holdOut))
    refuse(
      "from",
      "it adapts a model to the boards that are not held out",
      `Give ${option("holdOut")}, and no ${option("model")}.`,
    );
  if (protocol === "thesis" && (model || holdOut || scans.length > 1)) {
    const problem = "the thesis's protocol trains classifiers of its own, on one scan of each design";
    refuse("protocol", problem, `Leave out ${option("model")} and ${option("holdOut")}, and name one folder of scans.`);
  }
}

async function measure(settings: Settings, outputs: readonly string[]): Promise<EvaluationMetrics | ThesisMetrics> {
  refuseConflicts(settings);
  const { designs, scans, seed, holdOut, protocol, model: given = settings.from } = settings;
  const path = given === "shipped" ? SHIPPED_MODEL_PATH : given;
  const model = path === undefined ? undefined : await readModel(path);
  const sets = heldOut(await loadScanSets(designs, scans), settings);
  const trains = protocol === "by-design" && settings.model === undefined;
  const trainingSets = trains ? withUnits(await loadScanSets(designs, settings.trainScans), holdOut ?? [], false) : [];
  refuseOverwrite(outputs, [path, ...inputsOf([...sets, ...trainingSets])]);
  const inputs = {
    ...(path && { model: { path: basename(path), sha256: recordFile(path).sha256 } }),
    judged: hashesOf(sets),
    training: hashesOf(trainingSets),
  };
  if (protocol === "thesis") return { ...(await byThesis(sets, settings)), inputs };
  const { warnings = [], ...outcome } = await (model && !trains
    ? byModel(sets, model, settings)
    : holdOut
      ? byBoard(sets, trainingSets, model, settings)
      : byDesign(sets, trainingSets, settings));
  const twice = new Set(sets.map(([{ name }]) => name)).size < sets.length;
  const repeats = twice ? ["A board counts once for each of its scans, so the intervals are too narrow."] : [];
  return {
    ...evaluationMetrics({ ...outcome, scans: scans.join(), seed, warnings: [...warnings, ...repeats] }),
    inputs,
  };
}

/** Measures the diagnosis on labelled design folders, with models that never saw the design, or the boards, that they judge. */
export async function evaluate(
  designs: readonly string[],
  options: EvaluateOptions = {},
): Promise<EvaluationMetrics | ThesisMetrics> {
  const settings = checkOptions(schema, { ...options, designs }, "Correct this option of the evaluation.");
  const { out, from } = settings;
  if (from && [options.classifiers, options.features, options.method, options.falseAlarms].some(Boolean)) {
    const remedy = "Leave out the options that choose a classifier, its features, method or false alarms.";
    throw new InputError("an adapted model keeps its classifier", remedy, { place: optionName("from") });
  }
  const outputs = out === undefined ? [] : [join(out, "metrics.json"), join(out, "index.html")];
  const metrics = await measure({ ...settings, scans: [...new Set([settings.scans].flat())] }, outputs);
  if (outputs.length > 0) {
    const { evaluationPage } = await import("../reports/evaluation/page.js");
    writeWhole(outputs[0], `${JSON.stringify(metrics, null, 1)}\n`);
    writeWhole(outputs[1], await evaluationPage(metrics));
  }
  return metrics;
}
