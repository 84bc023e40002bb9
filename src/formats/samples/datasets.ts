import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { firstFew, quoted } from "../../runtime/words.js";
import type { Source } from "./samples.js";

/** Which of a file's sheets, configurations or sets of cuts the option `dataset` picks: by name, or by number from 1. */
export function chosenDataset(names: readonly string[], { file, options: { dataset } }: Source): number | undefined {
  if (dataset === undefined) return undefined;
  const named = names.findIndex((name) => name.toLowerCase() === dataset.toLowerCase());
  const index = named < 0 ? Number(dataset) - 1 : named;
  if (index in names) return index;
  const remedy = `Give ${option("dataset")} one of ${firstFew(names.map(quoted), 12)}.`;
  throw new InputError(`there is no dataset ${quoted(dataset)}`, remedy, { file });
}
