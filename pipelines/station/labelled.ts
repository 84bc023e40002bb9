import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Board } from "../../src/board/board.js";
import type { Defect } from "../../src/board/labels.js";
import { readLabels } from "../../src/formats/board/labels.js";
import { writeBoard, writeLabels } from "../../src/formats/board/write.js";
import { writeScan } from "../../src/formats/scan/write.js";
import type { Scan } from "../../src/scan/scan.js";

/** The folder of scans that `train` reads unless it is told another. */
const SCAN_SET = "back";

/** Adds a unit to a design folder for `train`, or replaces it. Other labels in the folder stay. */
export async function addLabelledUnit(
  folder: string,
  board: Board,
  unit: string,
  scan: Scan,
  defects: readonly Defect[],
): Promise<void> {
  const path = join(folder, "labels.json");
  const labels = existsSync(path) ? await readLabels(path, board) : { regions: [], defects: [] };
  writeBoard(join(folder, "board.json"), board);
  writeScan(join(folder, SCAN_SET, `${unit}.csv.gz`), scan);
  writeLabels(path, { ...labels, defects: new Map([...labels.defects, [unit, defects]]) });
}
