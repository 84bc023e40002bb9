// What `diagnose` finds from a third of each `back` scan, against the whole scan. The shipped model was trained on the
// whole scans of the bundled designs, so this compares ways of sampling and says nothing of accuracy on a new design.
// Usage: npx tsx bench/sampling-boards.ts [DESIGN_FOLDER...]
import { readdirSync } from "node:fs";
import { loadDesigns } from "../datasets/design.js";
import { createDiagnoser } from "../pipelines/diagnosis/diagnoser.js";
import { sample } from "../pipelines/sample/sample.js";
import { readScan } from "../src/formats/scan/read.js";
import { packagePath } from "../src/runtime/package.js";
import { replayScanner } from "../src/sampling/candidates.js";

const bundled = readdirSync(packagePath("datasets", "boards"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => packagePath("datasets", "boards", name))
  .filter((folder) => readdirSync(folder).includes("back"));
const totals: Record<string, Record<string, number>> = {};

for (const { name, board, units } of await loadDesigns(process.argv.length > 2 ? process.argv.slice(2) : bundled)) {
  const scans = await Promise.all(units.map(({ scan }) => readScan(scan)));
  const budget = Math.floor(scans[0].maps[0].points.length / 3 / 3);
  const diagnoser = await createDiagnoser(board);
  for (const way of ["whole", "uncertainty", "uniform"] as const) {
    // These two strategies read no values, so every unit of a design gets the same points.
    const route = way === "whole" ? scans[0].maps[0] : sample(scans[0], { board, budget, strategy: way }).route;
    const counts = {
      open: 0,
      "open found": 0,
      cracks: 0,
      "cracks found": 0,
      "false alarms": 0,
      untested: 0,
      inconclusive: 0,
    };
    scans.forEach((scan, unit) => {
      const { verdict, vias } = diagnoser.diagnose({ ...scan, maps: replayScanner(scan.maps)(route) });
      counts.inconclusive += Number(verdict === "inconclusive");
      for (const { id, status } of vias) {
        const kind = units[unit].defects.find(({ via }) => via === id)?.kind;
        const group = kind === "ring-crack" ? "cracks" : "open";
        if (kind) counts[group]++;
        if (status === "defective") counts[kind ? (`${group} found` as const) : "false alarms"]++;
        if (status === "untested") counts.untested++;
      }
    });
    console.error(name, way, JSON.stringify(counts));
    totals[way] = Object.fromEntries(Object.entries(counts).map(([key, n]) => [key, n + (totals[way]?.[key] ?? 0)]));
  }
}
console.table(totals);
