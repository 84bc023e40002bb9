import { InvalidArgumentError } from "commander";
import type { BatchOptions } from "../../pipelines/batch/options.js";
import type { Point } from "../../src/board/board.js";
import { BOARD_METHODS } from "../../src/em/methods.js";
import { parseArea, parseNumber, parseNumbers, parsePositive, parseWhole, repeated } from "./arguments.js";
import { type FlagTable, under } from "./flags.js";

function parseFiducial(text: string): { board: Point; scan: Point } {
  const places = parseNumbers(text, 4, "Give a mark's place on the board and in the scan, in mm.");
  const [bx, by, sx, sy] = places.map((mm) => mm / 1000);
  return { board: [bx, by], scan: [sx, sy] };
}

function parseShare(text: string): number {
  const value = parseNumber(text);
  if (value < 0 || value > 1) throw new InvalidArgumentError("Give a share from 0 to 1, such as 0.9.");
  return value;
}

export function parseGround(text: string): { width: number; length: number } {
  const parts = text.split(/[x×]/i);
  if (parts.length !== 2) throw new InvalidArgumentError("Give the width and the length in mm, such as 400x400.");
  const [width, length] = parts.map((part) => parsePositive(part) / 1000);
  return { width, length };
}

/** What a pass needs. */
export const REQUIREMENTS = {
  minCoverage: [
    "--min-coverage <share>",
    "no pass unless this share of the vias that carry current was tested (default: 0.85)",
    parseShare,
  ],
  require: ["--require <test>", "what a via must be tested for (default: open)", ["open", "cracks"]],
  mustTest: [
    "--must-test <vias>",
    "no pass unless these vias, with commas, or all, were tested",
    (text) => (text === "all" ? text : text.split(",").map((id) => id.trim())),
  ],
} as const satisfies FlagTable<BatchOptions>;

/** The flags of every command that diagnoses. */
export const DIAGNOSIS_FLAGS = {
  ...REQUIREMENTS,
  golden: ["--golden <scan>", "a scan of a sound board, or a folder of them; repeatable", repeated(String)],
  model: ["--model <file>", "a model from `nearscope train` (default: the shipped one)"],
  method: ["--method <name>", "of reconstruction (default: aperture)", BOARD_METHODS],
  alone: ["--alone", "judge each board by itself, and not against the others of its lot"],
  threshold: ["--threshold <score>", "the score from which a via is defective (default: the model's)", parseShare],
  drivenPort: ["--driven-port <n>", "the port that was driven, in the board's order (default: 1)", parseWhole],
  area: ["--area <x0,y0,x1,y1>", "the part of the board to diagnose, in mm (default: all that is scanned)", parseArea],
  probeSize: ["--probe-size <mm>", "the diameter of the probe's loop, if known", (mm) => parsePositive(mm) / 1000],
  arrayGround: ["--array-ground <WxL>", "a probe array's ground plane in mm, to warn of its resonances", parseGround],
  register: ["--register", "refine the board's offset and turn, which are always found"],
  fiducials: [
    "--fiducial <bx,by,sx,sy>",
    "a mark on the board and in the scan, in mm; repeatable",
    repeated(parseFiducial),
  ],
  note: ["--note <text>", "a line for the top of the pages, such as the lot's number"],
} as const satisfies FlagTable<BatchOptions>;

/** Those, and any that a command adds, under their heading. */
export function diagnosisFlags<const More extends FlagTable>(more: More): typeof DIAGNOSIS_FLAGS & More {
  return under("The diagnosis:", { ...DIAGNOSIS_FLAGS, ...more });
}

export const FLIPPED = { flipped: ["--flipped", "the board lay upside down in the scanner"] } as const;
