import type { Command } from "commander";
import type { BatchOptions } from "../../pipelines/batch/options.js";
import type { WatchOptions } from "../../pipelines/batch/watch.js";
import type { BatchSummary } from "../../pipelines/results/outcome.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { type ExitFlags, exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import {
  addDiagnosisOptions,
  addExitOptions,
  type DiagnosisFlags,
  diagnosisOptionsFrom,
} from "../common/diagnosis-options.js";
import { interruption } from "../common/interruption.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends BatchOptions, ScanFlags, BoardFlags, DiagnosisFlags, ExitFlags {
  readonly watch?: boolean;
  readonly settle?: number;
}

async function watch(folders: string[], options: WatchOptions): Promise<BatchSummary> {
  const { watchBatch } = await import("../../pipelines/batch/watch.js");
  console.error(`Watching ${folders.join(", ")}. Press Ctrl-C to stop.`);
  return watchBatch(folders, { ...options, signal: interruption(), onWarning: (warning) => warn([warning]) });
}

async function run(scans: string[], flags: Flags): Promise<void> {
  const { setThreads } = await import("../../src/numerics/kernels/threads.js");
  if (flags.threads !== undefined) setThreads(flags.threads);
  const options: BatchOptions = {
    ...flags,
    ...diagnosisOptionsFrom(flags),
    scanOptions: scanOptionsFrom(flags),
    boardOptions: boardOptionsFrom(flags),
    onProgress: progressReporter(flags.watch),
  };
  const { diagnoseBatch } = await import("../../pipelines/batch/batch.js");
  const summary = await (flags.watch
    ? watch(scans, { ...options, settleSeconds: flags.settle })
    : diagnoseBatch(scans, options));
  printSummary(summary);
  process.exitCode = exitStatus(summary, flags);
}

export function register(program: Command): void {
  const command = program
    .command("diagnose")
    .summary("find defective vias in scans of a board")
    .description("Find defective vias in scans of a board. The same command resumes an interrupted batch.")
    .argument("<scans...>", "scan files, or folders of them")
    .requiredOption("--board <path>", "the board's design")
    .requiredOption("--out <folder>", "for a JSON file per unit, summary.csv and index.html");
  addExitOptions(addDiagnosisOptions(command))
    .option("--flipped", "the board lay upside down in the scanner")
    .optionsGroup("Batches:")
    .option("--no-report", "write no pages")
    .option("--junit <file>", "also write JUnit XML")
    .option("--threads <n>", "the most to use (default: one a core, up to 8)", parseWhole)
    .option("--watch", "keep following the folders, until Ctrl-C")
    .option("--settle <seconds>", "how long a watched file must stay unchanged (default: 2)", parsePositive)
    .addHelpText(
      "after",
      example(
        "diagnose scans/ --board board.json --out results",
        "diagnose drop/ --board board.json --golden golden.csv --out results --watch --junit results/junit.xml",
      ),
    )
    .action(run);
  addBoardOptions(addScanOptions(command));
}
