import type { StationOptions } from "../../pipelines/station/station.js";
import { InputError } from "../../src/runtime/errors.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { printSummary, progressReporter } from "../common/batch-output.js";
import { boardOptionsFrom } from "../common/board-options.js";
import { defineCommand, interruption, warn } from "../common/command.js";
import { DIAGNOSIS_FLAGS, diagnosisFlags } from "../common/diagnosis-options.js";
import { type FlagsOf, optionsFrom, required } from "../common/flags.js";
import { scanOptionsFrom } from "../common/scan-options.js";
import { measuredScanOptions, SCANNER_FLAGS, scannerOptionsFrom } from "../common/scanner-options.js";

const FLAGS = {
  out: required("--out <folder>", "for the results, the scans taken, and the engineer's labels"),
  lot: ["--lot <name>", "for the record (default: the name of --out)"],
  stationName: ["--station-name <name>", "for the record (default: this computer's)"],
  operator: ["--operator <name>", "for the record"],
  httpPort: ["--http-port <n>", "of the page, on 127.0.0.1 (default: any that is free)", parseWhole],
  settleSeconds: ["--settle <seconds>", "how long a watched file must stay unchanged (default: 2)", parsePositive],
  junit: ["--junit <file>", "also write JUnit XML"],
  ...SCANNER_FLAGS,
  ...diagnosisFlags({}),
} as const;
type Flags = FlagsOf<typeof FLAGS>;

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
  const [frequency, ...others] = flags.frequencies ?? [];
  if (others.length > 0) throw new InputError("a watched scan is read at one frequency or all", "Give one, or none.");
  return { folder, flipped: flags.flipped, scanOptions: scanOptionsFrom({ ...flags, frequency }) };
}

export const register = defineCommand({
  name: "station",
  summary: "show an operator each board's verdict on a local page",
  description: "Show an operator each board's verdict on a local page, over a watched folder or a scanner.",
  arguments: [["[folder]", "to watch for scans, in place of --motion and --analyser"]],
  flags: FLAGS,
  examples: [
    "station drop/ --board board.json --out lot7",
    "station --board board.json --flipped --motion grbl:/dev/ttyUSB0 --analyser pna:tcp://vna:5025 --out lot7",
  ],
  async run(flags, [folder]) {
    const { board, out, httpPort, junit, lot, stationName, operator, settleSeconds } = flags;
    if (board === undefined) throw new InputError("--board is needed", "Name the board's design.");
    const { runStation } = await import("../../pipelines/station/station.js");
    const options = {
      ...optionsFrom(flags, DIAGNOSIS_FLAGS),
      ...(await sourceOf(folder, flags)),
      boardOptions: boardOptionsFrom(flags),
      lot,
      stationName,
      operator,
    };
    printSummary(await runStation({ ...options, board, out, httpPort, junit, settleSeconds, ...inTerminal() }));
  },
});
