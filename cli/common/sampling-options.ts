import { type Command, InvalidArgumentError } from "commander";
import type { SamplerOptions } from "../../pipelines/sample/options.js";
import type { KeepOut } from "../../src/sampling/keep-out.js";
import type { Motion } from "../../src/sampling/motion.js";
import { STRATEGIES } from "../../src/sampling/strategy.js";
import { AXES, type Axis } from "../../src/scan/axes.js";
import { COMPONENTS, type Component } from "../../src/scan/scan.js";
import { parseBox, parseNumber, parseWhole, repeated } from "./arguments.js";
import { addBoardOptions, type BoardFlags, readBoardWith } from "./board-options.js";
import { addFlags, type FlagTable, optionsFrom } from "./flags.js";
import { addMotionOptions } from "./motion-options.js";

const FLAGS = {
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
} satisfies FlagTable<SamplerOptions>;

export interface SamplingFlags extends BoardFlags, Partial<Motion>, Omit<SamplerOptions, "board" | "resume"> {
  readonly board?: string;
}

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

/** Adds the flags that `sample` and `next` share. */
export function addSamplingOptions(command: Command): Command {
  return addBoardOptions(addMotionOptions(addFlags(command, FLAGS)));
}

/** Picks the sampler's options out of a command's, and reads the board if one is named. */
export async function samplerOptionsFrom(flags: SamplingFlags): Promise<SamplerOptions> {
  const { board, ...options } = optionsFrom(flags, FLAGS);
  return board === undefined ? options : { ...options, board: await readBoardWith(board, flags) };
}

/** "120 points, estimated error -41.3 dB" */
export function describeProgress(count: number, estimatedErrorDb: number | undefined): string {
  return `${count} points${estimatedErrorDb === undefined ? "" : `, estimated error ${estimatedErrorDb.toFixed(1)} dB`}`;
}
