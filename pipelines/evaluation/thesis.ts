import { leaveOneDesignOut } from "../../datasets/design.js";
import { drawCells } from "../../features/cell-classification.js";
import { type LabelledCells, THESIS_CLASSES, thesisLabels } from "../../features/cell-labels.js";
import { THESIS_FEATURES } from "../../features/cell-table.js";
import { type Classifier, type ClassifierKind, predictProbabilities } from "../../models/classifier.js";
import { featureMatrix, largestInRows } from "../../models/feature-matrix.js";
import { fitClassifier } from "../../models/fit.js";
import { gatherRows } from "../../src/numerics/linalg/vector.js";
import { seededRandom, shuffled } from "../../src/numerics/random.js";
import { InputError } from "../../src/runtime/errors.js";
import { type CellMetrics, type CellOutcome, type CellSample, cellMetrics, cellSample } from "./cell-metrics.js";
import { type EvaluationInputs, type EvaluationSetting, METRICS_HEADER } from "./metrics.js";

/** What the thesis reports for distance-weighted KNN on its own board. */
const THESIS_ACCURACY = 0.968;
const TEST_SHARE = 0.3;
/** Ample for three features. The SVM's time goes as its square. */
const ROWS_PER_CLASS = 600;

export interface ThesisResult {
  readonly name: ClassifierKind;
  /** The held-out cells of all boards together, each board's called by a classifier fitted to its other cells. */
  readonly random_split: CellMetrics;
  readonly boards: readonly ({ readonly design: string } & Omit<CellMetrics, "classes">)[];
  /** All cells of each board, called by a classifier fitted to the other boards. Null for a single board. */
  readonly by_design: CellMetrics | null;
}

/** The content of `metrics.json` under the thesis's protocol. */
export type ThesisMetrics = typeof METRICS_HEADER &
  EvaluationInputs &
  Required<EvaluationSetting> & {
    readonly protocol: "thesis";
    readonly thesis_accuracy: number;
    readonly classifiers: readonly ThesisResult[];
    readonly cell_sample: CellSample;
  };

interface ThesisOptions extends Omit<EvaluationSetting, "warnings"> {
  readonly kinds?: readonly ClassifierKind[];
}

interface ThesisBoard extends LabelledCells {
  readonly truth: Int32Array;
}

/** Fits to the rows whose label is not negative. */
async function fitTo(kind: ClassifierKind, boards: readonly ThesisBoard[], seed: number): Promise<Classifier> {
  const data = drawCells(boards, THESIS_FEATURES, ({ truth }) => truth, seed);
  return (await fitClassifier(kind, { ...data, classes: THESIS_CLASSES }, { seed, rowsPerClass: ROWS_PER_CLASS }))
    .model;
}

function outcome(model: Classifier, { table, truth }: ThesisBoard, rows: Int32Array): CellOutcome {
  const { names, values } = featureMatrix(table, THESIS_FEATURES);
  const probabilities = predictProbabilities(model, { names, values: gatherRows(values, names.length, rows) });
  return {
    truth: rows.map((row) => truth[row]),
    probabilities,
    called: largestInRows(probabilities, THESIS_CLASSES.length),
  };
}

async function randomSplit(kind: ClassifierKind, board: ThesisBoard, seed: number): Promise<CellOutcome> {
  const order = Int32Array.from(shuffled([...board.truth.keys()], seededRandom(seed)));
  const held = order.subarray(0, Math.round(TEST_SHARE * order.length));
  const known = board.truth.slice();
  for (const row of held) known[row] = -1;
  return outcome(await fitTo(kind, [{ ...board, truth: known }], seed), board, held);
}

async function byDesign(kind: ClassifierKind, boards: readonly ThesisBoard[], seed: number): Promise<CellMetrics> {
  const outcomes: CellOutcome[] = [];
  for (const { training, held } of leaveOneDesignOut(boards)) {
    outcomes.push(outcome(await fitTo(kind, training, seed), held, Int32Array.from(held.truth.keys())));
  }
  return cellMetrics(outcomes, THESIS_CLASSES);
}

/** The thesis's seven classes from its three features, on one unit of each design. */
export async function thesisMetrics(
  units: readonly LabelledCells[],
  { scans, seed, kinds = ["knn", "svm"] }: ThesisOptions,
): Promise<ThesisMetrics> {
  if (units.length === 0 || new Set(units.map(({ design }) => design)).size < units.length) {
    throw new InputError("the thesis's protocol takes one board of each design", "Give exactly one.");
  }
  const boards = units.map((unit) => ({ ...unit, truth: thesisLabels(unit) }));
  const classifiers: ThesisResult[] = [];
  for (const kind of kinds) {
    const outcomes: CellOutcome[] = [];
    for (const board of boards) outcomes.push(await randomSplit(kind, board, seed));
    classifiers.push({
      name: kind,
      random_split: cellMetrics(outcomes, THESIS_CLASSES),
      boards: boards.map(({ design }, i) => {
        const { classes: _, ...figures } = cellMetrics([outcomes[i]], THESIS_CLASSES);
        return { design, ...figures };
      }),
      by_design: boards.length > 1 ? await byDesign(kind, boards, seed) : null,
    });
  }
  return {
    ...METRICS_HEADER,
    protocol: "thesis",
    scans,
    seed,
    warnings: [],
    thesis_accuracy: THESIS_ACCURACY,
    classifiers,
    cell_sample: cellSample(boards, THESIS_CLASSES, THESIS_FEATURES),
  };
}
