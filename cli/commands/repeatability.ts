import type { Agreement } from "../../pipelines/repeatability.js";
import { alignedLines, printable, progressReporter } from "../common/batch-output.js";
import { BOARD_FLAGS, boardOptionsFrom } from "../common/board-options.js";
import { defineCommand, warn } from "../common/command.js";
import { diagnosisFlags, FLIPPED } from "../common/diagnosis-options.js";
import { required } from "../common/flags.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

const MOST_FLIPS = 25;

function describe({ subjects, unanimous, agreement, kappa }: Agreement): string {
  const pairs = `${Math.floor(1000 * agreement + 1e-9) / 10} % of pairs agree`;
  const chance = kappa === null ? "no kappa, as every call is the same" : `kappa ${kappa.toFixed(2)}`;
  return `${unanimous} of ${subjects} never change; ${pairs}; ${chance}.`;
}

export const register = defineCommand({
  name: "repeatability",
  summary: "measure how well repeated scans of the same boards agree",
  description: "Measure how well verdicts and via calls agree between repeated scans, and name the vias that flip.",
  arguments: [["<rounds...>", "a folder for each round of scans; a board's scan has the same name in each"]],
  flags: {
    board: required("--board <path>", "the board's design"),
    out: required("--out <folder>", "for repeatability.json, and each round's results"),
    report: ["--no-report", "write no pages"],
    ...diagnosisFlags(FLIPPED),
    ...SCAN_FLAGS,
    ...BOARD_FLAGS,
  },
  examples: ["repeatability monday/ tuesday/ friday/ --board board.json --out study"],
  async run(flags, [rounds]) {
    const { studyRepeatability } = await import("../../pipelines/repeatability.js");
    const report = progressReporter();
    const study = await studyRepeatability(rounds, {
      ...flags,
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
    if (study.flips.length > MOST_FLIPS)
      console.log(`and ${study.flips.length - MOST_FLIPS} more in repeatability.json`);
    console.log(`\nVerdicts: ${describe(study.verdicts)}\nVias: ${describe(study.vias)}`);
  },
});
