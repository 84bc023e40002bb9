import * as z from "zod";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { checkScanOptions, type ScanReadOptions } from "../../src/formats/samples/options.js";
import { validate } from "../../src/runtime/validate.js";
import { DIAGNOSER_OPTIONS, type DiagnoserOptions } from "../diagnosis/options.js";
import type { UnitOutcome } from "../results/outcome.js";

/** All that decides a unit's result, but for its scan. Plain data, so a worker thread can take a copy. */
export interface BatchSettings extends Omit<DiagnoserOptions, "model" | "golden"> {
  /** The path of the board's files. */
  readonly board: string;
  /** Files or folders of scans of sound boards. */
  readonly golden?: readonly string[];
  /** The path of a model file. By default, the shipped model. */
  readonly model?: string;
  /** Whether to judge each board without the others. By default a lot teaches what its boards share. */
  readonly alone?: boolean;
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
  alone: z.boolean().optional(),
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

const SETTINGS = [...DIAGNOSER_OPTIONS, "board", "alone"] as const;

/** The settings alone. */
export function settingsOf(options: BatchSettings): BatchSettings {
  const { scanOptions = {}, boardOptions = {} } = options;
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, options[name]]));
  return { ...settings, board: options.board, scanOptions, boardOptions };
}
