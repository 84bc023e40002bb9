import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { withFile } from "../../src/formats/files.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { readScan } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { type BatchSummary, countVerdicts } from "../results/outcome.js";
import { DropFolder } from "./drop-folder.js";
import { Lot } from "./lot.js";
import { type BatchOptions, checkBatchOptions } from "./options.js";
import { loadSetup } from "./setup.js";

export interface WatchOptions extends BatchOptions {
  /** How long a file must stay unchanged before it is read. 2 by default. */
  readonly settleSeconds?: number;
  /** Called when a folder that was there can no longer be reached. The watch goes on. */
  readonly onWarning?: (warning: string) => void;
}

const LONGEST_POLL_MS = 500;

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

function requireFolder(path: string): void {
  if (withFile(path, () => statSync(path)).isDirectory()) return;
  throw new InputError("only a folder can be watched", "Name the folder that the scanner writes to.", { file: path });
}

/**
 * As `diagnoseBatch`, for the scans that are in the folders and those that arrive, until `options.signal` aborts.
 * The summary and the page are brought up to date after each arrival.
 */
export async function watchBatch(folders: readonly string[], options: WatchOptions): Promise<BatchSummary> {
  checkBatchOptions(folders, options);
  folders.forEach(requireFolder);
  const { signal, settleSeconds = 2 } = options;
  const lot = new Lot(await loadSetup(options), options);
  await lot.prepare();
  const drop = new DropFolder(settleSeconds * 1000, wholenessTest(options.scanOptions));
  const unreachable = new Set<string>();
  const list = async (folder: string): Promise<string[]> => {
    try {
      requireFolder(folder);
      unreachable.delete(folder);
    } catch (error) {
      if (!unreachable.has(folder)) options.onWarning?.((error as Error).message);
      unreachable.add(folder);
    }
    // A folder with no scan in it is refused elsewhere, but is usual here.
    return lot.list(folder).catch((error) => (error instanceof InputError ? [] : Promise.reject(error)));
  };

  let summary: BatchSummary | undefined;
  while (!signal?.aborted) {
    const present = (await Promise.all(folders.map(list))).flat();
    const arrived = await drop.completed([...new Set(present)], performance.now());
    if (arrived.length > 0) {
      await lot.add(arrived);
      summary = await lot.summarise();
    }
    await setTimeout(Math.min(LONGEST_POLL_MS, (settleSeconds * 1000) / 4));
  }
  return summary ?? { units: [], counts: countVerdicts([]), warnings: [] };
}
