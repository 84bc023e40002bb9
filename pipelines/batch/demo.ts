import { join } from "node:path";
import { packagePath } from "../../src/runtime/package.js";
import type { BatchSummary } from "../results/outcome.js";
import { diagnoseBatch } from "./batch.js";
import type { BatchOptions } from "./options.js";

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
