import * as z from "zod";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { checkScanOptions, type ScanReadOptions } from "../../src/formats/samples/options.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { DIAGNOSER_OPTIONS, type DiagnoserOptions } from "../diagnosis/options.js";
import type { UnitOutcome } from "../results/outcome.js";

export interface BatchProgress {
  /** Of the `total` scans that need work; those with an up-to-date result are not counted. */
  readonly done: number;
  readonly total: number;
  /** The unit that has just finished. Absent at the start. */
  readonly outcome?: UnitOutcome;
}

const MOST_THREADS = 64;

const path = z.string().min(1, "the path is empty");

// The diagnoser and the board reader check the options that are theirs.
const schema = z.object({
  scans: z.array(path).min(1, "no scan is named"),
  /** The path of the board's files. */
  board: path,
  /** The folder for the results. */
  out: path,
  /** Files or folders of scans of sound boards. */
  golden: z.array(path).readonly().optional(),
  /** The path of a model file. By default, the shipped model. */
  model: path.optional(),
  /** Whether to judge each board without the others. By default a lot teaches what its boards share. */
  alone: z.boolean().optional(),
  /** Whether to write pages. True by default. */
  report: z.boolean().optional(),
  /** A line for the top of each page, such as the lot's number. */
  note: z.string().optional(),
  /** The path of a JUnit XML file to write. */
  junit: path.refine((name) => !/\.(json|csv|html)$/i.test(name), "a JUnit file's name ends in .xml").optional(),
  /** The most scans to work on at once. */
  threads: z.int().min(1).max(MOST_THREADS).optional(),
  settleSeconds: z.number().positive().optional(),
  /** Stops the work after the units in hand. */
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: z.function().optional(),
});
type Checked = Readonly<z.input<typeof schema>>;

/** All that decides a unit's result, but for its scan. Plain data, so a worker thread can take a copy. */
export interface BatchSettings
  extends Omit<DiagnoserOptions, "model" | "golden">,
    Pick<Checked, "board" | "golden" | "model" | "alone"> {
  readonly scanOptions?: ScanReadOptions;
  readonly boardOptions?: BoardReadOptions;
}

export interface BatchOptions extends BatchSettings, Omit<Checked, "scans" | "settleSeconds" | "onProgress"> {
  readonly onProgress?: (progress: BatchProgress) => void;
}

export function checkBatchOptions(scans: readonly string[], options: BatchOptions): void {
  checkOptions(schema, { ...options, scans }, "Correct this option.");
  checkScanOptions(options.scanOptions ?? {});
}

const SETTINGS = [...DIAGNOSER_OPTIONS, "board", "alone"] as const;

/** The settings alone. */
export function settingsOf(options: BatchSettings): BatchSettings {
  const { scanOptions = {}, boardOptions = {} } = options;
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, options[name]]));
  return { ...settings, board: options.board, scanOptions, boardOptions };
}
