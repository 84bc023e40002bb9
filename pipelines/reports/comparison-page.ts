import { least, range } from "d3-array";
import { toDegrees } from "../../src/numerics/units.js";
import { lineChart, type Series } from "../../src/plot/charts.js";
import type { Content } from "../../src/plot/html.js";
import { polarChart } from "../../src/plot/polar.js";
import { subtractBackground } from "../../src/scan/background.js";
import { magnitudesOf, strongest } from "../../src/scan/hot-spots.js";
import type { FieldMap } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { Comparison } from "../results/comparison.js";
import { type Canvas, canvasOf, levelsDb, paintLevels } from "./canvas.js";
import { columns, figure, paragraph, renderPage, section, table, warningList } from "./page.js";

const MOST_FREQUENCIES_SHOWN = 4;
const LEVEL = { label: "Level", unit: "dB", domain: [-60, 0] } as const;

/** The first, the reference and their differences: a level at each point, in dB relative to the highest of all. */
type Curves = readonly (readonly [name: string, levels: Float64Array])[];

/** A cut lists the points that it passes, each with its place along the chart's axis. */
function seriesAlong(curves: Curves, cut: readonly { point: number; place: number }[]): Series[] {
  return curves.map(([name, levels]) => ({
    name,
    x: cut.map(({ place }) => place),
    y: cut.map(({ point }) => Math.max(LEVEL.domain[0], levels[point] ?? Number.NaN)),
  }));
}

/** Polar cuts through the reference's peak and across it, each joined to its other half where there is one. */
function polarCuts({ points }: FieldMap, curves: Curves, peak: number): Content[] {
  const all = range(points.length / 3);
  const [thetas, phis] = [1, 2].map((axis) => all.map((point) => toDegrees(points[3 * point + axis])));
  const apart = (a: number, b: number): number => Math.abs(((a - b + 540) % 360) - 180);
  const across = least([phis[peak], ...phis], (phi) => apart(phi, phis[peak] + 90)) as number;
  return [...new Set([phis[peak], across])].map((own) => {
    const cut = all.flatMap((point) => {
      if (apart(phis[point], own) < 1e-6) return { point, place: thetas[point] };
      return apart(phis[point], own + 180) < 1e-6 ? { point, place: -thetas[point] } : [];
    });
    cut.sort((a, b) => a.place - b.place);
    const series = seriesAlong(curves, cut);
    return figure(polarChart({ angleLabel: "θ", radius: LEVEL, series }), `The cut at φ = ${own}°.`);
  });
}

/** The row and the column of the canvas that hold the reference's peak. */
function lineCuts(canvas: Canvas, curves: Curves, peak: number): Promise<Content[]> {
  const cell = Math.max(0, canvas.pointAt.indexOf(peak));
  const cuts = [
    { axis: canvas.x, count: canvas.columns, first: cell - (cell % canvas.columns), stride: 1 },
    { axis: canvas.y, count: canvas.rows, first: cell % canvas.columns, stride: canvas.columns },
  ];
  const figures = cuts
    .filter(({ count }) => count > 1)
    .map(async ({ axis, count, first, stride }) => {
      const [low, high] = axis.domain;
      const cut = range(count).map((i) => ({
        point: canvas.pointAt[first + i * stride],
        place: low + ((i + 0.5) * (high - low)) / count,
      }));
      const chart = await lineChart({ x: axis, y: LEVEL, series: seriesAlong(curves, cut) });
      return figure(chart, `Along ${axis.label}, through the reference's peak.`);
    });
  return Promise.all(figures);
}

async function frequencySection(
  names: readonly string[],
  kind: Comparison["kind"],
  pair: readonly FieldMap[],
): Promise<Content> {
  const [first, reference] = pair.map((map) => ({ maps: [map], hasPhase: true, warnings: [] }));
  // The first is the one that is scaled, so it is the background.
  const differences = [false, true].map((align) => subtractBackground(reference, first, align).maps[0]);
  const magnitudes = [...pair, ...differences].map((map) => magnitudesOf(map));
  const top = Math.max(...magnitudes.map((values) => values[strongest(values)]));
  const peak = strongest(magnitudes[1]);
  const curves = [names[0], `${names[1]} (reference)`, "Difference", "Difference, fitted"].map(
    (name, i) => [name, levelsDb(magnitudes[i], top)] as const,
  );
  const canvas = canvasOf(pair[1], peak);
  const cuts = kind === "pattern" ? polarCuts(pair[1], curves, peak) : await lineCuts(canvas, curves, peak);
  const maps = curves
    .slice(1)
    .map(([name, levels]) => figure(paintLevels(canvas, levels, "Level"), `${name}.${canvas.note}`));
  return section(formatFrequency(pair[1].frequency), columns(...cuts), columns(...maps));
}

/** The page of `compare`. `pairs` holds the first map and the reference at each frequency of the comparison. */
export async function comparisonPage(
  names: readonly string[],
  comparison: Comparison,
  pairs: readonly FieldMap[][],
): Promise<string> {
  const { kind, frequencies, warnings } = comparison;
  const worst = [...frequencies.keys()]
    .sort((a, b) => frequencies[b].error_db - frequencies[a].error_db)
    .slice(0, MOST_FREQUENCIES_SHOWN);
  const heads = [
    "Frequency",
    "Points",
    ...["Error", "Fitted error", "Fitted gain"].map((label) => ({ label, unit: "dB", digits: 2 })),
    { label: "Fitted phase", unit: "°", digits: 1 },
    { label: "Correlation", digits: 5 },
  ];
  const rows = frequencies.map((row) => [
    { content: formatFrequency(row.frequency_hz), sortBy: row.frequency_hz },
    ...[row.points, row.error_db, row.fitted_error_db, row.gain_db, row.phase_deg, row.correlation],
  ]);
  const body = [
    warningList(warnings),
    section(
      "Error",
      table(heads, rows),
      paragraph(
        "The fitted error is what remains after the first is multiplied by the best complex constant.",
        worst.length < pairs.length && " The plots show the frequencies with the largest errors.",
      ),
    ),
    await Promise.all(pairs.filter((_, i) => worst.includes(i)).map((pair) => frequencySection(names, kind, pair))),
  ];
  return renderPage({
    title: `${names[0]} against ${names[1]}`,
    subtitle: `Two ${kind}s, at the positions that they share.`,
    body,
  });
}
