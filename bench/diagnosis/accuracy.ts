// The tables of docs/accuracy.md. With `--misplaced`, also the slow row of registered boards.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Design } from "../../datasets/design.js";
import { readModel } from "../../models/model-file.js";
import type { Example } from "../../pipelines/training/examples.js";
import { centreOfBoard, turned } from "../../src/diagnosis/aperture/placement.js";
import { reconstructOnBoard } from "../../src/diagnosis/aperture/reconstruct.js";
import { readBoard } from "../../src/formats/board/read.js";
import { readScan } from "../../src/formats/scan/read.js";
import { correlation } from "../../src/numerics/linalg/vector.js";
import { seededRandom } from "../../src/numerics/random.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Scan } from "../../src/scan/scan.js";
import { turnedScan } from "../../test/support/designs.js";
import {
  examplesOf,
  FIRST_FIVE,
  folderOf,
  HELD_BACK,
  judged,
  leftOut,
  printHeader,
  printRow,
  TRAINING,
} from "./scoring.js";

const random = seededRandom(1);

/** Off by up to 1.5 mm each way, 1° and 0.3 mm in height. */
function misplaced(scan: Scan, { board }: Design): Scan {
  const [x, y, angle, z] = [0.0015, 0.0015, Math.PI / 180, 0.0003].map((most) => most * (2 * random() - 1));
  const centre = centreOfBoard(board);
  const swung = turned(centre, angle);
  return turnedScan(scan, angle, [x + centre[0] - swung[0], y + centre[1] - swung[1], z]);
}

const all = [...TRAINING, HELD_BACK];
const rows = new Map<string, Example[]>([
  ["`back`", await examplesOf(all, "back")],
  ["`back` with `--golden`", await examplesOf(all, "back", { golden: "golden" })],
  ["`front`", await examplesOf(all, "front")],
  ["`array`", await examplesOf(all, "array")],
]);
const training = ["`back`", "`front`", "`array`"].flatMap((name) => rows.get(name) ?? []);
if (process.argv.includes("--misplaced")) {
  rows.set(
    "`back`, misplaced, with `--register`",
    await examplesOf(FIRST_FIVE, "back", { register: true, prepare: misplaced }),
  );
}

const within = (designs: readonly string[], examples: readonly Example[]): Example[] =>
  examples.filter(({ design }) => designs.includes(design));
const unseen = await leftOut(within(TRAINING, training));
const shipped = await readModel();
for (const [title, designs] of [
  ["first five designs", FIRST_FIVE],
  ["four more designs", TRAINING.slice(FIRST_FIVE.length)],
  [`${HELD_BACK}, shipped model`, [HELD_BACK]],
] as const) {
  printHeader(title);
  for (const [name, examples] of rows) {
    const chosen = within(designs, examples);
    if (chosen.length > 0) printRow(name, designs[0] === HELD_BACK ? judged(chosen, shipped.vias) : unseen(chosen));
  }
}

console.log("\n| correlation at 0.75 mm | bottom | top |\n|---|---|---|");
for (const design of all) {
  const folder = folderOf(design);
  const board = await readBoard(join(folder, "board.json"));
  const means = [];
  for (const face of ["back", "front"]) {
    const figures = [];
    for (const name of readdirSync(join(folder, "truth")).filter((file) => file.includes(face))) {
      const truth = readingsOf((await readScan(join(folder, "truth", name))).maps[0]);
      const { maps } = await readScan(join(folder, face, name.replace(`-${face}`, "")));
      figures.push(correlation(reconstructOnBoard(board, maps[1])(truth.probes), truth.values));
    }
    means.push((figures.reduce((a, b) => a + b) / figures.length).toFixed(3));
  }
  console.log(`| ${design} | ${means.join(" | ")} |`);
}
