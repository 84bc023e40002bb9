import type { CellFeature } from "../../../features/cell-table.js";
import type { Curve } from "../../../models/metrics/ranking.js";
import { extent, formatNumber } from "../../../src/plot/axis.js";
import { lineChart, renderChart, scatterChart } from "../../../src/plot/charts.js";
import { type Html, html } from "../../../src/plot/html.js";
import { COLOURS } from "../../../src/plot/palettes.js";
import type { CellMetrics, CellSample } from "../../evaluation/cell-metrics.js";
import { columns, figure } from "../blocks.js";
import { confusionTable } from "./confusion.js";

const FEATURE_TITLES: Readonly<Record<CellFeature, string>> = {
  variationX: "Variation of |Hx|",
  variationY: "Variation of |Hy|",
  variationLarger: "Larger variation",
  variationSmaller: "Smaller variation",
  material: "Material",
  clearance: "Clearance nearby",
  strip: "Narrow strip",
  connector: "Near a connector",
};

const CLASS_ORDER = [COLOURS.vermilion, COLOURS.sky, COLOURS.green, COLOURS.orange, COLOURS.purple, COLOURS.blue];

function classColour(name: string, index: number): string {
  return name === "background" ? "#6b757f" : CLASS_ORDER[index];
}

export function inPerCent(share: number | null): number | null {
  return share === null ? null : 100 * share;
}

/** Curves whose axes are both shares. */
export function shareChart(
  x: string,
  y: string,
  curves: readonly (Curve & { name: string; colour?: string })[],
  markers = false,
): Promise<Html> {
  const scaled = (values: readonly number[]): number[] => values.map((value) => 100 * value);
  return lineChart({
    x: { label: x, unit: "%", domain: [0, 100] },
    y: { label: y, unit: "%", domain: [0, 100] },
    series: curves.map((curve) => ({ ...curve, x: scaled(curve.x), y: scaled(curve.y) })),
    markers,
  });
}

/** One classifier's confusion matrix beside the ROC curve of each class. */
export async function cellResults(title: string, { confusion, classes }: CellMetrics): Promise<Html> {
  const names = classes.map(({ name }) => name);
  const curves = classes.flatMap(({ name, auc, roc }, c) =>
    auc === null ? [] : [{ ...roc, name: `${name} ${formatNumber(auc, 3)}`, colour: classColour(name, c) }],
  );
  return html`<h3>${title}</h3>${columns(
    figure(confusionTable(confusion, names, names), "Cells by true and by called class."),
    figure(
      await shareChart("False positive rate", "True positive rate", curves),
      "Each class against the rest, with its AUC.",
    ),
  )}`;
}

function parallelCoordinates({ features, classes }: CellSample): Promise<Html> {
  const ranges = features.map((_, j) => extent(classes.flatMap(({ rows }) => rows.map((row) => row[j]))));
  const titles = features.map((feature) => FEATURE_TITLES[feature]);
  const values = classes.flatMap(({ name, rows }) =>
    rows.flatMap((row, line) =>
      ranges.map(([low, high], j) => ({
        name,
        line,
        feature: titles[j],
        value: (100 * (row[j] - low)) / (high - low || 1),
      })),
    ),
  );
  const scale = { domain: classes.map(({ name }) => name), range: classes.map(({ name }, c) => classColour(name, c)) };
  return renderChart({
    width: 400,
    height: 260,
    data: { values },
    mark: { type: "line", strokeWidth: 1, opacity: 0.35 },
    encoding: {
      x: {
        field: "feature",
        type: "nominal",
        title: null,
        scale: { domain: titles, padding: 0.1 },
        axis: { grid: true, labelAngle: -25 },
      },
      y: { field: "value", type: "quantitative", title: "Place in the feature's range (%)" },
      color: { field: "name", type: "nominal", scale, legend: { title: null, symbolOpacity: 1, symbolStrokeWidth: 3 } },
      detail: { field: "line", type: "nominal" },
    },
  });
}

/** The sample's first two features, which are the field variations, against each other; then all of them. */
export async function featurePlots(sample: CellSample): Promise<Html> {
  const [x, y] = sample.features.map((feature) => ({ label: FEATURE_TITLES[feature], unit: "log₁₀, mean cell = 0" }));
  const series = sample.classes.map(({ name, rows }, c) => ({
    name,
    colour: classColour(name, c),
    x: rows.map((row) => row[0]),
    y: rows.map((row) => row[1]),
  }));
  return columns(
    figure(await scatterChart({ x, y, series }), "The field variation of a sample of each true class."),
    figure(await parallelCoordinates(sample), "The same cells in parallel coordinates, one line each."),
  );
}
