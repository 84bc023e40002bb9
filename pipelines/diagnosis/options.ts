import * as z from "zod";
import type { DiagnosisModel } from "../../models/model-file.js";
import type { Fiducial } from "../../src/diagnosis/aperture/placement.js";
import { BOARD_METHODS, type BoardMethod } from "../../src/em/methods.js";
import { validate } from "../../src/runtime/validate.js";
import type { Scan } from "../../src/scan/scan.js";

/** How scans are turned into evidence. Lengths are in metres. */
export interface AnalysisOptions {
  /** Of reconstruction. By default "aperture", the copper-aware one. */
  readonly method?: BoardMethod;
  /** Scans of sound boards, at the same points and frequencies. */
  readonly golden?: readonly Scan[];
  /** Whether to find each board's small offset, turn and height error from its scan. */
  readonly register?: boolean;
  readonly fiducials?: readonly Fiducial[];
  /** Whether the board lay upside down. Without fiducials, it is taken to be turned about its centre line along y. */
  readonly flipped?: boolean;
  /** The diameter of the probe's loop. By default it is estimated from the scan. */
  readonly probeSize?: number;
  /** The part of the board to diagnose, as x0, y0, x1, y1 in its own frame. By default all that the scan covers. */
  readonly area?: readonly [number, number, number, number];
  /** A probe array's ground plane, to warn of its resonances. The gap is by default the scan's height. */
  readonly arrayGround?: { readonly width: number; readonly length: number; readonly gap?: number };
}

export interface DiagnoserOptions extends AnalysisOptions {
  /** By default, the shipped one. */
  readonly model?: DiagnosisModel;
  /** The share of the vias, 0 to 1, that must be tested for a pass. By default half, with none outside the scan. */
  readonly minCoverage?: number;
}

const point = z.tuple([z.number(), z.number()]);
const length = z.number().positive();

const schema = z.strictObject({
  model: z.unknown().optional(),
  method: z.enum(BOARD_METHODS).optional(),
  golden: z.array(z.looseObject({ maps: z.array(z.unknown()).min(1) })).optional(),
  register: z.boolean().optional(),
  fiducials: z.array(z.strictObject({ board: point, scan: point })).optional(),
  flipped: z.boolean().optional(),
  probeSize: length.optional(),
  area: z.tuple([z.number(), z.number(), z.number(), z.number()]).optional(),
  minCoverage: z.number().min(0).max(1).optional(),
  arrayGround: z.strictObject({ width: length, length, gap: length.optional() }).optional(),
});

export function checkDiagnoserOptions(options: DiagnoserOptions): void {
  validate(schema, options, "Correct this option of the diagnosis.");
}
