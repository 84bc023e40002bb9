import { InvalidArgumentError } from "commander";
import { GRID_ORDERS, REPEAT_RULES } from "../../src/formats/samples/choices.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS } from "../../src/numerics/units.js";
import { AXES, type Axis } from "../../src/scan/axes.js";
import { COMPONENTS, type Scan } from "../../src/scan/scan.js";
import { parseFrequency, parseNumber, parsePositive, parseWhole, unitNames } from "./arguments.js";
import { type FlagTable, optionsFrom, under } from "./flags.js";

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
function pairOf(parse: (text: string) => number): (text: string) => [number, number] {
  return (text) => {
    const [x, y = x, ...rest] = text.split(/[,x×]/).map(parse);
    if (rest.length > 0) throw new InvalidArgumentError("Give one number, or one for x and one for y.");
    return [x, y];
  };
}

export const SCAN_FLAGS = under("Reading scans:", {
  frequency: ["--frequency <f>", "the frequency to use, or that of a file with none, as 3.4GHz", parseFrequency],
  radiusMm: ["--radius <mm>", "the radius of a scan whose file gives only angles", parsePositive],
  planeZMm: ["--plane-z <mm>", "the z of a scan whose file gives only x and y", parseNumber],
  gridStepMm: [
    "--grid-step <mm>",
    "the step of values without positions, or those along x and y: 2,1.5",
    pairOf(parsePositive),
  ],
  gridSize: ["--grid-size <nx,ny>", "their number of points along x and y", pairOf(parseWhole)],
  gridOrder: ["--grid-order <order>", "the axis along a line of them comes first (default: xy)", GRID_ORDERS],
  dataset: ["--dataset <name>", "the sheet, configuration, set, struct or array to read, by name or number"],
  lengthUnit: ["--length-unit <unit>", "where the file states none", unitNames(LENGTH_UNITS)],
  frequencyUnit: ["--frequency-unit <unit>", "where the file states none", unitNames(FREQUENCY_UNITS)],
  angleUnit: ["--angle-unit <unit>", "of angles and phases, where the file states none", unitNames(ANGLE_UNITS)],
  columns: [
    "--columns <list>",
    'name all columns (x_mm,y_mm,-,...) or some ("hx_re=Ch1 A,hx_im=Ch1 B")',
    (text, earlier: string[] = []) => [...earlier, ...text.split(",")],
  ],
  component: ["--component <name>", "what the probe measured, where the file does not say", COMPONENTS],
  parameter: ["--parameter <name>", "the Touchstone entry to read (default: S21, or S11 of one port)"],
  repeats: ["--repeats <rule>", "what to keep of several readings at one point (default: mean)", REPEAT_RULES],
  conjugate: ["--conjugate", "the file uses exp(-jwt)"],
  probeFactor: [
    "--probe-factor <value>",
    "multiply readings by a number, a level (-32dB), or a table against frequency",
  ],
  scale: ["--scale <axis=factor>", "multiply a coordinate, as z=0.95", parseByAxis],
  offset: ["--offset <axis=value>", "then add mm or degrees to a coordinate, as z=50", parseByAxis],
} as const satisfies Required<FlagTable<ScanReadOptions>>);

export function scanOptionsFrom(flags: ScanReadOptions): ScanReadOptions {
  return optionsFrom(flags, SCAN_FLAGS);
}

/** Reads a scan as the flags say. */
export async function readScanWith(paths: string | string[], flags: ScanReadOptions): Promise<Scan> {
  const { readScan } = await import("../../src/formats/scan/read.js");
  return readScan(paths, scanOptionsFrom(flags));
}
