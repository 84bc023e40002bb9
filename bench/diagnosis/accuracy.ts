// The tables of docs/accuracy.md. Name the ones to make: sealed, large, left-out, magnitudes or field.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { group, mean } from "d3-array";
import { readModel } from "../../models/model-file.js";
import type { ViaRecord } from "../../pipelines/evaluation/via-records.js";
import { analyseExamples, loadScanSets } from "../../pipelines/training/examples.js";
import { reconstructOnBoard } from "../../src/diagnosis/reconstruct.js";
import { readBoard } from "../../src/formats/board/read.js";
import { readScan } from "../../src/formats/scan/read.js";
import { correlation } from "../../src/numerics/linalg/vector.js";
import { magnitudeScan } from "../../src/scan/background.js";
import { readingsOf } from "../../src/scan/readings.js";
import { printLeftOut } from "./left-out.js";
import { byItself, examplesOf, foldersIn, judged, printCalibration, printHeader, printRow } from "./scoring.js";

const shipped = await readModel();
const [boards, sealed] = [foldersIn("boards"), foldersIn("sealed")];

const FACES = { bench: "bottom", "bench-front": "top" };

/** Designs that neither the priors nor the classifier ever saw. */
async function sealedTable(): Promise<void> {
  const all: ViaRecord[] = [];
  printHeader("sealed designs");
  for (const [size, folders] of group(sealed, (folder) => (basename(folder).startsWith("fine") ? "fine" : "wider"))) {
    for (const [scans, face] of Object.entries(FACES)) {
      const lot = await examplesOf(folders, scans, shipped);
      const golden = await examplesOf(folders, scans, { ...shipped, golden: "golden", alone: true });
      for (const [way, examples] of Object.entries({ lot, golden, alone: lot.map(byItself) }))
        printRow(`${size} vias, ${face}, ${way}`, judged(examples, shipped));
      all.push(...judged(lot, shipped));
    }
  }
  printCalibration(all);
}

/** A design that is solved in tiles, and that the model never saw either. */
async function largeTable(): Promise<void> {
  printHeader("large design");
  for (const scans of Object.keys(FACES))
    printRow(scans, judged(await examplesOf(foldersIn("large"), scans, shipped), shipped));
}

/** The classifier never sees the design that it judges. The priors are the shipped ones, which saw them all. */
async function leftOutTable(): Promise<void> {
  const sets = await loadScanSets(boards, ["bench", "bench-front", "back", "front", "array"]);
  await printLeftOut(
    await analyseExamples(sets, { ...shipped, features: [], cellUnits: 0, onProgress: console.error }),
  );
}

async function magnitudeTable(): Promise<void> {
  printHeader("without phase");
  for (const [scans, face] of Object.entries(FACES))
    printRow(face, judged(await examplesOf(sealed, scans, { ...shipped, prepare: magnitudeScan }), shipped));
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

const TABLES = {
  sealed: sealedTable,
  large: largeTable,
  "left-out": leftOutTable,
  magnitudes: magnitudeTable,
  field: fieldTable,
};
for (const [name, table] of Object.entries(TABLES))
  if (process.argv.length === 2 || process.argv.includes(name)) await table();
