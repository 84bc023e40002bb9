import type { ViaRule } from "../../models/model-file.js";
import { judge } from "../../pipelines/diagnosis/verdict.js";
import type { Rate } from "../../pipelines/evaluation/figures.js";
import { viaMetrics } from "../../pipelines/evaluation/via-metrics.js";
import { type ViaRecord, viaRecords } from "../../pipelines/evaluation/via-records.js";
import { analyseExamples, type Example, type ExampleOptions, loadScanSets } from "../../pipelines/training/examples.js";
import { type FitSettings, fitViaRule } from "../../pipelines/training/fit-model.js";
import { trainSchema } from "../../pipelines/training/train.js";
import { packagePath } from "../../src/runtime/package.js";

export const FIRST_FIVE = ["coupler", "filter", "iris-filter", "line", "slot-antenna"];
export const TRAINING = [...FIRST_FIVE, "back-slot", "bend", "divider", "wide-line"];
/** Kept out of the priors and of the shipped model. */
export const HELD_BACK = "post-filter";

export const folderOf = (design: string): string => packagePath("datasets", "boards", design);

export async function examplesOf(
  designs: readonly string[],
  scans: string,
  options: Partial<ExampleOptions> = {},
): Promise<Example[]> {
  const sets = await loadScanSets(designs.map(folderOf), [scans]);
  return analyseExamples(sets, { features: [], cellUnits: 0, onProgress: console.error, ...options });
}

export function judged(examples: readonly Example[], vias: ViaRule): ViaRecord[] {
  return examples.flatMap((example) =>
    viaRecords({ name: example.design, board: example.board }, example.unit, judge(example, { vias })),
  );
}

/** Returns what judges each example by a rule that was trained on the other designs' examples. */
export async function leftOut(
  training: readonly Example[],
  settings: Partial<FitSettings> = {},
): Promise<(examples: readonly Example[]) => ViaRecord[]> {
  const defaults = trainSchema.parse({ designs: ["any"] });
  const rules = new Map<string, ViaRule>();
  for (const held of new Set(training.map(({ design }) => design))) {
    rules.set(
      held,
      await fitViaRule(
        training.filter(({ design }) => design !== held),
        { ...defaults, ...settings },
      ),
    );
  }
  return (examples) =>
    [...rules].flatMap(([name, rule]) =>
      judged(
        examples.filter(({ design }) => design === name),
        rule,
      ),
    );
}

export function printHeader(first: string): void {
  const names = [
    first,
    "open found",
    "ring cracks found",
    "false alarms a board",
    "AUC",
    "open called `sound`",
    "sound called `untested`",
    "open pairs both named",
  ];
  console.log(`\n| ${names.join(" | ")} |\n|${"---|".repeat(names.length)}`);
}

export function printRow(name: string, records: readonly ViaRecord[]): void {
  const { recall, false_alarms_per_board, auc, open_called_sound, sound_called_untested, neighbours_both_named } =
    viaMetrics(records, 1).overall;
  const percent = ({ value }: Rate): string => `${Math.round(100 * (value ?? 0))} %`;
  const counted = (rate: Rate): string => `${rate.count}/${rate.of}`;
  const cells = [
    name,
    ...[recall.open, recall["ring-crack"]].map((rate) => `${counted(rate)} (${percent(rate)})`),
    false_alarms_per_board.value?.toFixed(2),
    auc.value?.toFixed(3),
    counted(open_called_sound),
    percent(sound_called_untested),
    counted(neighbours_both_named.open),
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
