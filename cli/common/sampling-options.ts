import { InvalidArgumentError } from "commander";
import type { SamplerOptions } from "../../pipelines/sample/options.js";
import { DIALECTS } from "../../src/sampling/dialect.js";
import type { GcodeOptions } from "../../src/sampling/gcode.js";
import type { KeepOut } from "../../src/sampling/keep-out.js";
import { STRATEGIES } from "../../src/sampling/strategy.js";
import { AXES, type Axis } from "../../src/scan/axes.js";
import { COMPONENTS, type Component } from "../../src/scan/scan.js";
import { parseBox, parseNumber, parsePositive, parseWhole, repeated } from "./arguments.js";
import { BOARD_FLAGS, readBoardWith } from "./board-options.js";
import { type FlagsOf, type FlagTable, optionsFrom } from "./flags.js";

const SAMPLER_FLAGS = {
  box: ["--box <x0,y0,z0,x1,y1,z1>", "the device's extent in mm", parseBox],
  board: ["--board <path>", "the board's design, in place of --box: the points are for `diagnose`"],
  budget: ["--budget <n>", "the most points to measure", parseWhole],
  targetErrorDb: ["--target-error <dB>", "stop once the estimated error is this low, as -30", parseNumber],
  strategy: ["--strategy <name>", "how points are chosen (default: uncertainty)", STRATEGIES],
  batch: [
    "--batch <n>",
    "points in each batch after the first (default: half as many again, or a fifth with a target)",
    parseWhole,
  ],
  keepOut: [
    "--keep-out <ranges>",
    "where the probe must not go, as x=-20:20,y=0:40 or theta=150:180; may be repeated",
    repeated(parseRanges),
  ],
} as const satisfies FlagTable<SamplerOptions>;

export const MOTION_FLAGS = {
  speed: ["--speed <mm/s>", "of the probe, and in degrees a second (default: 50)", parsePositive],
  dwell: ["--dwell <s>", "the stop at each point (default: 0.05)", parseNumber],
} as const satisfies FlagTable<GcodeOptions>;

export const GCODE_FLAGS = {
  dialect: ["--dialect <name>", "of the controller (default: rs274)", DIALECTS],
  trigger: ["--trigger <code>", 'the M-code that takes a reading (default: M0), or on and off as "M101,M102"'],
  hold: ["--hold <s>", "the wait for a reading after a trigger other than M0 (default: 0.2)", parseNumber],
} as const satisfies FlagTable<GcodeOptions>;

/** The flags of every command that chooses points. */
export const SAMPLING_FLAGS = { ...SAMPLER_FLAGS, ...MOTION_FLAGS, ...BOARD_FLAGS };

export function parseComponents(text: string): Component[] {
  const names = text.toLowerCase().split(",") as Component[];
  if (names.every((name) => COMPONENTS.includes(name))) return names;
  throw new InvalidArgumentError(`Give some of ${COMPONENTS.join(", ")}, with commas between.`);
}

/** "x=-20:20,y=10:40" */
export function parseRanges(text: string): KeepOut {
  const ranges = text.split(",").map((part) => {
    const [, axis = "", from, to] = /^\s*(\w+)=([^:]+):([^:]+)$/.exec(part) ?? [];
    if (!AXES.includes(axis as Axis)) throw new InvalidArgumentError(`Give AXIS=FROM:TO, for ${AXES.join(", ")}.`);
    return [axis, [from, to].map(parseNumber).sort((a, b) => a - b)];
  });
  const region = Object.fromEntries(ranges);
  if (Object.keys(region).length < ranges.length)
    throw new InvalidArgumentError("Repeat the flag for a second region.");
  return region;
}

/** Picks the sampler's options out of a command's, and reads the board if one is named. */
export async function samplerOptionsFrom(flags: FlagsOf<typeof SAMPLING_FLAGS>): Promise<SamplerOptions> {
  const { board, ...options } = optionsFrom(flags, SAMPLER_FLAGS);
  return board === undefined ? options : { ...options, board: await readBoardWith(board, flags) };
}

/** "120 points, estimated error -41.3 dB" */
export function describeProgress(count: number, estimatedErrorDb: number | undefined): string {
  return `${count} points${estimatedErrorDb === undefined ? "" : `, estimated error ${estimatedErrorDb.toFixed(1)} dB`}`;
}
