import type { Command } from "commander";
import type { Board } from "../../src/board/board.js";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { parseNumber, parsePositive, parseTwoPoints, repeated } from "./arguments.js";

/** The flags of `addBoardOptions` as commander delivers them. */
export interface BoardFlags extends Pick<BoardReadOptions, "permittivity" | "lossTangent" | "drillFormat" | "negateY"> {
  readonly thickness?: number;
  readonly boardThickness?: number;
  readonly port?: BoardReadOptions["portsMm"];
  readonly topCopper?: string;
  readonly bottomCopper?: string;
  readonly outline?: string;
  readonly drill?: readonly string[];
  readonly unplatedDrill?: readonly string[];
  readonly maxViaDiameter?: number;
}

/** Adds the flags that say how to read a board. The command defines `--board` itself. */
export function addBoardOptions(command: Command): Command {
  return command
    .optionsGroup("Reading boards:")
    .option("--thickness <mm>", "of the substrate, between the guide's two copper layers", parsePositive)
    .option("--board-thickness <mm>", "of the whole board, if layers lie outside the guide", parsePositive)
    .option("--permittivity <value>", "of the substrate, relative", parsePositive)
    .option("--loss-tangent <value>", "of the substrate", parseNumber)
    .option(
      "--port <x0,y0,x1,y1>",
      "a line across a feed, in mm; repeat it, the driven one first",
      repeated(parseTwoPoints),
    )
    .option("--top-copper <name>", "the Gerber file or KiCad layer of the top copper")
    .option("--bottom-copper <name>", "that of the bottom copper")
    .option("--outline <name>", "the Gerber file of the outline")
    .option("--drill <name>", "a drill file to use in place of those found; repeatable", repeated(String))
    .option("--unplated-drill <name>", "a drill file whose holes are all unplated; repeatable", repeated(String))
    .option("--drill-format <format>", "digits, and zeros kept, of drill coordinates, as 2:4 or 3:3:LZ")
    .option("--max-via-diameter <mm>", "every plated hole up to this width is a via", parsePositive)
    .option("--negate-y", "make y run up, where it runs down as in a .kicad_pcb");
}

/** Reads a board as the flags say. */
export async function readBoardWith(path: string, flags: BoardFlags): Promise<Board> {
  const { readBoard } = await import("../../src/formats/board/read.js");
  return readBoard(path, boardOptionsFrom(flags));
}

/** Picks the reader's options out of a command's. */
export function boardOptionsFrom(flags: BoardFlags): BoardReadOptions {
  return {
    thicknessMm: flags.thickness,
    boardThicknessMm: flags.boardThickness,
    permittivity: flags.permittivity,
    lossTangent: flags.lossTangent,
    portsMm: flags.port,
    top: flags.topCopper,
    bottom: flags.bottomCopper,
    outline: flags.outline,
    drills: flags.drill,
    unplatedDrills: flags.unplatedDrill,
    drillFormat: flags.drillFormat,
    maxViaDiameterMm: flags.maxViaDiameter,
    negateY: flags.negateY,
  };
}
