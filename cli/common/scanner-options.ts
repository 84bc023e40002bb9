import type { Command } from "commander";
import type { ScannerOptions } from "../../pipelines/scan/options.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { parseFrequency, parseNumber, parsePositive, parseWhole } from "./arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "./flags.js";
import {
  addSamplingOptions,
  parseComponents,
  parseRanges,
  type SamplingFlags,
  samplerOptionsFrom,
} from "./sampling-options.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "./scan-options.js";
import { addRasterOptions, type SetupFlags } from "./setup-options.js";
import { DIPS } from "./short-scan.js";

const INSTRUMENTS = {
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
} satisfies FlagTable<ScannerOptions>;

const SAFETY = {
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
} satisfies FlagTable<ScannerOptions>;

const WHAT = {
  points: ["--points <file>", "positions to visit in this order, or to choose among (default: the board's plan)"],
  components: ["--components <list>", "to read at each position (default for a board: hx,hy)", parseComponents],
  ...DIPS,
} satisfies FlagTable<ScannerOptions>;

export interface ScannerFlags
  extends SamplingFlags,
    SetupFlags,
    Omit<ScanFlags, "frequency" | "parameter">,
    Pick<ScannerOptions, keyof typeof INSTRUMENTS | keyof typeof SAFETY | keyof typeof DIPS | "components"> {
  readonly points?: string;
}

/** Adds the flags that `scan` and `station` share. `mandatory` says whether the instruments must be named. */
export function addScannerOptions(command: Command, mandatory: boolean): Command {
  addFlags(command.optionsGroup("Instruments (an ADDRESS is a serial port or tcp://HOST:PORT):"), INSTRUMENTS);
  for (const option of command.options.filter(({ long }) => long === "--motion" || long === "--analyser"))
    option.makeOptionMandatory(mandatory);
  addFlags(command.optionsGroup("Safety:"), SAFETY);
  addFlags(command.optionsGroup("What to measure (--budget or --target-error makes the scan adaptive):"), WHAT);
  return addScanOptions(addRasterOptions(addSamplingOptions(command)));
}

/** Picks the scanner's options out of a command's, and reads the board and the points. */
export async function scannerOptionsFrom(flags: ScannerFlags): Promise<ScannerOptions> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { face, speed, dwell, height: heightMm, step: stepMm, margin: marginMm, frequency: frequencies } = flags;
  const reading = scanOptionsFrom({ ...flags, frequency: undefined, parameter: undefined });
  return {
    ...(await samplerOptionsFrom(flags)),
    ...optionsFrom(flags, { ...INSTRUMENTS, ...SAFETY, ...WHAT }),
    ...{ face, speed, dwell, heightMm, stepMm, marginMm, frequencies },
    points: flags.points === undefined ? undefined : await readPoints(flags.points, reading),
  };
}

/** How a scan that was measured here is read for its diagnosis. The other reading options are for the points' file. */
export function measuredScanOptions({ conjugate, probeFactor }: ScannerFlags): ScanReadOptions {
  return { conjugate, probeFactor };
}
