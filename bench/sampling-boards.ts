// What `diagnose` finds from a share of each scan's points, alone and in its lot, and how long the probe takes over them.
// A scan with dips counts its highest points as the raster. A chart is drawn if a file is named.
// Usage: npx tsx bench/sampling-boards.ts [--scans bench] [--shares 16,8,4,1] [--chart FILE.svg] DESIGN_FOLDER...
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { range } from "d3-array";
import { loadDesigns, type Unit } from "../datasets/design.js";
import { createDiagnoser } from "../pipelines/diagnosis/diagnoser.js";
import type { Diagnosis } from "../pipelines/diagnosis/result.js";
import { sample } from "../pipelines/sample/sample.js";
import { planJob, secondsOf } from "../pipelines/scan/job.js";
import { readScan } from "../src/formats/scan/read.js";
import { Travel } from "../src/instruments/travel.js";
import { lineChart } from "../src/plot/charts.js";
import { axisPositions } from "../src/sampling/axes.js";
import { selectPoints } from "../src/scan/select.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scans: { type: "string", default: "bench" },
    shares: { type: "string", default: "16,8,4,1" },
    chart: { type: "string" },
  },
});

function countsOf({ defects }: Unit, { verdict, vias }: Diagnosis): Record<string, number> {
  const called = vias.filter(({ status }) => status === "defective").map(({ id }) => id);
  const faults = defects.filter(({ kind }) => kind !== "undrilled");
  const open = faults.filter(({ kind }) => kind === "unplated" || kind === "half-barrel");
  const found = (some: Unit["defects"]): number => some.filter(({ via }) => called.includes(via)).length;
  return {
    boards: 1,
    open: open.length,
    found: found(open),
    partial: faults.length - open.length,
    "partial found": found(faults) - found(open),
    "false alarms": called.length - found(defects),
    good: Number(faults.length === 0),
    passed: Number(faults.length === 0 && verdict === "pass"),
    escapes: Number(open.length > 0 && verdict === "pass"),
  };
}

const shares = values.shares.split(",").map(Number);
const totals: Record<string, Record<string, number>> = {};
for (const { board, units } of await loadDesigns(positionals, values.scans)) {
  const pools = await Promise.all(units.map(({ scan }) => readScan(scan)));
  const all = axisPositions(pools[0].maps[0]);
  const surveyZ = all[0][2];
  const raster = range(all.length).filter((point) => all[point][2] === surveyZ);
  const { frequency } = pools[0].maps[0];
  const job = await planJob({
    board,
    points: pools[0].maps[0],
    frequencies: [frequency],
    motion: "simulated",
    analyser: "simulated",
    dwell: 0.05,
  });
  const travel = new Travel({ ...job.settings, coordinates: "cartesian", points: all, face: job.travel.face, surveyZ });
  for (const share of shares) {
    const budget = Math.floor(raster.length / share);
    const taken = pools.map((pool) => {
      if (share > 1) return sample(pool, { board, budget });
      const maps = pool.maps.map((map) => selectPoints(map, raster));
      return { scan: { ...pool, maps }, route: maps[0] };
    });
    const diagnoser = await createDiagnoser(board);
    for (const way of ["alone", "in a lot"]) {
      if (way !== "alone") diagnoser.learnLot(taken.map(({ scan }) => scan));
      const total = totals[`1/${share} ${way}`] ?? {};
      for (const [unit, { scan, route }] of taken.entries()) {
        const seconds = Math.round(secondsOf({ ...job, travel }, axisPositions(route)));
        for (const [key, count] of Object.entries({ ...countsOf(units[unit], diagnoser.diagnose(scan)), seconds }))
          total[key] = (total[key] ?? 0) + count;
      }
      totals[`1/${share} ${way}`] = total;
    }
  }
}
console.table(totals);

if (values.chart) {
  const series = ["alone", "in a lot"].flatMap((way) => {
    const rows = shares.map((share) => totals[`1/${share} ${way}`]);
    const x = rows.map(({ seconds, boards }) => seconds / boards);
    return [
      { name: `open, ${way}`, x, y: rows.map((row) => (100 * row.found) / row.open) },
      { name: `partial, ${way}`, x, y: rows.map((row) => (100 * row["partial found"]) / row.partial) },
    ];
  });
  const axes = {
    x: { label: "Scan time of a board", unit: "s" },
    y: { label: "Defective vias found", unit: "%", domain: [0, 100] },
  } as const;
  const chart = String(await lineChart({ ...axes, series, markers: true, width: 480 }));
  const svg = chart
    .slice(chart.indexOf("<svg"), chart.lastIndexOf("</div>"))
    .replace(/ (role|aria-[a-z]+)="[^"]*"/g, "")
    .replace(">", "><title>Defective vias found, against scan time</title>");
  writeFileSync(values.chart, `${svg}\n`);
}
