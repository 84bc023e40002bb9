import { CELL_CLASSES } from "../../features/cell-classes.js";
import { CELL_FEATURES } from "../../features/cell-table.js";
import { InputError } from "../../src/runtime/errors.js";
import type { InputRecord } from "../results/result-file.js";
import { type CellMetrics, type CellRecords, type CellSample, cellMetrics, cellSample } from "./cell-metrics.js";
import { type ViaMetrics, viaMetrics } from "./via-metrics.js";
import type { ViaRecord } from "./via-records.js";

export const METRICS_HEADER = { format: "nearscope-metrics", version: 1 } as const;

/** What one classifier made of the units. */
export interface EvaluationRun {
  readonly classifier: string;
  readonly vias: readonly ViaRecord[];
  /** With labels and calls that index `CELL_CLASSES`. */
  readonly cells?: readonly CellRecords[];
}

/** What both kinds of `metrics.json` say about how they were made. */
export interface EvaluationSetting {
  /** The names of the folders of scans, with commas. */
  readonly scans: string;
  readonly seed: number;
  readonly warnings?: readonly string[];
}

/** What `evaluate` read. A file's path is its design's name and its place in that folder. Older metrics lack it. */
export interface EvaluationInputs {
  readonly inputs?: {
    /** The model that was judged or adapted. */
    readonly model?: InputRecord;
    readonly judged: readonly InputRecord[];
    readonly training: readonly InputRecord[];
  };
}

export interface Evaluation extends EvaluationSetting {
  readonly protocol: "leave-one-design-out" | "held-out-boards" | "given-model";
  /** The first gives the headline figures. */
  readonly runs: readonly EvaluationRun[];
}

/** The content of `metrics.json`. Intervals are at 95 %. */
export type EvaluationMetrics = typeof METRICS_HEADER &
  EvaluationInputs &
  Required<Omit<Evaluation, "runs">> & {
    readonly classifiers: readonly {
      readonly name: string;
      readonly vias: ViaMetrics;
      readonly cells: CellMetrics | null;
    }[];
    readonly cell_sample: CellSample | null;
  };

export function evaluationMetrics({ protocol, scans, seed, warnings = [], runs }: Evaluation): EvaluationMetrics {
  if (runs.length === 0 || runs.some(({ vias }) => vias.length === 0)) {
    throw new InputError("there are no vias to evaluate", "Name a design that has vias and scans.");
  }
  const sampled = runs[0].cells ?? [];
  return {
    ...METRICS_HEADER,
    protocol,
    scans,
    seed,
    warnings,
    classifiers: runs.map(({ classifier, vias, cells = [] }) => ({
      name: classifier,
      vias: viaMetrics(vias, seed),
      cells: cells.length > 0 ? cellMetrics(cells, CELL_CLASSES) : null,
    })),
    cell_sample: sampled.length > 0 ? cellSample(sampled, CELL_CLASSES, CELL_FEATURES) : null,
  };
}
