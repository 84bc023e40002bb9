// The cell classifiers on the full-wave fields of unit u01 of each bundled design, both faces.
import { leaveOneDesignOut } from "../datasets/design.js";
import { CELL_CLASSES, SURFACE_CLASSES } from "../features/cell-classes.js";
import { classifyCells, surfaceTrainingData } from "../features/cell-classification.js";
import { cellLabels } from "../features/cell-labels.js";
import { CELL_FEATURES, THESIS_FEATURES } from "../features/cell-table.js";
import { fitClassifier } from "../models/fit.js";
import { type CellOutcome, cellMetrics } from "../pipelines/evaluation/cell-metrics.js";
import { thesisMetrics } from "../pipelines/evaluation/thesis.js";
import { bundledDesign, truthCells } from "../test/features/truth.js";

const FACES = ["bottom", "top"] as const;
const designs = await Promise.all(["coupler", "filter", "iris-filter", "line", "slot-antenna"].map(bundledDesign));
const units = await Promise.all(
  designs.map((design) => Promise.all(FACES.map((face) => truthCells(design, "u01", face)))),
);
const percent = (share?: number | null): string => (100 * (share ?? Number.NaN)).toFixed(1);

console.log(`KNN's recall (%) of ${SURFACE_CLASSES.join(", ")}, each design left out`);
for (const features of [THESIS_FEATURES, CELL_FEATURES]) {
  const outcomes: CellOutcome[] = [];
  for (const { training, held } of leaveOneDesignOut(units)) {
    const { model } = await fitClassifier("knn", surfaceTrainingData(training.flat(), { features }));
    const vias = held[0].board.vias.map(() => ({ score: 0, status: "sound" }));
    outcomes.push(...held.map((cells) => ({ truth: cellLabels(cells), ...classifyCells(cells.table, model, vias) })));
  }
  const classes = cellMetrics(outcomes, CELL_CLASSES).classes.slice(-SURFACE_CLASSES.length);
  console.log(`  ${features.join(", ")}: ${classes.map(({ recall }) => percent(recall)).join(", ")}`);
}

console.log("The thesis's protocol (%): accuracy, always background, balanced accuracy");
for (const [i, face] of FACES.entries()) {
  const { classifiers } = await thesisMetrics(
    units.map((faces) => faces[i]),
    { scans: "truth", seed: 1 },
  );
  for (const { name, random_split, by_design } of classifiers) {
    const [random, unseen] = [random_split, by_design].map((cells) =>
      [cells?.accuracy, cells?.always_background, cells?.balanced_accuracy].map(percent).join(", "),
    );
    console.log(`  ${face}, ${name}: random split ${random}; by design ${unseen}`);
  }
}
