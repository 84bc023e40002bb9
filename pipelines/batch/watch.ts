import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { withFile } from "../../src/formats/files.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { folderEntries } from "../../src/formats/scan/folder.js";
import { readScan } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import type { BatchSummary } from "../results/outcome.js";
import { DropFolder } from "./drop-folder.js";
import { Lot } from "./lot.js";
import { type BatchOptions, checkBatchOptions } from "./options.js";
import { PassingFaults } from "./passing-faults.js";
import { loadSetup } from "./setup.js";

export interface WatchOptions extends BatchOptions {
  /** How long a file must stay unchanged before it is read. 2 by default. */
  readonly settleSeconds?: number;
  /** Hears of each fault of the file system, once for as long as it lasts. The watch goes on. */
  readonly onWarning?: (warning: string) => void;
}

const LONGEST_POLL_MS = 500;
/** A spreadsheet may hold the summary for hours, and trying again takes at most one part in so many of that time. */
export const REST_FACTOR = 10;

/** A whole scan can be read, has the same number of points at each frequency, and is no shorter than the one before. */
function wholenessTest(options: ScanReadOptions | undefined): (path: string) => Promise<boolean> {
  let expected = 0;
  return async (path) => {
    const scan = await readScan(path, options).catch(() => undefined);
    const sizes = scan?.maps.map(({ points }) => points.length) ?? [];
    const total = sizes.length * sizes[0];
    if (new Set(sizes).size !== 1 || total < expected) return false;
    expected = total;
    return true;
  };
}

export function requireFolder(path: string): void {
  if (withFile(path, () => statSync(path)).isDirectory()) return;
  throw new InputError("only a folder can be watched", "Name the folder that the scanner writes to.", { file: path });
}

export async function scansIn(lot: Lot, folder: string): Promise<string[]> {
  requireFolder(folder);
  folderEntries(folder);
  // The folder can be read, so a refusal says that it holds no scan, which is usual here.
  return lot.list(folder).catch((error) => (error instanceof InputError ? [] : Promise.reject(error)));
}

/** How long a file must stay unchanged, and the time between two looks at the folder. */
export function paceOf({ settleSeconds = 2 }: WatchOptions): { settleMs: number; pollMs: number } {
  return { settleMs: 1000 * settleSeconds, pollMs: Math.min(LONGEST_POLL_MS, 250 * settleSeconds) };
}

/** Adds to a lot what is in the folders and what arrives, until `options.signal` aborts. What fails is tried again. */
async function follow(
  lot: Lot,
  folders: readonly string[],
  options: WatchOptions,
  faults: PassingFaults,
): Promise<void> {
  const { settleMs, pollMs } = paceOf(options);
  const drop = new DropFolder(settleMs, wholenessTest(options.scanOptions));
  let summaryDueAt = Number.POSITIVE_INFINITY;
  while (!options.signal?.aborted) {
    const present = new Set<string>();
    for (const folder of folders) {
      await faults.attempt(`list ${folder}`, folder, async () => {
        for (const scan of await scansIn(lot, folder)) present.add(scan);
      });
    }
    const arrived = await drop.completed([...present], performance.now());
    if (arrived.length > 0) {
      const add = (scans: readonly string[]): Promise<boolean> =>
        faults.attempt("add", options.out, () => lot.add(scans));
      // One scan that cannot be stored must not hold up the others.
      const failed = new Set((await add(arrived)) ? [] : arrived);
      for (const scan of failed.size > 1 ? arrived : []) if (await add([scan])) failed.delete(scan);
      for (const scan of arrived)
        if (failed.has(scan) || lot.outcomeOf(scan)?.verdict === "error") drop.retry(scan, performance.now());
      summaryDueAt = 0;
    }
    const now = performance.now();
    if (now >= summaryDueAt) {
      const written = await faults.attempt("summarise", options.out, () => lot.summarise());
      summaryDueAt = written ? Number.POSITIVE_INFINITY : now + REST_FACTOR * (performance.now() - now);
    }
    await setTimeout(pollMs);
  }
}

/**
 * As `diagnoseBatch`, for the scans that are in the folders and those that arrive, until `options.signal` aborts.
 * The summary and the page are brought up to date after each arrival.
 */
export async function watchBatch(folders: readonly string[], options: WatchOptions): Promise<BatchSummary> {
  checkBatchOptions(folders, options);
  folders.forEach(requireFolder);
  const faults = new PassingFaults(options.onWarning);
  const lot = new Lot(await loadSetup(options), options, faults);
  try {
    await lot.prepare();
    await follow(lot, folders, options, faults);
    return lot.summary;
  } finally {
    lot.close();
  }
}
