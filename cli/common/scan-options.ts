import { type Command, InvalidArgumentError, Option } from "commander";
import { GRID_ORDERS, REPEAT_RULES, type ScanReadOptions } from "../../src/formats/samples/options.js";
import { ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS } from "../../src/numerics/units.js";
import { AXES, type Axis } from "../../src/scan/axes.js";
import { COMPONENTS, type Scan } from "../../src/scan/scan.js";
import { parseFrequency, parseNumber, parsePositive, parseWhole } from "./arguments.js";

/** The flags of `addScanOptions` as commander delivers them. */
export interface ScanFlags extends Omit<ScanReadOptions, "radiusMm" | "planeZMm" | "gridStepMm"> {
  readonly radius?: number;
  readonly planeZ?: number;
  readonly gridStep?: ScanReadOptions["gridStepMm"];
}

/** "z=0.95" or "x=1,y=-1", added to what an earlier use of the flag gave. */
function parseByAxis(text: string, earlier: ScanReadOptions["scale"] = {}): ScanReadOptions["scale"] {
  const entries = text.split(",").map((part) => {
    const [axis, value = ""] = part.split("=").map((side) => side.trim().toLowerCase());
    if (!AXES.includes(axis as Axis)) throw new InvalidArgumentError(`Give AXIS=NUMBER, for ${AXES.join(", ")}.`);
    return [axis, parseNumber(value)];
  });
  return { ...earlier, ...Object.fromEntries(entries) };
}

/** "3,2" or "3x2" for x and y, or one number for both. */
function parsePair(text: string, parse: (text: string) => number): [number, number] {
  const [x, y = x, ...rest] = text.split(/[,x×]/).map(parse);
  if (rest.length > 0) throw new InvalidArgumentError("Give one number, or one for x and one for y.");
  return [x, y];
}

/** An option that takes one of some names, in any letter case. */
function oneOf(flags: string, description: string, names: readonly string[]): Option {
  return new Option(flags, `${description}: ${names.join(", ")}`).argParser((text) => {
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (!name) throw new InvalidArgumentError(`Give one of ${names.join(", ")}.`);
    return name;
  });
}

/** Adds the flags that say how to read a scan. A flag that the command has already defined is left to it. */
export function addScanOptions(command: Command): Command {
  const options = [
    new Option("--frequency <f>", "the frequency to use, or that of a file with none, as 3.4GHz").argParser(
      parseFrequency,
    ),
    new Option("--radius <mm>", "the radius of a scan whose file gives only angles").argParser(parsePositive),
    new Option("--plane-z <mm>", "the z of a scan whose file gives only x and y").argParser(parseNumber),
    new Option("--grid-step <mm>", "the step of values without positions, or those along x and y: 2,1.5").argParser(
      (text) => parsePair(text, parsePositive),
    ),
    new Option("--grid-size <nx,ny>", "their number of points along x and y").argParser((text) =>
      parsePair(text, parseWhole),
    ),
    oneOf("--grid-order <order>", "the axis along a line of them comes first (default: xy)", GRID_ORDERS),
    new Option("--dataset <name>", "the sheet, configuration, set of cuts, struct or array to read, by name or number"),
    oneOf("--length-unit <unit>", "where the file states none", Object.keys(LENGTH_UNITS)),
    oneOf("--frequency-unit <unit>", "where the file states none", Object.keys(FREQUENCY_UNITS)),
    oneOf("--angle-unit <unit>", "of angles and phases, where the file states none", Object.keys(ANGLE_UNITS)),
    new Option("--columns <list>", 'name all columns (x_mm,y_mm,-,...) or some ("hx_re=Ch1 A,hx_im=Ch1 B")').argParser(
      (text, earlier: string[] = []) => [...earlier, ...text.split(",")],
    ),
    oneOf("--component <name>", "what the probe measured, where the file does not say", COMPONENTS),
    new Option("--parameter <name>", "the Touchstone entry to read (default: S21, or S11 of one port)"),
    oneOf("--repeats <rule>", "what to keep of several readings at one point (default: mean)", REPEAT_RULES),
    new Option("--conjugate", "the file uses exp(-jwt)"),
    new Option(
      "--probe-factor <value>",
      "multiply readings by a number, a level (-32dB), or a table against frequency",
    ),
    new Option("--scale <axis=factor>", "multiply a coordinate, as z=0.95").argParser(parseByAxis),
    new Option("--offset <axis=value>", "then add mm or degrees to a coordinate, as z=50").argParser(parseByAxis),
  ];
  for (const option of options) {
    if (!command.options.some(({ long }) => long === option.long))
      command.addOption(option.helpGroup("Reading scans:"));
  }
  return command;
}

/** Reads a scan as the flags say. */
export async function readScanWith(paths: string | string[], flags: ScanFlags): Promise<Scan> {
  const { readScan } = await import("../../src/formats/scan/read.js");
  return readScan(paths, scanOptionsFrom(flags));
}

/** Picks the reader's options out of a command's, leaving out those not given. */
export function scanOptionsFrom(flags: ScanFlags): ScanReadOptions {
  const options: ScanReadOptions = {
    frequency: flags.frequency,
    radiusMm: flags.radius,
    planeZMm: flags.planeZ,
    gridStepMm: flags.gridStep,
    gridSize: flags.gridSize,
    gridOrder: flags.gridOrder,
    dataset: flags.dataset,
    lengthUnit: flags.lengthUnit,
    frequencyUnit: flags.frequencyUnit,
    angleUnit: flags.angleUnit,
    columns: flags.columns,
    component: flags.component,
    parameter: flags.parameter,
    repeats: flags.repeats,
    conjugate: flags.conjugate,
    probeFactor: flags.probeFactor,
    scale: flags.scale,
    offset: flags.offset,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
