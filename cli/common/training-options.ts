import { InvalidArgumentError } from "commander";
import { BOARD_METHODS } from "../../src/em/methods.js";
import { parsePositive, parseWhole } from "./arguments.js";
import { under } from "./flags.js";

export const CLASSIFIER_NAMES = ["knn", "svm", "mlp"] as const;

/** A list with commas, of any names or of some of `choices`. */
export function listOf<Name extends string = string>(choices?: readonly Name[]): (text: string) => NoInfer<Name>[] {
  return (text) => {
    const names = text.split(",").map((name) => name.trim() as Name);
    if (choices && names.some((name) => !choices.includes(name))) {
      throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
    }
    return names;
  };
}

/** The flags that `train` and `evaluate` share. */
export const TRAINING_FLAGS = under("Training:", {
  features: ["--features <set>", "of each via (default: sources)", ["sources", "thesis", "both"], { exact: true }],
  method: ["--method <name>", "of reconstruction (default: aperture)", BOARD_METHODS, { exact: true }],
  soundOnly: ["--sound-only", "learn from the sound vias alone; no defect is needed"],
  falseAlarms: [
    "--false-alarms <rate>",
    "sound vias called defective, a board, which sets the threshold",
    parsePositive,
  ],
  seed: ["--seed <n>", "for every random choice (default: 1)", parseWhole],
});
