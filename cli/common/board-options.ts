import type { Board } from "../../src/board/board.js";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { parseNumber, parsePositive, parseTwoPoints, repeated } from "./arguments.js";
import { type FlagTable, optionsFrom, under } from "./flags.js";

export const BOARD_FLAGS = under("Reading boards:", {
  thicknessMm: ["--thickness <mm>", "of the substrate, between the guide's two copper layers", parsePositive],
  boardThicknessMm: ["--board-thickness <mm>", "of the whole board, if layers lie outside the guide", parsePositive],
  permittivity: ["--permittivity <value>", "of the substrate, relative", parsePositive],
  lossTangent: ["--loss-tangent <value>", "of the substrate", parseNumber],
  portsMm: [
    "--port <x0,y0,x1,y1>",
    "a line across a feed, in mm; repeat it, the driven one first",
    repeated(parseTwoPoints),
  ],
  top: ["--top-copper <name>", "the Gerber file or KiCad layer of the top copper"],
  bottom: ["--bottom-copper <name>", "that of the bottom copper"],
  outline: ["--outline <name>", "the Gerber file of the outline"],
  drills: ["--drill <name>", "a drill file to use in place of those found; repeatable", repeated(String)],
  unplatedDrills: [
    "--unplated-drill <name>",
    "a drill file whose holes are all unplated; repeatable",
    repeated(String),
  ],
  drillFormat: ["--drill-format <format>", "digits, and zeros kept, of drill coordinates, as 2:4 or 3:3:LZ"],
  maxViaDiameterMm: ["--max-via-diameter <mm>", "every plated hole up to this width is a via", parsePositive],
  negateY: ["--negate-y", "make y run up, where it runs down as in a .kicad_pcb"],
} as const satisfies Required<FlagTable<BoardReadOptions>>);

export function boardOptionsFrom(flags: BoardReadOptions): BoardReadOptions {
  return optionsFrom(flags, BOARD_FLAGS);
}

/** Reads a board as the flags say. */
export async function readBoardWith(path: string, flags: BoardReadOptions): Promise<Board> {
  const { readBoard } = await import("../../src/formats/board/read.js");
  return readBoard(path, boardOptionsFrom(flags));
}
