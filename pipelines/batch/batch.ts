import { basename, resolve } from "node:path";
import type { BatchSummary } from "../results/outcome.js";
import { Lot } from "./lot.js";
import { type BatchOptions, checkBatchOptions } from "./options.js";
import { loadSetup } from "./setup.js";

/**
 * Diagnoses scans, given as files or folders, and writes the results into `options.out`. Results that are up to date
 * are kept. A scan that cannot be used is an outcome with the verdict "error"; any other bad input rejects, as does
 * an abort.
 */
export async function diagnoseBatch(scans: readonly string[], options: BatchOptions): Promise<BatchSummary> {
  checkBatchOptions(scans, options);
  const lot = new Lot(await loadSetup(options), options);
  try {
    const found: string[][] = [];
    for (const source of scans) {
      try {
        found.push(await lot.list(source));
      } catch (error) {
        if (scans.length === 1) throw error;
        lot.refuse({ unit: basename(source), scan: resolve(source) }, error);
      }
    }
    await lot.add(found.flat());
    options.signal?.throwIfAborted();
    return await lot.summarise();
  } finally {
    lot.close();
  }
}
