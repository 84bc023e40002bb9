import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { createSimulator } from "../../datasets/simulator.js";
import type { Board } from "../../src/board/board.js";
import { type Defect, SIMULATED_KINDS } from "../../src/board/labels.js";
import { writeBoard, writeLabels } from "../../src/formats/board/write.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { type Random, seededRandom, shuffled } from "../../src/numerics/random.js";
import { InputError } from "../../src/runtime/errors.js";
import { checkOptions } from "../../src/runtime/validate.js";
import type { Scan } from "../../src/scan/scan.js";
import { chooseSetup, type SetupOptions, setupSchema } from "./setup.js";

const REMEDY = "Correct this option of the simulation.";
const seed = z.int().nonnegative().default(1);
const scanSchema = setupSchema.extend({
  seed,
  defects: z.array(z.strictObject({ via: z.string(), kind: z.enum(SIMULATED_KINDS) })).default([]),
});
export type SimulateOptions = SetupOptions & { readonly seed?: number; readonly defects?: readonly Defect[] };

const designSchema = setupSchema.extend({
  seed,
  /** How many boards to make besides the golden one. */
  units: z.int().min(1).max(10_000),
});
export type SimulateDesignOptions = Readonly<z.input<typeof designSchema>>;

const MOST_DEFECTS = 3;

/** A fast, approximate scan of a board. What the options leave open is chosen as `planScan` chooses it. */
export function simulateScan(board: Board, options: SimulateOptions = {}): Scan {
  const settings = checkOptions(scanSchema, options, REMEDY);
  return createSimulator(board, chooseSetup(board, settings))(settings.defects, seededRandom(settings.seed));
}

function drawDefects({ vias }: Board, random: Random): Defect[] {
  return shuffled(vias, random)
    .slice(0, Math.floor(random() * (MOST_DEFECTS + 1)))
    .map(({ id }) => ({ via: id, kind: SIMULATED_KINDS[Math.floor(random() * SIMULATED_KINDS.length)] }));
}

/** Writes a design folder for `train`, with approximate scans of boards with random defects in its folder `approximate`. */
export function simulateDesign(board: Board, folder: string, options: SimulateDesignOptions): void {
  const settings = checkOptions(designSchema, options, REMEDY);
  if (["board.json", "labels.json", "labels.csv"].some((name) => existsSync(join(folder, name)))) {
    throw new InputError("this folder already holds a design", "Name a new folder, so that no labels are lost.", {
      file: folder,
    });
  }
  const simulate = createSimulator(board, chooseSetup(board, settings));
  const random = seededRandom(settings.seed);
  const defects = new Map<string, Defect[]>([["golden", []]]);
  for (let unit = 1; unit <= settings.units; unit++)
    defects.set(`u${String(unit).padStart(2, "0")}`, drawDefects(board, random));
  for (const [unit, ofUnit] of defects)
    writeScan(join(folder, "approximate", `${unit}.csv.gz`), simulate(ofUnit, random));
  writeBoard(join(folder, "board.json"), board);
  writeLabels(join(folder, "labels.json"), { regions: [], defects });
}
