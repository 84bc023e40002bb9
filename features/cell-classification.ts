import { group, range, sum } from "d3-array";
import { type Classifier, predictProbabilities } from "../models/classifier.js";
import { featureMatrix, largestInRows } from "../models/feature-matrix.js";
import type { TrainingData } from "../models/fit.js";
import type { CellGrid } from "../src/board/raster.js";
import { gatherRows, joined } from "../src/numerics/linalg/vector.js";
import { seededRandom } from "../src/numerics/random.js";
import { CELL_CLASSES, type CellClass, SURFACE_CLASSES, VIA_CLASSES } from "./cell-classes.js";
import { cellLabels, type LabelledCells } from "./cell-labels.js";
import { CELL_FEATURES, type CellFeature, type CellTable } from "./cell-table.js";

/** For each row of a cell table. */
export interface CellPrediction {
  /** Indices into `CELL_CLASSES`. */
  readonly called: Int32Array;
  /** Row-major, a column for each of `CELL_CLASSES`. */
  readonly probabilities: Float64Array;
}

/** Neighbouring cells, and the units of one design, nearly repeat each other, so more would only slow the fit. */
const TRAINING_CELLS = 30_000;

/** A seeded, even draw of cells, grouped by design. `labelsOf` gives a negative label to a row that is to be left out. */
export function drawCells<Cells extends LabelledCells>(
  units: readonly Cells[],
  names: readonly CellFeature[],
  labelsOf: (cells: Cells) => Int32Array,
  seed: number,
): Required<Omit<TrainingData, "classes">> {
  const random = seededRandom(seed);
  const chance = TRAINING_CELLS / sum(units, ({ table }) => table.cell.length);
  const drawn = units.flatMap((unit) => {
    const labels = labelsOf(unit);
    const { values } = featureMatrix(unit.table, names);
    return range(labels.length)
      .filter((row) => labels[row] >= 0 && random() < chance)
      .map((row) => ({ design: unit.design, label: labels[row], values: gatherRows(values, names.length, [row]) }));
  });
  // Cross-validation needs two rows of a class, and the draw may leave a small one a single row.
  const classes = group(drawn, ({ label }) => label);
  const kept = drawn.filter(({ label }) => classes.get(label)?.length !== 1);
  return {
    features: { names, values: joined(kept.map(({ values }) => values)) },
    labels: kept.map(({ label }) => label),
    groups: kept.map(({ design }) => design),
  };
}

/** The cells outside the vias, for fitting the surface classifier. */
export function surfaceTrainingData(
  units: readonly LabelledCells[],
  { seed = 1, features = CELL_FEATURES }: { readonly seed?: number; readonly features?: readonly CellFeature[] } = {},
): TrainingData {
  const labelsOf = (cells: LabelledCells): Int32Array => cellLabels(cells).map((label) => label - VIA_CLASSES.length);
  return { classes: SURFACE_CLASSES, ...drawCells(units, features, labelsOf, seed) };
}

/** A via's cells follow its score and status, in the board's order; the surface classifier, if any, decides the others. */
export function classifyCells(
  table: CellTable,
  surface: Classifier | null,
  vias: readonly { readonly score: number; readonly status: string }[],
): CellPrediction {
  const width = SURFACE_CLASSES.length;
  const names = surface?.features.map(({ name }) => name) ?? [];
  const ofSurface = surface
    ? predictProbabilities(surface, featureMatrix(table, names))
    : new Float64Array(table.cell.length * width).map((_, i) => Number(SURFACE_CLASSES[i % width] === "background"));
  const called = largestInRows(ofSurface, width).map((c) => c + VIA_CLASSES.length);
  const probabilities = new Float64Array(called.length * CELL_CLASSES.length);
  for (const [row, via] of table.via.entries()) {
    const first = row * CELL_CLASSES.length;
    if (via < 0) {
      probabilities.set(ofSurface.subarray(row * width, (row + 1) * width), first + VIA_CLASSES.length);
    } else {
      probabilities.set([vias[via].score, 1 - vias[via].score], first);
      called[row] = CELL_CLASSES.indexOf(vias[via].status === "defective" ? "defective-via" : "sound-via");
    }
  }
  return { called, probabilities };
}

/** The class of every cell of the grid; null off the board. */
export function classMap(table: CellTable, grid: CellGrid, { called }: CellPrediction): (CellClass | null)[] {
  const map = new Array<CellClass | null>(grid.columns * grid.rows).fill(null);
  for (const [row, cell] of table.cell.entries()) map[cell] = CELL_CLASSES[called[row]];
  return map;
}
