import { type Command, InvalidArgumentError, Option } from "commander";
import type { BoardReadOptions } from "../../src/formats/board/common/options.js";
import { parseNumber, parsePositive, repeated } from "./arguments.js";

type PortLine = readonly [number, number, number, number];

/** The flags of `addBoardOptions` as commander delivers them. */
export interface BoardFlags extends Pick<BoardReadOptions, "permittivity" | "lossTangent" | "drillFormat" | "negateY"> {
  readonly thickness?: number;
  readonly boardThickness?: number;
  readonly port?: readonly PortLine[];
  readonly topCopper?: string;
  readonly bottomCopper?: string;
  readonly outline?: string;
  readonly drill?: readonly string[];
  readonly unplatedDrill?: readonly string[];
  readonly maxViaDiameter?: number;
}

function parsePort(text: string): PortLine {
  const parts = text.split(",");
  if (parts.length !== 4) throw new InvalidArgumentError("Give four numbers in mm: x0,y0,x1,y1.");
  const [x0, y0, x1, y1] = parts.map(parseNumber);
  return [x0, y0, x1, y1];
}

/** Adds the flags that say how to read a board. The command defines `--board` itself. */
export function addBoardOptions(command: Command): Command {
  const options = [
    new Option("--thickness <mm>", "of the substrate, between the guide's two copper layers").argParser(parsePositive),
    new Option("--board-thickness <mm>", "of the whole board, if layers lie outside the guide").argParser(
      parsePositive,
    ),
    new Option("--permittivity <value>", "of the substrate, relative").argParser(parsePositive),
    new Option("--loss-tangent <value>", "of the substrate").argParser(parseNumber),
    new Option("--port <x0,y0,x1,y1>", "a line across a feed, in mm; repeat it, the driven one first").argParser(
      repeated(parsePort),
    ),
    new Option("--top-copper <name>", "the Gerber file or KiCad layer of the top copper"),
    new Option("--bottom-copper <name>", "that of the bottom copper"),
    new Option("--outline <name>", "the Gerber file of the outline"),
    new Option("--drill <name>", "a drill file to use in place of those found; repeatable").argParser(repeated(String)),
    new Option("--unplated-drill <name>", "a drill file whose holes are all unplated; repeatable").argParser(
      repeated(String),
    ),
    new Option("--drill-format <format>", "digits, and zeros kept, of drill coordinates, as 2:4 or 3:3:LZ"),
    new Option("--max-via-diameter <mm>", "every plated hole up to this width is a via").argParser(parsePositive),
    new Option("--negate-y", "make y run up, where it runs down as in a .kicad_pcb"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading boards:"));
  return command;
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
