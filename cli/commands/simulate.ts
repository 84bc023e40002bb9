import { SIMULATED_KINDS } from "../../src/board/labels.js";
import { parseDefect, parseWhole, repeated } from "../common/arguments.js";
import { BOARD_FLAGS, readBoardWith } from "../common/board-options.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { optionsFrom, required } from "../common/flags.js";
import { SETUP_FLAGS } from "../common/setup-options.js";

const FLAGS = {
  board: required("--board <path>", "the board's design"),
  out: required("--out <path>", "the scan CSV, or with --units a new design folder"),
  defects: ["--defect <via[:kind]>", `${SIMULATED_KINDS.join(", ")}; repeatable`, repeated(parseDefect)],
  units: ["--units <n>", "make this many boards with random defects", parseWhole, { conflicts: "defects" }],
  seed: ["--seed <n>", "for the noise and the defects (default: 1)", parseWhole],
  ...SETUP_FLAGS,
  ...BOARD_FLAGS,
} as const;

export const register = defineCommand({
  name: "simulate",
  summary: "make a fast, approximate scan of a board",
  description:
    "Make a fast, approximate scan of a board, to try a set-up or to add training data. It proves no accuracy.",
  flags: FLAGS,
  examples: [
    "simulate --board board.json --defect V7:half-barrel --out scan.csv",
    "simulate --board board.json --units 20 --out extra",
  ],
  async run(flags) {
    const { writeScan } = await import("../../src/formats/scan/write.js");
    const { APPROXIMATE } = await import("../../datasets/simulator.js");
    const { simulateDesign, simulateScan } = await import("../../pipelines/plan/simulate.js");
    const { out, units, seed, defects } = flags;
    await checkOutputs([out], [flags.board]);
    const board = await readBoardWith(flags.board, flags);
    const options = { ...optionsFrom(flags, SETUP_FLAGS), seed };
    if (units === undefined) writeScan(out, simulateScan(board, { ...options, defects }));
    else simulateDesign(board, out, { ...options, units });
    warn([...(board.warnings ?? []), APPROXIMATE]);
  },
});
