import { readdirSync } from "node:fs";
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
import { packagePath } from "../../src/runtime/package.js";
import { componentsOf, type Scan } from "../../src/scan/scan.js";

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

export function judged(examples: readonly Example[], vias: ViaRule): ViaRecord[] {
  return examples.flatMap((example) =>
    viaRecords(
      { name: example.design, board: example.board },
      { ...example.unit, name: `${example.scans}/${example.unit.name}` },
      judge(example, { vias }),
    ),
  );
}

export function withoutPhase({ maps, warnings }: Scan): Scan {
  const sizes = (values: Float64Array): Float64Array =>
    values.map((value, i) => (i & 1 ? 0 : Math.hypot(value, values[i + 1])));
  return {
    maps: maps.map((map) => ({
      ...map,
      components: Object.fromEntries(componentsOf(map).map(([name, values]) => [name, sizes(values)])),
    })),
    hasPhase: false,
    warnings,
  };
}

const COLUMNS = [
  "boards with an open via that pass",
  "good boards that pass",
  "good boards that fail",
  "open found",
  "cracks and voids found",
  "false alarms per board",
  "open called `sound`",
  "sound called `untested`",
  "kind right",
];

export function printHeader(first: string): void {
  console.log(`\n| ${[first, ...COLUMNS].join(" | ")} |\n|${"---|".repeat(COLUMNS.length + 1)}`);
}

export function printRow(name: string, records: readonly ViaRecord[]): void {
  const { verdicts, recall, false_alarms_per_board, open_called_sound, sound_called_untested, kind_right } = viaMetrics(
    records,
    1,
  ).overall;
  const percent = ({ value }: Rate): string => `${Math.round(100 * (value ?? 0))} %`;
  const counted = (rate: Rate): string => `${rate.count}/${rate.of}`;
  const cells = [
    ...[verdicts.open_passed, verdicts.good_passed, verdicts.good_failed, recall.open, recall.partial].map(counted),
    false_alarms_per_board.value?.toFixed(2),
    counted(open_called_sound),
    ...[sound_called_untested, kind_right].map(percent),
  ];
  console.log(`| ${[name, ...cells].join(" | ")} |`);
}

/** Leaks that were not named, and sound vias that were. */
export function errorsIn(records: readonly ViaRecord[]): number {
  return records.filter(({ truth, status }) => truth !== "undrilled" && (truth !== null) !== (status === "defective"))
    .length;
}
