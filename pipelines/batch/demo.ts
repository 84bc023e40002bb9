import { packagePath } from "../../src/runtime/package.js";
import type { BatchSummary } from "../results/outcome.js";
import { diagnoseBatch } from "./batch.js";
import type { BatchOptions } from "./options.js";

export const DEMO = {
  board: packagePath("datasets", "demo", "board.json"),
  scans: packagePath("datasets", "demo", "scans"),
  note: "These scans are simulated, not measured: a full-wave solver (openEMS) made them, and noise was added.",
} as const;

/** Diagnoses the scans that ship with the package. */
export function runDemo(options: Pick<BatchOptions, "out" | "onProgress">): Promise<BatchSummary> {
  return diagnoseBatch([DEMO.scans], { ...options, board: DEMO.board, note: DEMO.note });
}
