import { type Command, Option } from "commander";
import { type Defect, SIMULATED_KINDS } from "../../src/board/labels.js";
import { parseDefect, parseWhole, repeated } from "../common/arguments.js";
import { addBoardOptions, type BoardFlags, readBoardWith } from "../common/board-options.js";
import { example, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addSetupOptions, type SetupFlags, setupOptionsFrom } from "../common/setup-options.js";

interface Flags extends BoardFlags, SetupFlags {
  readonly board: string;
  readonly out: string;
  readonly defect?: readonly Defect[];
  readonly units?: number;
  readonly seed?: number;
}

async function run(flags: Flags): Promise<void> {
  const { writeScan } = await import("../../src/formats/scan/write.js");
  const { APPROXIMATE } = await import("../../datasets/simulator.js");
  const { simulateDesign, simulateScan } = await import("../../pipelines/plan/simulate.js");
  const { out, units, seed, defect: defects } = flags;
  await checkOutputs([out], [flags.board]);
  const board = await readBoardWith(flags.board, flags);
  const options = { ...setupOptionsFrom(flags), seed };
  if (units === undefined) writeScan(out, simulateScan(board, { ...options, defects }));
  else simulateDesign(board, out, { ...options, units });
  warn([...(board.warnings ?? []), APPROXIMATE]);
}

export function register(program: Command): void {
  const command = program
    .command("simulate")
    .summary("make a fast, approximate scan of a board")
    .description(
      "Make a fast, approximate scan of a board, to try a set-up or to add training data. It proves no accuracy.",
    )
    .requiredOption("--board <path>", "the board's design")
    .requiredOption("--out <path>", "the scan CSV, or with --units a new design folder")
    .option("--defect <via[:kind]>", `${SIMULATED_KINDS.join(", ")}; repeatable`, repeated(parseDefect))
    .addOption(
      new Option("--units <n>", "make this many boards with random defects").argParser(parseWhole).conflicts("defect"),
    )
    .option("--seed <n>", "for the noise and the defects (default: 1)", parseWhole)
    .addHelpText(
      "after",
      example(
        "simulate --board board.json --defect V7:half-barrel --out scan.csv",
        "simulate --board board.json --units 20 --out extra",
      ),
    )
    .action(run);
  addBoardOptions(addSetupOptions(command));
}
