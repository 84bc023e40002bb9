import { type Command, Option } from "commander";
import type { TrainOptions } from "../../pipelines/training/train.js";
import { counted } from "../../src/runtime/words.js";
import { parsePositive } from "../common/arguments.js";
import { example, warn } from "../common/messages.js";
import { addTrainingOptions, CLASSIFIER_NAMES, listOf } from "../common/training-options.js";

async function run(designs: string[], flags: TrainOptions): Promise<void> {
  const { train } = await import("../../pipelines/training/train.js");
  const { model, warnings, changes = [] } = await train(designs, { ...flags, onProgress: console.error });
  warn(warnings);
  for (const change of changes) console.log(change);
  const { boards, defects, designs: names } = model.training;
  console.error(
    `Wrote ${flags.out}, from ${counted(boards, "scan")} of ${counted(names.length, "design")} with ${counted(defects, "defect")}.`,
  );
}

export function register(program: Command): void {
  const command = program
    .command("train")
    .summary("learn a model from labelled boards")
    .description(
      "Learn a model for `diagnose` from design folders: board.json, labels.json or labels.csv, and folders of scans.",
    )
    .argument("<designs...>", "design folders")
    .requiredOption("--out <file>", "the model file")
    .addOption(new Option("--classifier <kind>", "(default: knn)").choices(CLASSIFIER_NAMES))
    .option(
      "--from <model>",
      "adapt this model, or the shipped one, to a few boards of your own; none need be defective",
    )
    .option("--scans <folders>", "the folders of scans to use, with commas (default: all but truth)", listOf())
    .option("--threshold <score>", "the score from which the model calls a via defective", parsePositive)
    .addHelpText("after", example("train my-design --from shipped --out model.json", "train boards/* --out model.json"))
    .action(run);
  addTrainingOptions(command);
}
