// The tables of docs/accuracy.md. Name the ones to make: sealed, large, left-out, magnitudes, adapted, field, or tolerance FOLDER.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { group, mean, min, range } from "d3-array";
import { readModel } from "../../models/model-file.js";
import { adaptModel } from "../../pipelines/training/adapt.js";
import { analyseExamples, type Example, loadScanSets, type ScanSet } from "../../pipelines/training/examples.js";
import { leftOutPriors } from "../../pipelines/training/fit-priors.js";
import { fitViaRule } from "../../pipelines/training/fit-via-rule.js";
import { trainSchema } from "../../pipelines/training/train.js";
import { reconstructOnBoard } from "../../src/diagnosis/reconstruct.js";
import { readBoard } from "../../src/formats/board/read.js";
import { readScan } from "../../src/formats/scan/read.js";
import { correlation } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import { errorsIn, examplesOf, foldersIn, judged, printHeader, printRow, withoutPhase } from "./scoring.js";

const shipped = await readModel();
const [boards, sealed] = [foldersIn("boards"), foldersIn("sealed")];

/** Designs that neither the priors nor the classifier ever saw. */
async function sealedTable(): Promise<void> {
  const of = (scans: string, golden?: string): Promise<Example[]> => examplesOf(sealed, scans, { ...shipped, golden });
  printHeader("sealed designs");
  printRow("ideal", judged(await of("ideal"), shipped.vias));
  printRow("bench", judged([...(await of("bench")), ...(await of("bench-2"))], shipped.vias));
  printRow(
    "bench, with `--golden`",
    judged([...(await of("bench", "golden")), ...(await of("bench-2", "golden"))], shipped.vias),
  );
  printRow("bench, top face", judged(await of("bench-front"), shipped.vias));
}

/** A design that is solved in tiles, and that the model never saw either. */
async function largeTable(): Promise<void> {
  printHeader("large design");
  for (const scans of ["ideal", "bench", "bench-front"])
    printRow(scans, judged(await examplesOf(foldersIn("large"), scans, shipped), shipped.vias));
}

/** Neither the classifier nor the step that fits the priors sees the design that it judges. */
async function leftOutTable(): Promise<void> {
  const sets = ["ideal", "bench", "bench-front", "back", "front", "array"];
  const all: Example[] = [];
  const scanSets = await loadScanSets(boards, sets);
  const priorsWithout = await leftOutPriors(scanSets, console.error);
  for (const set of scanSets) {
    const options = { ...priorsWithout(set[0].name), features: [], cellUnits: 0, onProgress: console.error };
    all.push(...(await analyseExamples([set], options)));
  }
  const designs = [...new Set(all.map(({ design }) => design))].sort();
  const folds = [];
  for (const fold of range(6)) {
    const isHeld = ({ design }: Example): boolean => designs.indexOf(design) % 6 === fold;
    const rule = await fitViaRule(
      all.filter((example) => !isHeld(example)),
      trainSchema.parse({ designs }),
    );
    folds.push({ rule, held: all.filter(isHeld) });
  }
  printHeader("designs left out");
  for (const name of sets)
    printRow(
      name,
      folds.flatMap(({ rule, held }) =>
        judged(
          held.filter(({ scans }) => scans === name),
          rule,
        ),
      ),
    );
  const records = folds.flatMap(({ rule, held }) =>
    judged(
      held.filter(({ scans }) => /^(ideal|bench)$/.test(scans)),
      rule,
    ),
  );
  console.log("\n| kind of defect, on `ideal` and `bench` | found |\n|---|---|");
  for (const [kind, own] of group(records, ({ truth }) => truth))
    if (kind)
      console.log(`| \`${kind}\` | ${own.filter(({ status }) => status === "defective").length}/${own.length} |`);
  const bare = min(range(0, 1, 0.05), (limit) => errorsIn(judged(all, { kind: "limit", limit })));
  console.log(
    `\nMisses and false alarms: ${errorsIn(folds.flatMap(({ rule, held }) => judged(held, rule)))}, and ${bare} at the best bare threshold.`,
  );
}

async function magnitudeTable(): Promise<void> {
  printHeader("without phase");
  const plain = ["line", "iris-filter", "slot-antenna", "post-filter", "bend"];
  const rows = [
    ["back", boards.filter((folder) => plain.includes(basename(folder)))],
    ["ideal", sealed],
    ["bench", sealed],
  ] as const;
  for (const [scans, folders] of rows)
    printRow(scans, judged(await examplesOf(folders, scans, { ...shipped, prepare: withoutPhase }), shipped.vias));
}

/** Adapts to four boards of each sealed design, two of them sound, and judges its other boards. */
async function adaptedTable(): Promise<void> {
  const teaching = ["golden", "u02", "u01", "u03"];
  const errors = [0, 0];
  for (const [design, scans] of await loadScanSets(sealed, ["bench", "bench-front"])) {
    const part = (isTeaching: boolean): ScanSet[] => [
      [{ ...design, units: design.units.filter(({ name }) => teaching.includes(name) === isTeaching) }, scans],
    ];
    for (const [i, model] of [shipped, (await adaptModel(shipped, part(true))).model].entries()) {
      errors[i] += errorsIn(
        judged(await analyseExamples(part(false), { ...model, features: [], cellUnits: 0 }), model.vias),
      );
    }
  }
  console.log(`\nMisses and false alarms: ${errors[0]} with the shipped model, and ${errors[1]} once it is adapted.`);
}

async function fieldTable(): Promise<void> {
  console.log("\n| correlation at 0.75 mm | bottom | top |\n|---|---|---|");
  for (const folder of boards.filter((each) => readdirSync(each).includes("truth"))) {
    const board = await readBoard(join(folder, "board.json"));
    const means = [];
    for (const face of ["back", "front"]) {
      const figures = [];
      for (const name of readdirSync(join(folder, "truth")).filter((file) => file.includes(face))) {
        const truth = readingsOf((await readScan(join(folder, "truth", name))).maps[0]);
        const { maps } = await readScan(join(folder, face, name.replace(`-${face}`, "")));
        figures.push(correlation(reconstructOnBoard(board, maps[1])(truth.probes), truth.values));
      }
      means.push(mean(figures)?.toFixed(3));
    }
    console.log(`| ${basename(folder)} | ${means.join(" | ")} |`);
  }
}

/** `folder` is a design that datasets/fullwave/tolerance.py wrote. */
async function toleranceTable(folder: string): Promise<void> {
  const sets = await loadScanSets([folder]);
  console.log("\n| error and level | leaks named | false alarms | the sound board |\n|---|---|---|---|");
  for (const set of sets) {
    const records = judged(await analyseExamples([set], { ...shipped, features: [], cellUnits: 0 }), shipped.vias);
    const leaks = records.filter(({ truth }) => truth !== null && truth !== "undrilled");
    const named = (vias: typeof records): number => vias.filter(({ status }) => status === "defective").length;
    const sound = records.find(({ unit }) => unit.endsWith("u02"))?.verdict;
    console.log(
      `| ${set[1]} | ${named(leaks)}/${leaks.length} | ${named(records.filter(({ truth }) => truth === null))} | ${sound} |`,
    );
  }
}

const TABLES = {
  sealed: sealedTable,
  large: largeTable,
  "left-out": leftOutTable,
  magnitudes: magnitudeTable,
  adapted: adaptedTable,
  field: fieldTable,
};
for (const [name, table] of Object.entries(TABLES))
  if (process.argv.length === 2 || process.argv.includes(name)) await table();
if (process.argv[2] === "tolerance") await toleranceTable(process.argv[3]);
