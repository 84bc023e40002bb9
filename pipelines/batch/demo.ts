import { packagePath } from "../../src/runtime/package.js";
import type { BatchSummary } from "../results/outcome.js";
import { diagnoseBatch } from "./batch.js";
import type { BatchOptions } from "./options.js";

const NOTE = "These scans are simulated, not measured: a full-wave solver (openEMS) made them, and noise was added.";

/** Diagnoses the scans that ship with the package. */
export function runDemo(options: Pick<BatchOptions, "out" | "onProgress">): Promise<BatchSummary> {
  const board = packagePath("datasets", "demo", "board.json");
  return diagnoseBatch([packagePath("datasets", "demo", "scans")], { ...options, board, note: NOTE });
}
