import { type Command, Option } from "commander";
import type { ScannerOptions } from "../../pipelines/scan/options.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { parseFrequency, parseNumber, parsePositive, parseWhole } from "./arguments.js";
import {
  addSamplingOptions,
  parseComponents,
  parseRanges,
  type SamplingFlags,
  samplerOptionsFrom,
} from "./sampling-options.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "./scan-options.js";
import { addRasterOptions, type SetupFlags } from "./setup-options.js";

/** The flags of `addScannerOptions` as commander delivers them. */
export interface ScannerFlags
  extends SamplingFlags,
    SetupFlags,
    Omit<ScanFlags, "frequency">,
    Pick<ScannerOptions, "components" | "flipped" | "limits" | "tolerance" | "home" | "homeZ" | "yes" | "baud"> {
  readonly motion: string;
  readonly analyser: string;
  readonly points?: string;
  readonly clearance?: number;
  readonly longestStep?: number;
  readonly referenceEvery?: number;
  readonly timeout?: number;
  readonly ifBandwidth?: number;
  readonly power?: number;
}

/** Adds the flags that `scan` and `station` share. `mandatory` says whether the instruments must be named. */
export function addScannerOptions(command: Command, mandatory: boolean): Command {
  const instrument = (flags: string, text: string): Option => new Option(flags, text).makeOptionMandatory(mandatory);
  command
    .optionsGroup("Instruments (an ADDRESS is a serial port or tcp://HOST:PORT):")
    .addOption(instrument("--motion <kind:address>", "grbl or marlin; or exec:COMMAND, or simulated"))
    .addOption(
      instrument(
        "--analyser <kind:address>",
        "pna, znb, ena, copper-mountain, librevna or spectrum; or exec:COMMAND, simulated or simulated:SCAN",
      ),
    )
    .option("--baud <rate>", "of a serial port (default: 115200)", parseWhole)
    .option("--timeout <s>", "for an answer, beyond the time of a move (default: 10)", parsePositive)
    .option("--parameter <name>", "the S-parameter to read (default: S21)")
    .option("--if-bandwidth <f>", "as 1kHz (default: as the analyser is set)", parseFrequency)
    .option("--power <dBm>", "of the source (default: as the analyser is set)", parseNumber)
    .optionsGroup("Safety:")
    .option("--flipped", "the board lies upside down, turned about its centre line along y")
    .option("--limits <ranges>", "the machine's travel in work coordinates, as x=0:300,y=0:200,z=1:40", parseRanges)
    .option("--clearance <mm>", "how far the probe draws back to travel (default: 5)", parseNumber)
    .option("--longest-step <mm>", "the longest move without drawing back (default: 10)", parseNumber)
    .option("--tolerance <mm>", "how far from a point the probe may stop (default: 0.05)", parsePositive)
    .option("--reference-every <s>", "the time between checks for drift; 0 for none (default: 300)", parseNumber)
    .option("--home", "home the machine first")
    .option("--home-z", "let Marlin home Z too, which a stock build does downwards, into the board")
    .option("--yes", "make the first move without asking")
    .optionsGroup("What to measure (--budget or --target-error makes the scan adaptive):")
    .option("--points <file>", "positions to visit in this order, or to choose among (default: the board's plan)")
    .option("--components <list>", "to read at each position (default for a board: hx,hy)", parseComponents);
  return addScanOptions(addRasterOptions(addSamplingOptions(command)));
}

/** Picks the scanner's options out of a command's, and reads the board and the points. */
export async function scannerOptionsFrom(flags: ScannerFlags): Promise<ScannerOptions> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { motion, analyser, components, face, flipped, limits, tolerance, home, yes, baud, speed, dwell } = flags;
  const reading = scanOptionsFrom({ ...flags, frequency: undefined, parameter: undefined });
  return {
    ...(await samplerOptionsFrom(flags)),
    ...{ motion, analyser, components, face, flipped, limits, tolerance, home, yes, baud, speed, dwell },
    points: flags.points === undefined ? undefined : await readPoints(flags.points, reading),
    homeZ: flags.homeZ,
    frequencies: flags.frequency,
    heightMm: flags.height,
    stepMm: flags.step,
    marginMm: flags.margin,
    clearanceMm: flags.clearance,
    longestStepMm: flags.longestStep,
    referenceSeconds: flags.referenceEvery,
    timeoutSeconds: flags.timeout,
    parameter: flags.parameter,
    ifBandwidthHz: flags.ifBandwidth,
    powerDbm: flags.power,
  };
}

/** How a scan that was measured here is read for its diagnosis. The other reading options are for the points' file. */
export function measuredScanOptions({ conjugate, probeFactor }: ScannerFlags): ScanReadOptions {
  return { conjugate, probeFactor };
}
