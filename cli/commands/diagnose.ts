import type { WatchOptions } from "../../pipelines/batch/watch.js";
import type { BatchSummary } from "../../pipelines/results/outcome.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { EXIT_FLAGS, exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { BOARD_FLAGS, boardOptionsFrom } from "../common/board-options.js";
import { defineCommand, interruption, warn } from "../common/command.js";
import { diagnosisFlags, FLIPPED } from "../common/diagnosis-options.js";
import { required, under } from "../common/flags.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

async function watch(folders: string[], options: WatchOptions): Promise<BatchSummary> {
  const { watchBatch } = await import("../../pipelines/batch/watch.js");
  console.error(`Watching ${folders.join(", ")}. Press Ctrl-C to stop.`);
  return watchBatch(folders, { ...options, signal: interruption(), onWarning: (warning) => warn([warning]) });
}

export const register = defineCommand({
  name: "diagnose",
  summary: "find defective vias in scans of a board",
  description: "Find defective vias in scans of a board. The same command resumes an interrupted batch.",
  arguments: [["<scans...>", "scan files, or folders of them"]],
  flags: {
    board: required("--board <path>", "the board's design"),
    out: required("--out <folder>", "for a JSON file per unit, summary.csv and index.html"),
    ...diagnosisFlags({ ...EXIT_FLAGS, ...FLIPPED }),
    ...under("Batches:", {
      report: ["--no-report", "write no pages"],
      junit: ["--junit <file>", "also write JUnit XML"],
      threads: ["--threads <n>", "the most to use (default: one a core, up to 8)", parseWhole],
      watch: ["--watch", "keep following the folders, until Ctrl-C"],
      settleSeconds: ["--settle <seconds>", "how long a watched file must stay unchanged (default: 2)", parsePositive],
    }),
    ...SCAN_FLAGS,
    ...BOARD_FLAGS,
  },
  examples: [
    "diagnose scans/ --board board.json --out results",
    "diagnose drop/ --board board.json --golden golden.csv --out results --watch --junit results/junit.xml",
  ],
  async run(flags, [scans]) {
    const { setThreads } = await import("../../src/numerics/kernels/threads.js");
    if (flags.threads !== undefined) setThreads(flags.threads);
    const options: WatchOptions = {
      ...flags,
      scanOptions: scanOptionsFrom(flags),
      boardOptions: boardOptionsFrom(flags),
      onProgress: progressReporter(flags.watch),
    };
    const { diagnoseBatch } = await import("../../pipelines/batch/batch.js");
    const summary = await (flags.watch ? watch(scans, options) : diagnoseBatch(scans, options));
    printSummary(summary);
    process.exitCode = exitStatus(summary, flags);
  },
});
