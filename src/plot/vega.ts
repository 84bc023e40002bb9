import type { Config, TopLevelSpec } from "vega-lite";
import { FONT } from "./axis.js";
import { type Html, html, trusted } from "./html.js";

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
