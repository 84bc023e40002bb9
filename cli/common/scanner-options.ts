import type { ScannerOptions } from "../../pipelines/scan/options.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { parseFrequency, parseNumber, parsePositive, parseWhole } from "./arguments.js";
import { type FlagsOf, type FlagTable, optionsFrom, under } from "./flags.js";
import { MOTION_FLAGS, parseComponents, parseRanges, SAMPLING_FLAGS, samplerOptionsFrom } from "./sampling-options.js";
import { SCAN_FLAGS } from "./scan-options.js";
import { RASTER_FLAGS } from "./setup-options.js";

const INSTRUMENTS = under("Instruments (an ADDRESS is a serial port or tcp://HOST:PORT):", {
  motion: ["--motion <kind:address>", "grbl or marlin; or exec:COMMAND, or simulated"],
  analyser: [
    "--analyser <kind:address>",
    "pna, znb, ena, copper-mountain, librevna or spectrum; or exec:COMMAND, simulated or simulated:SCAN",
  ],
  baud: ["--baud <rate>", "of a serial port (default: 115200)", parseWhole],
  timeoutSeconds: ["--timeout <s>", "for an answer, beyond the time of a move (default: 10)", parsePositive],
  parameter: ["--parameter <name>", "the S-parameter to read (default: S21)"],
  ifBandwidthHz: ["--if-bandwidth <f>", "as 1kHz (default: as the analyser is set)", parseFrequency],
  powerDbm: ["--power <dBm>", "of the source (default: as the analyser is set)", parseNumber],
} as const satisfies FlagTable<ScannerOptions>);

const SAFETY = under("Safety:", {
  flipped: ["--flipped", "the board lies upside down, turned about its centre line along y"],
  limits: ["--limits <ranges>", "the machine's travel in work coordinates, as x=0:300,y=0:200,z=1:40", parseRanges],
  clearanceMm: ["--clearance <mm>", "how far the probe draws back to travel (default: 5)", parseNumber],
  longestStepMm: ["--longest-step <mm>", "the longest move without drawing back (default: 10)", parseNumber],
  tolerance: ["--tolerance <mm>", "how far from a point the probe may stop (default: 0.05)", parsePositive],
  referenceSeconds: [
    "--reference-every <s>",
    "the time between checks for drift; 0 for none (default: 300)",
    parseNumber,
  ],
  home: ["--home", "home the machine first"],
  homeZ: ["--home-z", "let Marlin home Z too, which a stock build does downwards, into the board"],
  yes: ["--yes", "make the first move without asking"],
} as const satisfies FlagTable<ScannerOptions>);

export const DIPS = {
  dipMm: ["--dip <mm>", "with --budget: also dip beside the vias, to this far from the board's surface", parsePositive],
  warpMm: ["--warp <mm>", "how far the board may stand out of its plane; a dip ends that much higher", parseNumber],
  berthMm: ["--berth <mm>", "how far dips stay from ports and the holes of parts (default: 3)", parseNumber],
} as const satisfies FlagTable<ScannerOptions>;

const WHAT = {
  points: ["--points <file>", "positions to visit in this order, or to choose among (default: the board's plan)"],
  components: ["--components <list>", "to read at each position (default for a board: hx,hy)", parseComponents],
  ...DIPS,
} as const satisfies FlagTable<ScannerOptions>;

// The scanner has a --frequency and a --parameter of its own.
const { frequency, parameter, ...READING } = SCAN_FLAGS;

/** The flags that `scan` and `station` share. */
export const SCANNER_FLAGS = {
  ...INSTRUMENTS,
  ...SAFETY,
  ...under("What to measure (--budget or --target-error makes the scan adaptive):", { ...WHAT, ...SAMPLING_FLAGS }),
  ...RASTER_FLAGS,
  ...READING,
};
type ScannerFlags = FlagsOf<typeof SCANNER_FLAGS>;

/** Picks the scanner's options out of a command's, and reads the board and the points. */
export async function scannerOptionsFrom(flags: ScannerFlags): Promise<ScannerOptions> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  // The scanner itself refuses options that lack an instrument.
  return {
    ...(await samplerOptionsFrom(flags)),
    ...optionsFrom(flags, { ...INSTRUMENTS, ...SAFETY, ...WHAT, ...MOTION_FLAGS, ...RASTER_FLAGS }),
    points: flags.points === undefined ? undefined : await readPoints(flags.points, optionsFrom(flags, READING)),
  } as ScannerOptions;
}

/** How a scan that was measured here is read for its diagnosis. The other reading options are for the points' file. */
export function measuredScanOptions({ conjugate, probeFactor }: ScannerFlags): ScanReadOptions {
  return { conjugate, probeFactor };
}
