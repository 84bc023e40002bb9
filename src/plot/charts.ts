import type { Config, TopLevelSpec } from "vega-lite";
import { type Axis, axisTitle, FONT } from "./axis.js";
import { type Html, html, trusted } from "./html.js";
import { SERIES_COLOURS } from "./palettes.js";

const HOUSE_STYLE: Config = {
  font: FONT,
  aria: false,
  view: { stroke: "#c5ccd3" },
  axis: { labelFontSize: 12, titleFontSize: 13, titleFontWeight: "normal", gridColor: "#e6eaee" },
  legend: { orient: "top", columns: 3, labelFontSize: 12, labelLimit: 220, titleFontWeight: "normal" },
};

/** Draws a Vega-Lite chart as SVG. Users' names belong in its data and titles, never in a field name or expression. */
export async function renderChart(spec: TopLevelSpec): Promise<Html> {
  // Vega is slow to load, so only a page with a chart pays for it.
  const [vega, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  const view = new vega.View(vega.parse(compile(spec, { config: HOUSE_STYLE }).spec), { renderer: "none" });
  try {
    return html`<div class="plot">${trusted(await view.toSVG())}</div>`;
  } finally {
    view.finalize();
  }
}

/** Points (x[i], y[i]) in drawing order. A value that is not finite leaves a gap. */
export interface Series {
  readonly name: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly colour?: string;
}

export interface ChartAxis extends Axis {
  readonly log?: boolean;
}

export interface Chart {
  readonly x: ChartAxis;
  readonly y: ChartAxis;
  /** A legend appears from two series on. */
  readonly series: readonly Series[];
  /** Of the plotting area, in pixels. */
  readonly width?: number;
  readonly height?: number;
}

/** Series differ in dash or shape as well as colour, for print. */
export const DASHES = [
  [1, 0],
  [7, 3],
  [2, 2],
  [8, 3, 2, 3],
];

export function seriesColour(series: Pick<Series, "colour">, index: number): string {
  return series.colour ?? SERIES_COLOURS[index % SERIES_COLOURS.length];
}

function position(field: string, axis: ChartAxis): object {
  const scale = { ...(axis.log ? { type: "log" } : { zero: false }), ...(axis.domain && { domain: axis.domain }) };
  return { field, type: "quantitative", title: axisTitle(axis), scale, axis: { tickCount: 6 } };
}

function draw(chart: Chart, kind: "line" | "point", markers: boolean): Promise<Html> {
  const drawable = (value: number, axis: ChartAxis): number | null =>
    Number.isFinite(value) && (value > 0 || !axis.log) ? value : null;
  const values = chart.series.flatMap(({ name, x, y }) =>
    Array.from(x, (value, order) => ({ name, order, x: drawable(value, chart.x), y: drawable(y[order], chart.y) })),
  );
  const domain = chart.series.map(({ name }) => name);
  const bySeries = (scale: object): object => ({
    field: "name",
    type: "nominal",
    scale: { domain, ...scale },
    legend: domain.length > 1 ? { title: null } : null,
  });
  const shared = {
    x: position("x", chart.x),
    y: position("y", chart.y),
    color: bySeries({ range: chart.series.map(seriesColour) }),
  };
  return renderChart({
    width: chart.width ?? 400,
    height: chart.height ?? 260,
    data: { values },
    ...(kind === "line"
      ? {
          mark: { type: "line", clip: true, point: markers },
          encoding: { ...shared, strokeDash: bySeries({ range: DASHES }), order: { field: "order" } },
        }
      : { mark: { type: "point", clip: true, filled: true, size: 30 }, encoding: { ...shared, shape: bySeries({}) } }),
  });
}

export function lineChart(chart: Chart & { readonly markers?: boolean }): Promise<Html> {
  return draw(chart, "line", chart.markers ?? false);
}

/** Each point is an SVG element: thin a cloud to a few thousand first. */
export function scatterChart(chart: Chart): Promise<Html> {
  return draw(chart, "point", false);
}
