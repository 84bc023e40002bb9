import { packagePath } from "../../src/system/package.js";
import { diagnoseBatch } from "./batch.js";
import type { BatchOptions } from "./options.js";
import type { BatchSummary } from "./outcome.js";

const NOTE = "These scans are simulated, not measured: a full-wave solver (openEMS) made them, and noise was added.";

/** Diagnoses the scans that ship with the package. */
export function runDemo(options: Pick<BatchOptions, "out" | "onProgress">): Promise<BatchSummary> {
  const board = packagePath("datasets", "demo", "board.json");
  return diagnoseBatch([packagePath("datasets", "demo", "scans")], { ...options, board, note: NOTE });
}
