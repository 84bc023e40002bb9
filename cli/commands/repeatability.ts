import type { Command } from "commander";
import type { Agreement, RepeatabilityOptions } from "../../pipelines/repeatability.js";
import { alignedLines, printable, progressReporter } from "../common/batch-output.js";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import { addDiagnosisOptions, type DiagnosisFlags, diagnosisOptionsFrom } from "../common/diagnosis-options.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends RepeatabilityOptions, ScanFlags, BoardFlags, DiagnosisFlags {}

const MOST_FLIPS = 25;

function describe({ subjects, unanimous, agreement, kappa }: Agreement): string {
  const pairs = `${Math.floor(1000 * agreement + 1e-9) / 10} % of pairs agree`;
  const chance = kappa === null ? "no kappa, as every call is the same" : `kappa ${kappa.toFixed(2)}`;
  return `${unanimous} of ${subjects} never change; ${pairs}; ${chance}.`;
}

async function run(rounds: string[], flags: Flags): Promise<void> {
  const { studyRepeatability } = await import("../../pipelines/repeatability.js");
  const report = progressReporter();
  const study = await studyRepeatability(rounds, {
    ...flags,
    ...diagnosisOptionsFrom(flags),
    scanOptions: scanOptionsFrom(flags),
    boardOptions: boardOptionsFrom(flags),
    onProgress: (progress) => {
      if (progress.outcome?.verdict === "error")
        process.exitCode = progress.outcome.fault ? 1 : (process.exitCode ?? 2);
      report(progress);
    },
  });
  warn(study.warnings.map(printable));
  const rows = [
    ...study.boards.map(({ board, verdicts }) => [board, ...verdicts]),
    ...study.flips.slice(0, MOST_FLIPS).map(({ board, via, statuses }) => [`${board} ${via}`, ...statuses]),
  ];
  const cells = [["", ...study.rounds], ...rows].map((row) => row.map((cell) => printable(cell ?? "-")));
  console.log(alignedLines(cells).join("\n"));
  if (study.flips.length > MOST_FLIPS) console.log(`and ${study.flips.length - MOST_FLIPS} more in repeatability.json`);
  console.log(`\nVerdicts: ${describe(study.verdicts)}\nVias: ${describe(study.vias)}`);
}

export function register(program: Command): void {
  const command = program
    .command("repeatability")
    .summary("measure how well repeated scans of the same boards agree")
    .description("Measure how well verdicts and via calls agree between repeated scans, and name the vias that flip.")
    .argument("<rounds...>", "a folder for each round of scans; a board's scan has the same name in each")
    .requiredOption("--board <path>", "the board's design")
    .requiredOption("--out <folder>", "for repeatability.json, and each round's results")
    .option("--no-report", "write no pages")
    .addHelpText("after", example("repeatability monday/ tuesday/ friday/ --board board.json --out study"))
    .action(run);
  addDiagnosisOptions(command).option("--flipped", "the board lay upside down in the scanner");
  addBoardOptions(addScanOptions(command));
}
