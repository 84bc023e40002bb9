import { counted } from "../../src/runtime/words.js";
import { parsePositive } from "../common/arguments.js";
import { defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { CLASSIFIER_NAMES, listOf, TRAINING_FLAGS } from "../common/training-options.js";

const FLAGS = {
  out: required("--out <file>", "the model file"),
  classifier: ["--classifier <kind>", "(default: knn)", CLASSIFIER_NAMES, { exact: true }],
  from: ["--from <model>", "adapt this model, or the shipped one, to a few boards of your own; none need be defective"],
  scans: ["--scans <folders>", "the folders of scans to use, with commas (default: all but truth)", listOf()],
  threshold: ["--threshold <score>", "the score from which the model calls a via defective", parsePositive],
  ...TRAINING_FLAGS,
} as const;

export const register = defineCommand({
  name: "train",
  summary: "learn a model from labelled boards",
  description:
    "Learn a model for `diagnose` from design folders: board.json, labels.json or labels.csv, and folders of scans.",
  arguments: [["<designs...>", "design folders"]],
  flags: FLAGS,
  examples: ["train my-design --from shipped --out model.json", "train boards/* --out model.json"],
  async run(flags, [designs]) {
    const { train } = await import("../../pipelines/training/train.js");
    const { model, warnings, changes = [] } = await train(designs, { ...flags, onProgress: console.error });
    warn(warnings);
    for (const change of changes) console.log(change);
    const { boards, defects, designs: names } = model.training;
    console.error(
      `Wrote ${flags.out}, from ${counted(boards, "scan")} of ${counted(names.length, "design")} with ${counted(defects, "defect")}.`,
    );
  },
});
