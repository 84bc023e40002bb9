import { scanPoints } from "../../datasets/simulator.js";
import { readModel } from "../../models/model-file.js";
import type { Board, Face } from "../../src/board/board.js";
import { describeGuide } from "../../src/diagnosis/guide/as-guide.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { HIDDEN_TURN, hidesHalfTurn } from "../../src/diagnosis/placement/symmetry.js";
import { rounded } from "../../src/numerics/units.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { geometryOf } from "../../src/scan/grid.js";
import { scanTimes, shiftPlan } from "../../src/scan/probes/array.js";
import { resolvingHeight } from "../../src/scan/probes/resolution.js";
import { cavityUnder, resonanceWarnings } from "../../src/scan/probes/resonance.js";
import { checkBoard } from "../diagnosis/options.js";
import { expectedCoverage, type PlannedVia, Planner } from "./coverage.js";
import { type BetterScan, betterScan, largestLoopMm } from "./search.js";
import { type PlanOptions, planSchema } from "./setup.js";

/** How to scan a board, and what to expect of it. Its keys are those of the plan's file. */
export interface ScanPlan {
  readonly format: "nearscope-plan";
  readonly version: 1;
  readonly face: Face;
  readonly height_mm: number;
  /** The probe's z in the board's frame. */
  readonly z_mm: number;
  readonly step_mm: number;
  /** The diameter of the largest loop that suits this height. */
  readonly probe_size_mm: number;
  readonly area_mm: { readonly x: readonly [number, number]; readonly y: readonly [number, number] };
  readonly points: number;
  readonly frequencies_hz: readonly number[];
  /** Of the guide's first mode; null where the vias form none. */
  readonly cutoff_hz: number | null;
  /** Up to which two neighbouring leaks show as two in the raw field. The reconstruction resolves them from higher. */
  readonly resolving_height_mm: number;
  readonly noise_db: number;
  /** Of the vias that carry current, the share at which an open barrel would be found. */
  readonly coverage: number;
  /** And the share at which a crack would be, at any depth. */
  readonly crack_coverage: number;
  /** By how much the leaks fall short of the coverage that a pass needs; 0 if they do not, and null if none would show. */
  readonly shortfall_db: number | null;
  /** Where the coverage is too low for a pass: the nearest scan that has enough, or else the best that was found. */
  readonly better_scan?: BetterScan;
  /** At each frequency, with one probe and with the thesis's array. */
  readonly seconds: { readonly one_probe: number; readonly array: number };
  /** How many shifted scans that array needs for this step. */
  readonly array_shifts: number;
  /** Which feed and layers were taken, and what no scan of this design can show. */
  readonly assumptions: readonly string[];
  readonly warnings: readonly string[];
  readonly vias: readonly PlannedVia[];
}

/** Chooses what the options leave open, predicts the coverage, and looks for a better scan if that is too low. */
export async function planScan(board: Board, options: PlanOptions = {}): Promise<ScanPlan> {
  checkBoard(board);
  const settings = checkOptions(planSchema, options, "Correct this option of the plan.");
  const planner = new Planner(board, (await readModel()).priors, settings.onProgress);
  const trial = planner.trial(settings);
  const { setup, guide } = trial;
  const { face, height, step, frequencies, noiseFloor } = setup;
  const points = scanPoints(board, setup);
  settings.onProgress?.("predicting the detection limits");
  const expected = expectedCoverage(trial);
  const { better, advice } = betterScan(planner, trial, expected);
  const ground = settings.arrayGround;
  const { min, max } = geometryOf(points).extent;
  const { diameter, pitch, cutoff } = wallsOf(guide);
  const times = scanTimes(max[0] - min[0] + step, max[1] - min[1] + step, step);
  const resolving = resolvingHeight({ diameter, pitch, frequency: frequencies[frequencies.length >> 1] });
  const mm = (metres: number): number => rounded(metres * 1000);
  return {
    format: "nearscope-plan",
    version: 1,
    face,
    height_mm: mm(height),
    z_mm: mm(min[2]),
    step_mm: mm(step),
    probe_size_mm: largestLoopMm(trial),
    area_mm: { x: [mm(min[0]), mm(max[0])], y: [mm(min[1]), mm(max[1])] },
    points: points.points.length / 3,
    frequencies_hz: frequencies,
    cutoff_hz: cutoff && rounded(cutoff, 3),
    resolving_height_mm: rounded(1000 * resolving, 2),
    noise_db: rounded(-20 * Math.log10(noiseFloor)),
    coverage: rounded(expected.coverage.open, 3),
    crack_coverage: rounded(expected.coverage.cracks, 3),
    shortfall_db: expected.shortfall,
    ...(better && { better_scan: better }),
    seconds: { one_probe: rounded(times.oneProbe, 3), array: rounded(times.array, 3) },
    array_shifts: shiftPlan(step).shifts.length,
    assumptions: [
      ...describeGuide(settings.drivenPort ? { ...board, ports: guide.ports } : board),
      ...expected.notes,
      ...(hidesHalfTurn(guide) ? [HIDDEN_TURN] : []),
    ],
    warnings: [
      ...(guide.warnings ?? []),
      ...expected.doubts,
      ...advice,
      ...(ground ? resonanceWarnings(cavityUnder(board.outline, ground.gap ?? height, ground), frequencies) : []),
    ],
    vias: expected.vias,
  };
}
