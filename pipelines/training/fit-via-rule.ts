import { type ColumnTable, table } from "arquero";
import { VIA_CLASSES } from "../../features/cell-classes.js";
import { FEATURE_SETS, type FeatureSet, KIND_CLASSES, KIND_FEATURES } from "../../features/via-features.js";
import { alarmLimit } from "../../models/alarm-limit.js";
import type { Classifier, ClassifierKind } from "../../models/classifier.js";
import { featureMatrix } from "../../models/feature-matrix.js";
import { fitClassifier } from "../../models/fit.js";
import type { ViaRule } from "../../models/model-file.js";
import { isOpen } from "../../src/board/labels.js";
import type { BoardMethod } from "../../src/em/methods.js";
import { rounded } from "../../src/numerics/units.js";
import type { Example } from "./examples.js";

export interface FitSettings {
  readonly classifier: ClassifierKind;
  readonly features: FeatureSet;
  readonly method: BoardMethod;
  /** Whether to learn from the sound vias alone. */
  readonly soundOnly: boolean;
  /** Sound vias called defective, a board, which sets the threshold. By default 0.03, with a threshold of at least a half. */
  readonly falseAlarms?: number;
  readonly seed: number;
}

export const DEFAULT_FALSE_ALARMS = 0.03;
/** By default, at most this share of the good boards may fail. It takes so many scans of them to set a threshold for that. */
const GOOD_BOARDS = { failing: 0.004, fewest: 100 };

/** A row for each via that the probe passed over: its features, its design, and its index in `VIA_CLASSES`. */
function viaTable(examples: readonly Example[]): ColumnTable {
  const [first, ...others] = examples.map((example) => {
    const { design, board, unit, columns, doubts } = example;
    const defective = new Set(unit.defects.map(({ via }) => via));
    // A missing hole does not leak, so it would only teach that a defect may look like nothing.
    const undrilled = new Set(unit.defects.flatMap(({ via, kind }) => (kind === "undrilled" ? via : [])));
    const label = board.vias.map(({ id }) => VIA_CLASSES.indexOf(defective.has(id) ? "defective-via" : "sound-via"));
    const reached = Array.from(label.keys()).filter((via) => doubts.reached[via] && !undrilled.has(board.vias[via].id));
    return table({
      ...columns,
      label,
      design: label.map(() => design),
      onGoodBoard: label.map(() => defective.size === 0),
    }).reify(reached);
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

export async function fitViaRule(given: readonly Example[], settings: FitSettings): Promise<ViaRule> {
  const examples = given.flatMap((each) => (each.alone ? [each, { ...each, ...each.alone }] : each));
  const rows = viaTable(examples);
  const labels = Int32Array.from(rows.array("label"));
  // Both kinds of value are 0 at even odds. Easy training designs would put the limit far below, where a harder one fails.
  const limitOf = (values: ArrayLike<number>): number => {
    const sound = Array.from(values).filter((_, row) => VIA_CLASSES[labels[row]] === "sound-via");
    const limit = alarmLimit(sound, (settings.falseAlarms ?? DEFAULT_FALSE_ALARMS) * examples.length);
    return settings.falseAlarms === undefined ? Math.max(0, limit) : limit;
  };
  if (settings.soundOnly) return { kind: "limit", limit: rounded(limitOf(Float64Array.from(rows.array("odds")))) };
  const features = featureMatrix(rows.data() as Record<string, number[]>, FEATURE_SETS[settings.features]);
  const data = { features, classes: VIA_CLASSES, labels, groups: Array.from(rows.array("design")) };
  const { model, outOfFold } = await fitClassifier(settings.classifier, data, { seed: settings.seed, linear: false });
  const logits = Array.from(labels, (_, row) => Math.log(outOfFold[2 * row] / outOfFold[2 * row + 1]));
  // Bounded, so that the threshold neither rounds to 0 or 1 nor rests on a score that did.
  const bounded = logits.map((logit) => Math.min(10, Math.max(-10, logit)));
  const scoreAt = (logit: number): number => rounded(1 / (1 + Math.exp(-Math.min(10, logit))));
  const [limit, onGoodBoard] = [limitOf(bounded), rows.array("onGoodBoard")];
  const good = examples.filter(({ unit }) => unit.defects.length === 0).length;
  const toFail = settings.falseAlarms === undefined &&
    good >= GOOD_BOARDS.fewest && {
      threshold_to_fail: scoreAt(
        alarmLimit(
          bounded.filter((_, row) => onGoodBoard[row]),
          GOOD_BOARDS.failing * good,
        ),
      ),
    };
  const kinds = await fitKinds(examples, settings);
  return { kind: "classifier", classifier: model, threshold: scoreAt(limit), ...toFail, ...(kinds && { kinds }) };
}
