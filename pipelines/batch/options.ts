import * as z from "zod";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { checkScanOptions, type ScanReadOptions } from "../../src/formats/samples/options.js";
import { validate } from "../../src/runtime/validate.js";
import type { DiagnoserOptions } from "../diagnosis/diagnoser.js";
import type { UnitOutcome } from "../results/outcome.js";

/** All that decides a unit's result, but for its scan. Plain data, so a worker thread can take a copy. */
export interface BatchSettings extends Omit<DiagnoserOptions, "model" | "golden"> {
  /** The path of the board's files. */
  readonly board: string;
  /** Files or folders of scans of sound boards. */
  readonly golden?: readonly string[];
  /** The path of a model file. By default, the shipped model. */
  readonly model?: string;
  readonly scanOptions?: ScanReadOptions;
  readonly boardOptions?: BoardReadOptions;
}

export interface BatchProgress {
  /** Of the `total` scans that need work; those with an up-to-date result are not counted. */
  readonly done: number;
  readonly total: number;
  /** The unit that has just finished. Absent at the start. */
  readonly outcome?: UnitOutcome;
}

export interface BatchOptions extends BatchSettings {
  /** The folder for the results. */
  readonly out: string;
  /** Whether to write pages. True by default. */
  readonly report?: boolean;
  /** A line for the top of each page, such as the lot's number. */
  readonly note?: string;
  /** The path of a JUnit XML file to write. */
  readonly junit?: string;
  /** The most scans to work on at once. */
  readonly threads?: number;
  /** Stops the work after the units in hand. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: BatchProgress) => void;
}

const MOST_THREADS = 64;

const path = z.string().min(1, "the path is empty");

// The diagnoser and the board reader check the options that are theirs.
const schema = z.looseObject({
  scans: z.array(path).min(1, "no scan is named"),
  board: path,
  out: path,
  golden: z.array(path).optional(),
  model: path.optional(),
  report: z.boolean().optional(),
  note: z.string().optional(),
  junit: path.refine((name) => !/\.(json|csv|html)$/i.test(name), "a JUnit file's name ends in .xml").optional(),
  threads: z.int().min(1).max(MOST_THREADS).optional(),
  settleSeconds: z.number().positive().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: z.function().optional(),
});

export function checkBatchOptions(scans: readonly string[], options: BatchOptions): void {
  validate(schema, { ...options, scans }, "Correct this option.");
  checkScanOptions(options.scanOptions ?? {});
}

/** The settings alone, in a fixed order. */
export function settingsOf(options: BatchSettings): BatchSettings {
  const { board, golden, model, method, register, fiducials, flipped, minCoverage, arrayGround } = options;
  const { probeSize, area, scanOptions = {}, boardOptions = {} } = options;
  return {
    board,
    golden,
    model,
    method,
    register,
    fiducials,
    flipped,
    probeSize,
    area,
    minCoverage,
    arrayGround,
    scanOptions,
    boardOptions,
  };
}
