import type { Command } from "commander";
import type { ScanOutlook, ShortScanOptions, ShortScanPlan } from "../../pipelines/scan/short-scan.js";
import { InputError } from "../../src/runtime/errors.js";
import { parseNumber, parsePositive, parseWhole, repeated } from "./arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "./flags.js";
import { parseComponents, parseRanges } from "./sampling-options.js";

export const DIPS = {
  dipMm: ["--dip <mm>", "with --budget: also dip beside the vias, to this far from the board's surface", parsePositive],
  warpMm: ["--warp <mm>", "how far the board may stand out of its plane; a dip ends that much higher", parseNumber],
  berthMm: ["--berth <mm>", "how far dips stay from ports and the holes of parts (default: 3)", parseNumber],
} satisfies FlagTable<ShortScanOptions>;

const FLAGS = {
  budget: ["--budget <n>", "also plan a scan of so many points, as `scan` takes it", parseWhole],
  components: ["--components <list>", "hx or hy alone, to save the turn of the probe (default: both)", parseComponents],
  ...DIPS,
  keepOut: ["--keep-out <ranges>", "where its probe must not go, as x=0:5,y=0:40; repeatable", repeated(parseRanges)],
} satisfies FlagTable<ShortScanOptions>;

export type ShortScanFlags = Partial<ShortScanOptions> & { readonly magnitudes?: boolean };

export function addShortScanOptions(command: Command): Command {
  return addFlags(command.optionsGroup("A short scan:"), FLAGS);
}

/** Undefined if the flags ask for none. */
export function shortScanOptionsFrom(flags: ShortScanFlags): ShortScanOptions | undefined {
  const { budget, ...options } = optionsFrom(flags, FLAGS);
  if (budget === undefined) {
    if (Object.values(options).every((value) => value === undefined)) return undefined;
    throw new InputError(
      "components, dips and keep-out regions belong to a short scan",
      "Give its points with --budget.",
    );
  }
  if (flags.magnitudes) throw new InputError("a short scan needs phase", "Leave out --budget or --magnitudes.");
  return { ...options, budget, flipped: flags.flipped, speed: flags.speed, dwell: flags.dwell };
}

export function describeShortScan(short: ShortScanPlan): string {
  const row = (name: string, ...cells: string[]): string =>
    name.padEnd(13) + cells.map((cell) => cell.padStart(12)).join("");
  const rowOf = (name: string, { points, seconds, coverage }: ScanOutlook, dips: number): string =>
    row(
      name,
      `${points}`,
      `${dips}`,
      `${Math.round(seconds)} s`,
      ...[coverage.open, coverage.cracks].map((share) => `${Math.round(100 * share)} %`),
    );
  return [
    row("", "points", "dips", "time", "open vias", "cracks"),
    rowOf("raster", short.raster, 0),
    rowOf("short scan", short, short.dips),
  ].join("\n");
}
