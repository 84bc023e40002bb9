import { type Command, InvalidArgumentError, Option } from "commander";
import type { BatchOptions } from "../../pipelines/batch/options.js";
import type { WatchOptions } from "../../pipelines/batch/watch.js";
import type { BatchSummary } from "../../pipelines/results/outcome.js";
import type { Point } from "../../src/board/board.js";
import { BOARD_METHODS } from "../../src/em/methods.js";
import { parseNumber, parsePositive, parseWhole, repeated } from "../common/arguments.js";
import { exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends BatchOptions, ScanFlags, BoardFlags {
  readonly fiducial?: BatchOptions["fiducials"];
  readonly watch?: boolean;
  readonly settle?: number;
  readonly failOnDefect?: boolean;
  readonly failOnInconclusive?: boolean;
}

function parseFiducial(text: string): { board: Point; scan: Point } {
  const parts = text.split(",");
  if (parts.length !== 4) throw new InvalidArgumentError("Give a mark's place on the board and in the scan, in mm.");
  const [bx, by, sx, sy] = parts.map((part) => parseNumber(part) / 1000);
  return { board: [bx, by], scan: [sx, sy] };
}

/** "x0,y0,x1,y1" in mm, to metres. The corners may come in either order. */
function parseArea(text: string): BatchOptions["area"] {
  const parts = text.split(",");
  if (parts.length !== 4) throw new InvalidArgumentError("Give four numbers in mm: x0,y0,x1,y1.");
  const [x0, y0, x1, y1] = parts.map((part) => parseNumber(part) / 1000);
  if (x0 === x1 || y0 === y1) throw new InvalidArgumentError("Give two opposite corners of a rectangle.");
  return [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
}

function parseShare(text: string): number {
  const value = parseNumber(text);
  if (value < 0 || value > 1) throw new InvalidArgumentError("Give a share from 0 to 1, such as 0.9.");
  return value;
}

function parseGround(text: string): { width: number; length: number } {
  const parts = text.split(/[x×]/i);
  if (parts.length !== 2) throw new InvalidArgumentError("Give the width and the length in mm, such as 400x400.");
  const [width, length] = parts.map((part) => parsePositive(part) / 1000);
  return { width, length };
}

/** Watches until Ctrl-C or a request to terminate. A second one ends the process at once. */
async function watch(folders: string[], options: WatchOptions): Promise<BatchSummary> {
  const { watchBatch } = await import("../../pipelines/batch/watch.js");
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());
  console.error(`Watching ${folders.join(", ")}. Press Ctrl-C to stop.`);
  return watchBatch(folders, { ...options, signal: stop.signal, onWarning: (warning) => warn([warning]) });
}

async function run(scans: string[], flags: Flags): Promise<void> {
  const { setThreads } = await import("../../src/numerics/kernels/threads.js");
  if (flags.threads !== undefined) setThreads(flags.threads);
  const options: BatchOptions = {
    ...flags,
    fiducials: flags.fiducial,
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
    .requiredOption("--out <folder>", "for a JSON file per unit, summary.csv and index.html")
    .option("--golden <scan>", "a scan of a sound board, or a folder of them; repeatable", repeated(String))
    .option("--model <file>", "a model from `nearscope train` (default: the shipped one)")
    .addOption(new Option("--method <name>", "of reconstruction (default: aperture)").choices(BOARD_METHODS))
    .option("--min-coverage <share>", "no pass unless this share of the vias, 0 to 1, was tested", parseShare)
    .option(
      "--area <x0,y0,x1,y1>",
      "the part of the board to diagnose, in mm (default: all that is scanned)",
      parseArea,
    )
    .option(
      "--probe-size <mm>",
      "the diameter of the probe's loop (default: estimated)",
      (mm) => parsePositive(mm) / 1000,
    )
    .option("--array-ground <WxL>", "a probe array's ground plane in mm, to warn of its resonances", parseGround)
    .optionsGroup("Placing the board:")
    .option("--register", "find the board's offset, turn and height from each scan")
    .option(
      "--fiducial <bx,by,sx,sy>",
      "a mark on the board and in the scan, in mm; repeatable",
      repeated(parseFiducial),
    )
    .option("--flipped", "the board lay upside down in the scanner")
    .optionsGroup("Batches:")
    .option("--no-report", "write no pages")
    .option("--note <text>", "a line for the top of the pages, such as the lot's number")
    .option("--junit <file>", "also write JUnit XML")
    .option("--fail-on-defect", "exit with status 3 if a board fails")
    .option("--fail-on-inconclusive", "exit with status 3 if a board fails or is inconclusive")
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
