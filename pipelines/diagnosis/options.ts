import * as z from "zod";
import type { DiagnosisModel } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import type { Fiducial } from "../../src/diagnosis/placement/pose.js";
import { BOARD_METHODS, type BoardMethod } from "../../src/em/methods.js";
import { InputError } from "../../src/runtime/errors.js";
import { optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { quoted } from "../../src/runtime/words.js";
import type { Scan } from "../../src/scan/scan.js";

/** How scans are turned into evidence. Lengths are in metres. */
export interface AnalysisOptions {
  /** Of reconstruction. By default "aperture", the copper-aware one. */
  readonly method?: BoardMethod;
  /** Scans of sound boards, of the same face and at about the same height. */
  readonly golden?: readonly Scan[];
  /** Each board's offset and turn are always found. With this they are searched for even where the fit shows the board in place. */
  readonly register?: boolean;
  /** The port that was driven, counted from 1 in the board's order. By default the first. */
  readonly drivenPort?: number;
  readonly fiducials?: readonly Fiducial[];
  /** Whether the board lay upside down. Without fiducials, it is taken to be turned about its centre line along y. */
  readonly flipped?: boolean;
  /** The diameter of the probe's loop. Without it, the loop's blur is left to the source model. */
  readonly probeSize?: number;
  /** The part of the board to diagnose, as x0, y0, x1, y1 in its own frame. By default all that the scan covers. */
  readonly area?: readonly [number, number, number, number];
  /** A probe array's ground plane, to warn of its resonances. The gap is by default the scan's height. */
  readonly arrayGround?: { readonly width: number; readonly length: number; readonly gap?: number };
}

/** What a verdict asks of a board. */
export interface Requirements {
  /** Of the vias that carry current, the share that must be tested for a pass. By default 0.85. Below that, some may lie outside the scan. */
  readonly minCoverage?: number;
  /** What a via must be cleared of to count as tested: "open" barrels by default, or "cracks" at any depth as well. */
  readonly require?: "open" | "cracks";
  /** The ids of vias that must be tested for a pass, or "all". */
  readonly mustTest?: readonly string[] | "all";
  /** The score from which a via is defective, in place of the model's. */
  readonly threshold?: number;
}

export interface DiagnoserOptions extends AnalysisOptions, Requirements {
  /** By default, the shipped one. */
  readonly model?: DiagnosisModel;
}

const point = z.tuple([z.number(), z.number()]);
const length = z.number().positive();

export const requirementsSchema = z.strictObject({
  minCoverage: z.number().min(0).max(1).optional(),
  require: z.enum(["open", "cracks"]).optional(),
  mustTest: z.union([z.literal("all"), z.array(z.string())]).optional(),
  threshold: z.number().gt(0).lt(1).optional(),
});

const schema = requirementsSchema.extend({
  model: z.unknown().optional(),
  method: z.enum(BOARD_METHODS).optional(),
  golden: z.array(z.looseObject({ maps: z.array(z.unknown()).min(1) })).optional(),
  register: z.boolean().optional(),
  drivenPort: z.int().min(1).optional(),
  fiducials: z.array(z.strictObject({ board: point, scan: point })).optional(),
  flipped: z.boolean().optional(),
  probeSize: length.optional(),
  area: z.tuple([z.number(), z.number(), z.number(), z.number()]).optional(),
  arrayGround: z.strictObject({ width: length, length, gap: length.optional() }).optional(),
});

export const DIAGNOSER_OPTIONS = schema.keyof().options;

/** A lot teaches what its boards share from this many on: with fewer, a majority means little. More than the most add little. */
export const LOT_SIZE = { fewest: 4, most: 12 };

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** Refuses what a program passed in place of the thing that `reader` gives. */
function refuse(value: unknown, what: string, reader: string): never {
  const given = typeof value === "string" ? "a path" : value instanceof Promise ? "a promise" : `not a ${what}`;
  throw new InputError(`the ${what} is ${given}`, `Pass what \`await ${reader}(path)\` gives.`);
}

export function checkScan(scan: Scan): void {
  if (!isObject(scan) || !Array.isArray(scan.maps) || scan.maps.length === 0) refuse(scan, "scan", "readScan");
}

export function checkBoard(board: Board): void {
  if (!isObject(board) || !Array.isArray(board.vias) || !Array.isArray(board.outline))
    refuse(board, "board", "readBoard");
}

export function checkMustTest(vias: readonly { readonly id: string }[], { mustTest = [] }: Requirements): void {
  const stray = mustTest === "all" ? undefined : mustTest.find((id) => !vias.some((via) => via.id === id));
  if (stray === undefined) return;
  throw new InputError(`the board has no via ${quoted(stray)}`, `Use its own names, such as ${vias[0]?.id}.`, {
    place: optionName("mustTest"),
  });
}

export function checkArguments(board: Board, options: DiagnoserOptions): void {
  checkBoard(board);
  checkOptions(schema, options, "Correct this option of the diagnosis.");
  checkMustTest(board.vias, options);
}
