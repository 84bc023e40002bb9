import { basename, join, resolve } from "node:path";
import { packagePath } from "../../src/runtime/package.js";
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

export const DEMO = {
  board: packagePath("datasets", "demo", "board.json"),
  scans: packagePath("datasets", "demo", "scans"),
  note: "These scans are simulated, not measured: a full-wave solver (openEMS) made them, and a bench's errors were added.",
} as const;

/** Diagnoses the lot that ships with the package: six boards with 0.3 mm vias, seen from the top. */
export function runDemo(options: Pick<BatchOptions, "out" | "onProgress">): Promise<BatchSummary> {
  const lot = packagePath("datasets", "demo", "lot");
  return diagnoseBatch([join(lot, "scans")], { ...options, board: join(lot, "board.json"), note: DEMO.note });
}
