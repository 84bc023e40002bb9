import { formatNumber } from "../../src/plot/axis.js";
import { lineChart } from "../../src/plot/charts.js";
import { type Html, html } from "../../src/plot/html.js";
import { validate } from "../../src/runtime/validate.js";
import { type Motion, motionSchema } from "../../src/sampling/route.js";
import { inColumnUnit } from "../../src/scan/axes.js";
import { geometryOf } from "../../src/scan/grid.js";
import { matchPoints } from "../../src/scan/match.js";
import type { Scan } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { SamplerOptions } from "../sample/options.js";
import { compareStrategies, type Sampling, type StrategyRun } from "../sample/sample.js";
import { levelMap } from "./canvas.js";
import { columns, facts, figure, paragraph, renderPage, section, table, warningList } from "./page.js";

const NAMES = { uncertainty: "Uncertainty", thesis: "Thesis", uniform: "Uniform grid" } as const;
const COLUMNS = [
  "Strategy",
  "Points",
  { label: "Time", unit: "s", digits: 0 },
  { label: "Error", unit: "dB", digits: 1 },
];

async function errorSection(runs: readonly StrategyRun[], { speed, dwell }: Motion): Promise<Html> {
  const chart = (key: "points" | "seconds", label: string, unit: string): Promise<Html> =>
    lineChart({
      x: { label, unit },
      y: { label: "Error", unit: "dB" },
      markers: true,
      series: runs.map(({ strategy, stages }) => ({
        name: NAMES[strategy],
        x: stages.map((stage) => stage[key]),
        y: stages.map(({ errorDb }) => errorDb ?? Number.NaN),
      })),
    });
  return section(
    "Error",
    paragraph(
      "Every strategy gets the same reconstruction, which is compared with the pool's own values. ",
      "The pool's noise therefore sets a floor.",
    ),
    columns(
      figure(await chart("points", "Points", ""), "Against the number of points."),
      figure(
        await chart("seconds", "Probe travel time", "s"),
        `Against time, at ${speed} mm or degrees a second with a stop of ${dwell} s. Each batch is one more trip.`,
      ),
    ),
  );
}

/**
 * The HTML page that sets a run of `sample`, made with `options`, beside the other strategies: the points of each over
 * the pool's field, and their error against points and time.
 */
export async function samplingReport(
  pool: Scan,
  sampling: Sampling,
  options: SamplerOptions,
  given: Partial<Motion> = {},
): Promise<string> {
  const motion = validate(motionSchema, given, "Correct the probe's speed or dwell.");
  const runs = compareStrategies(pool, sampling, options, motion);
  const own = runs.find((run) => run.sampling === sampling) ?? runs[0];
  const top = pool.maps[pool.maps.length - 1];
  const { estimatedErrorDb, batchEnds, scan } = own.sampling;
  const last = own.stages[own.stages.length - 1];
  const { surface } = geometryOf(top);
  const maps = runs.map((run) => {
    const places = Array.from(matchPoints(run.sampling.route, top), (point) =>
      surface.map(({ name, values }) => inColumnUnit(name, values[point])),
    );
    const plot = levelMap(top, (toPixel) =>
      places.map(([u, v]) => {
        const [x, y] = toPixel(u, v).map((pixel) => pixel.toFixed(1));
        return (
          !Number.isNaN(u) && html`<circle cx="${x}" cy="${y}" r="2.2" fill="#fff" stroke="#000" stroke-width="0.7"/>`
        );
      }),
    );
    return figure(plot, NAMES[run.strategy]);
  });
  const rows = runs.flatMap(({ strategy, stages }) =>
    stages.map(({ points, seconds, errorDb }) => [NAMES[strategy], points, seconds, errorDb ?? null]),
  );
  const body = [
    facts([
      ["Strategy", NAMES[own.strategy]],
      ["Points", `${last.points} of ${top.points.length / 3}`],
      ["Batches", batchEnds.length],
      ["Probe time", `${formatNumber(last.seconds, 0)} s`],
      estimatedErrorDb !== undefined && ["Estimated error", `${formatNumber(estimatedErrorDb, 1)} dB`],
    ]),
    warningList(scan.warnings),
    last.errorDb !== undefined && (await errorSection(runs, motion)),
    section("Chosen points", columns(...maps)),
    section("Figures", table(COLUMNS, rows)),
  ];
  return renderPage({ title: "Adaptive sampling", subtitle: `At ${formatFrequency(top.frequency)}`, body });
}
