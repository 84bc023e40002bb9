import { join } from "node:path";
import { outOf } from "../../pipelines/evaluation/figures.js";
import type { EvaluationMetrics } from "../../pipelines/evaluation/metrics.js";
import type { ThesisMetrics } from "../../pipelines/evaluation/thesis.js";
import { defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { CLASSIFIER_NAMES, listOf, TRAINING_FLAGS } from "../common/training-options.js";

function summary(metrics: EvaluationMetrics | ThesisMetrics): string[] {
  const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;
  if (metrics.protocol === "thesis") {
    return metrics.classifiers.map(
      ({ name, random_split: split, by_design }) =>
        `${name}: accuracy ${percent(split.accuracy)}, always background ${percent(split.always_background)}, ` +
        `balanced ${percent(split.balanced_accuracy)}${by_design ? `, by design ${percent(by_design.accuracy)}` : ""}`,
    );
  }
  return metrics.classifiers.map(
    ({ name, vias: { overall } }) =>
      `${name}: defective boards passed ${outOf(overall.verdicts.defective_passed)} (${outOf(overall.verdicts.open_passed)} with an open via), ` +
      `good boards failed ${outOf(overall.verdicts.good_failed)}, inconclusive ${outOf(overall.verdicts.inconclusive)}\n` +
      `${name}: open vias found ${outOf(overall.recall.open)}, cracks and voids ${outOf(overall.recall.partial)}, ` +
      `false alarms ${overall.false_alarms_per_board.count} on ${overall.boards} boards, AUC ${overall.auc.value?.toFixed(3) ?? "none"}`,
  );
}

const FLAGS = {
  out: required("--out <folder>", "for metrics.json and index.html"),
  model: ["--model <file>", "judge this model, or the shipped one, instead of training"],
  scans: ["--scans <folder>", "of scans to judge in each design, or several with commas (default: back)", listOf()],
  holdOut: [
    "--hold-out <units>",
    "judge these boards alone, with commas; without --model, train on the others",
    listOf(),
  ],
  from: ["--from <model>", "with --hold-out: adapt this model, or the shipped one, to the other boards"],
  trainScans: ["--train-scans <folders>", "the folders of scans to train on (default: all but truth)", listOf()],
  classifiers: ["--classifier <kinds>", "to compare, with commas (default: knn,svm)", listOf(CLASSIFIER_NAMES)],
  golden: ["--golden [unit]", "compare each scan with this sound unit of its design", String, { preset: "golden" }],
  alone: ["--alone", "judge each board by itself, and not against the others of its design"],
  register: ["--register", "refine each board's offset and turn, as diagnose does with it"],
  protocol: [
    "--protocol <name>",
    "thesis: a random split of one board's cells (default: by-design)",
    ["by-design", "thesis"],
    { exact: true },
  ],
  ...TRAINING_FLAGS,
} as const;

export const register = defineCommand({
  name: "evaluate",
  summary: "measure the diagnosis on labelled boards",
  description: "Measure the diagnosis on design folders: each with a model trained on the others, or all with --model.",
  arguments: [["<designs...>", "design folders"]],
  flags: FLAGS,
  examples: [
    "evaluate boards/* --out report",
    "evaluate boards/new --model shipped --scans front,back --out report",
    "evaluate my-design --from shipped --hold-out u05,u06 --out report",
  ],
  async run(flags, [designs]) {
    const { evaluate } = await import("../../pipelines/training/evaluate.js");
    const metrics = await evaluate(designs, { ...flags, onProgress: console.error });
    warn(metrics.warnings);
    console.log(summary(metrics).join("\n"));
    console.error(`The report is ${join(flags.out, "index.html")}`);
  },
});
