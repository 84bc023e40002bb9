import { readdirSync } from "node:fs";
import { mean, pairs } from "d3-array";
import type { ViaRule } from "../../models/model-file.js";
import { judge } from "../../pipelines/diagnosis/verdict.js";
import type { Rate } from "../../pipelines/evaluation/figures.js";
import { viaMetrics } from "../../pipelines/evaluation/via-metrics.js";
import { type ViaRecord, viaRecords } from "../../pipelines/evaluation/via-records.js";
import {
  analyseExamples,
  type Example,
  type ExampleOptions,
  loadScanSets,
  type UnitOptions,
} from "../../pipelines/training/examples.js";
import { INITIAL_LIMITS, type Limits } from "../../src/diagnosis/limits.js";
import { packagePath } from "../../src/runtime/package.js";

export const folderOf = (design: string): string => packagePath("datasets", "boards", design);

export function foldersIn(name: "boards" | "sealed" | "large"): string[] {
  return readdirSync(packagePath("datasets", name)).map((design) => packagePath("datasets", name, design));
}

/** Of the folders that have this scan set. */
export async function examplesOf(
  folders: readonly string[],
  scans: string,
  options: UnitOptions & Partial<ExampleOptions>,
): Promise<Example[]> {
  const sets = await loadScanSets(
    folders.filter((folder) => readdirSync(folder).includes(scans)),
    [scans],
  );
  return analyseExamples(sets, { features: [], cellUnits: 0, onProgress: console.error, ...options });
}

export function judged(
  examples: readonly Example[],
  { vias, limits = INITIAL_LIMITS }: { readonly vias: ViaRule; readonly limits?: Limits },
): ViaRecord[] {
  return examples.flatMap((example) =>
    viaRecords(
      { name: example.design, board: example.board },
      { ...example.unit, name: `${example.scans}/${example.unit.name}` },
      judge(example, { vias, limits }),
    ),
  );
}

export function byItself(example: Example): Example {
  return { ...example, ...example.alone, compared: undefined };
}

const COLUMNS = [
  "boards with an open via that pass",
  "good boards that pass",
  "good boards that fail",
  "open found",
  "cracks and voids found",
  "false alarms",
  "open called `sound`",
  "kind right",
];

export function printHeader(first: string): void {
  console.log(`\n| ${[first, ...COLUMNS].join(" | ")} |\n|${"---|".repeat(COLUMNS.length + 1)}`);
}

export function printRow(name: string, records: readonly ViaRecord[]): void {
  const { verdicts, recall, false_alarms_per_board, open_called_sound, kind_right } = viaMetrics(records, 1).overall;
  const percent = ({ value }: Rate): string => `${Math.round(100 * (value ?? 0))} %`;
  const counted = (rate: Rate): string => `${rate.count}/${rate.of}`;
  const cells = [
    ...[verdicts.open_passed, verdicts.good_passed, verdicts.good_failed, recall.open, recall.partial].map(counted),
    `${false_alarms_per_board.count} on ${false_alarms_per_board.of}`,
    counted(open_called_sound),
    percent(kind_right),
  ];
  console.log(`| ${[name, ...cells].join(" | ")} |`);
}

/** The share of the vias that are defective, in each range of scores. A hole that was never drilled cannot leak, and is left out. */
export function printCalibration(records: readonly ViaRecord[]): void {
  console.log("\n| score | vias | mean score | defective |\n|---|---|---|---|");
  for (const [low, high] of pairs([0, 0.02, 0.1, 0.5, 0.9, 1.01])) {
    const own = records.filter(({ score, truth }) => score >= low && score < high && truth !== "undrilled");
    const means = [mean(own, ({ score }) => score), mean(own, ({ truth }) => Number(truth !== null))];
    console.log(
      `| ${low} to ${Math.min(1, high)} | ${own.length} | ${means.map((each) => each?.toFixed(3)).join(" | ")} |`,
    );
  }
}
