import { type Command, InvalidArgumentError, Option } from "commander";
import { BOARD_METHODS } from "../../src/em/methods.js";
import { parsePositive, parseWhole } from "./arguments.js";

export const CLASSIFIER_NAMES = ["knn", "svm", "mlp"];

/** A list with commas, of any names or of some of `choices`. */
export function listOf(choices?: readonly string[]): (text: string) => string[] {
  return (text) => {
    const names = text.split(",").map((name) => name.trim());
    if (choices && names.some((name) => !choices.includes(name))) {
      throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
    }
    return names;
  };
}

/** The flags that `train` and `evaluate` share. */
export function addTrainingOptions(command: Command): Command {
  return command
    .optionsGroup("Training:")
    .addOption(new Option("--features <set>", "of each via (default: sources)").choices(["sources", "thesis", "both"]))
    .addOption(new Option("--method <name>", "of reconstruction (default: aperture)").choices(BOARD_METHODS))
    .option("--sound-only", "learn from the sound vias alone; no defect is needed")
    .option("--false-alarms <rate>", "sound vias called defective, a board, which sets the threshold", parsePositive)
    .option("--seed <n>", "for every random choice (default: 1)", parseWhole);
}
