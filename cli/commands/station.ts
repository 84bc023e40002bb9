import type { Command } from "commander";
import type { StationOptions } from "../../pipelines/station/station.js";
import { InputError } from "../../src/runtime/errors.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { printSummary, progressReporter } from "../common/batch-output.js";
import { boardOptionsFrom } from "../common/board-options.js";
import { addDiagnosisOptions, type DiagnosisFlags, diagnosisOptionsFrom } from "../common/diagnosis-options.js";
import { interruption } from "../common/interruption.js";
import { example, warn } from "../common/messages.js";
import { scanOptionsFrom } from "../common/scan-options.js";
import {
  addScannerOptions,
  measuredScanOptions,
  type ScannerFlags,
  scannerOptionsFrom,
} from "../common/scanner-options.js";

interface Flags extends ScannerFlags, DiagnosisFlags, Pick<StationOptions, "lot" | "stationName" | "operator"> {
  readonly out: string;
  readonly httpPort?: number;
  readonly settle?: number;
  readonly junit?: string;
}

/** How a station runs in a terminal: it prints its address and each verdict, until Ctrl-C. */
export function inTerminal(): Pick<StationOptions, "signal" | "onReady" | "onProgress" | "onWarning"> {
  return {
    signal: interruption(),
    onReady: (url) => {
      console.log(`Station: ${url}`);
      console.error("Open this address in a browser on this computer. Press Ctrl-C to stop.");
    },
    onProgress: progressReporter(true),
    onWarning: (warning) => warn([warning]),
  };
}

async function sourceOf(folder: string | undefined, flags: Flags): Promise<Partial<StationOptions>> {
  if (flags.motion !== undefined || flags.analyser !== undefined) {
    return { folder, scanner: await scannerOptionsFrom(flags), scanOptions: measuredScanOptions(flags) };
  }
  const [frequency, ...others] = flags.frequency ?? [];
  if (others.length > 0) throw new InputError("a watched scan is read at one frequency or all", "Give one, or none.");
  return { folder, flipped: flags.flipped, scanOptions: scanOptionsFrom({ ...flags, frequency }) };
}

async function run(folder: string | undefined, flags: Flags): Promise<void> {
  const { board, out, httpPort, junit, lot, stationName, operator, settle: settleSeconds } = flags;
  if (board === undefined) throw new InputError("--board is needed", "Name the board's design.");
  const { runStation } = await import("../../pipelines/station/station.js");
  const options = {
    ...diagnosisOptionsFrom(flags),
    ...(await sourceOf(folder, flags)),
    boardOptions: boardOptionsFrom(flags),
    lot,
    stationName,
    operator,
  };
  printSummary(await runStation({ ...options, board, out, httpPort, junit, settleSeconds, ...inTerminal() }));
}

export function register(program: Command): void {
  const command = program
    .command("station")
    .summary("show an operator each board's verdict on a local page")
    .description("Show an operator each board's verdict on a local page, over a watched folder or a scanner.")
    .argument("[folder]", "to watch for scans, in place of --motion and --analyser")
    .requiredOption("--out <folder>", "for the results, the scans taken, and the engineer's labels")
    .option("--lot <name>", "for the record (default: the name of --out)")
    .option("--station-name <name>", "for the record (default: this computer's)")
    .option("--operator <name>", "for the record")
    .option("--http-port <n>", "of the page, on 127.0.0.1 (default: any that is free)", parseWhole)
    .option("--settle <seconds>", "how long a watched file must stay unchanged (default: 2)", parsePositive)
    .option("--junit <file>", "also write JUnit XML")
    .addHelpText(
      "after",
      example(
        "station drop/ --board board.json --out lot7",
        "station --board board.json --flipped --motion grbl:/dev/ttyUSB0 --analyser pna:tcp://vna:5025 --out lot7",
      ),
    )
    .action(run);
  addDiagnosisOptions(addScannerOptions(command, false));
}
