import { type ColumnTable, table } from "arquero";
import { VIA_CLASSES } from "../../features/cell-classes.js";
import { surfaceTrainingData } from "../../features/cell-classification.js";
import { featureMatrix } from "../../features/cell-table.js";
import { FEATURE_SETS, type FeatureSet, KIND_CLASSES, KIND_FEATURES } from "../../features/via-features.js";
import { alarmLimit } from "../../models/alarm-limit.js";
import type { Classifier, ClassifierKind } from "../../models/classifier.js";
import { fitClassifier } from "../../models/fit.js";
import { checkModel, type DiagnosisModel, MODEL_HEADER, type ViaRule } from "../../models/model-file.js";
import { isOpen } from "../../src/board/labels.js";
import type { Priors } from "../../src/diagnosis/sources/priors.js";
import type { BoardMethod } from "../../src/em/methods.js";
import { rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Example } from "./examples.js";

export interface FitSettings {
  readonly classifier: ClassifierKind;
  readonly features: FeatureSet;
  readonly method: BoardMethod;
  /** Whether to learn from the sound vias alone. */
  readonly soundOnly: boolean;
  /** Sound vias called defective, a board, which sets the threshold. By default 0.07, with a threshold of at least a half. */
  readonly falseAlarms?: number;
  readonly seed: number;
}

const DEFAULT_FALSE_ALARMS = 0.07;

/** A row for each via that the probe passed over: its features, its design, and its index in `VIA_CLASSES`. */
function viaTable(examples: readonly Example[]): ColumnTable {
  const [first, ...others] = examples.map(({ design, board, unit, columns, doubts }) => {
    const defective = new Set(unit.defects.map(({ via }) => via));
    // A missing hole does not leak, so it would only teach that a defect may look like nothing.
    const undrilled = new Set(unit.defects.flatMap(({ via, kind }) => (kind === "undrilled" ? via : [])));
    const label = board.vias.map(({ id }) => VIA_CLASSES.indexOf(defective.has(id) ? "defective-via" : "sound-via"));
    const reached = Array.from(label.keys()).filter((via) => doubts.reached[via] && !undrilled.has(board.vias[via].id));
    return table({ ...columns, label, design: label.map(() => design) }).reify(reached);
  });
  return first.concat(...others);
}

/** With fewer leaks of either kind, their strength alone is the safer guide. */
const FEWEST_OF_A_KIND = 20;

/** Learns from the labelled defects that leak. */
async function fitKinds(
  examples: readonly Example[],
  { classifier, seed }: FitSettings,
): Promise<Classifier | undefined> {
  const leaks = examples.flatMap(({ design, board, unit, columns, hasPhase }) =>
    unit.defects
      .map(({ via, kind }) => ({ design, columns, kind, via: board.vias.findIndex(({ id }) => id === via) }))
      .filter(({ via, kind }) => hasPhase && kind !== "undrilled" && columns.odds[via] > 0),
  );
  const labels = leaks.map(({ kind }) => KIND_CLASSES.indexOf(isOpen(kind) ? "open" : "partial"));
  if (KIND_CLASSES.some((_, kind) => labels.filter((label) => label === kind).length < FEWEST_OF_A_KIND))
    return undefined;
  const values = Float64Array.from(
    leaks.flatMap(({ columns, via }) => KIND_FEATURES.map((name) => columns[name][via])),
  );
  const data = {
    features: { names: KIND_FEATURES, values },
    classes: KIND_CLASSES,
    labels,
    groups: leaks.map(({ design }) => design),
  };
  return (await fitClassifier(classifier, data, { seed })).model;
}

export async function fitViaRule(examples: readonly Example[], settings: FitSettings): Promise<ViaRule> {
  const rows = viaTable(examples);
  const labels = Int32Array.from(rows.array("label"));
  const ofSound = (values: ArrayLike<number>): number[] =>
    Array.from(values).filter((_, row) => VIA_CLASSES[labels[row]] === "sound-via");
  // Both kinds of value are 0 at even odds. Easy training designs would put the limit far below, where a harder one fails.
  const limitOf = (values: ArrayLike<number>): number => {
    const limit = alarmLimit(ofSound(values), (settings.falseAlarms ?? DEFAULT_FALSE_ALARMS) * examples.length);
    return settings.falseAlarms === undefined ? Math.max(0, limit) : limit;
  };
  if (settings.soundOnly) return { kind: "limit", limit: rounded(limitOf(Float64Array.from(rows.array("odds")))) };
  const features = featureMatrix(rows, FEATURE_SETS[settings.features]);
  const data = { features, classes: VIA_CLASSES, labels, groups: Array.from(rows.array("design")) };
  const { model, outOfFold } = await fitClassifier(settings.classifier, data, { seed: settings.seed });
  const logits = Array.from(labels, (_, row) => Math.log(outOfFold[2 * row] / outOfFold[2 * row + 1]));
  // Bounded, so that the threshold neither rounds to 0 or 1 nor rests on a score that did.
  const limit = limitOf(logits.map((logit) => Math.min(10, Math.max(-10, logit))));
  const kinds = await fitKinds(examples, settings);
  return {
    kind: "classifier",
    classifier: model,
    threshold: rounded(1 / (1 + Math.exp(-Math.min(10, limit)))),
    ...(kinds && { kinds }),
  };
}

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
  priors: Priors,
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
    priors,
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
