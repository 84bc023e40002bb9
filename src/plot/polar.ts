import { DEGREE } from "../numerics/units.js";
import { type Axis, axisTitle, formatNumber, ticks } from "./axis.js";
import { DASHES, type Series, seriesColour } from "./charts.js";
import { type Html, html } from "./html.js";
import { legend } from "./legend.js";

export interface PolarChart {
  /** The angle's name, such as "θ". Zero points up and angles grow clockwise. */
  readonly angleLabel: string;
  /** Values below the domain are drawn at the centre. */
  readonly radius: Required<Axis>;
  /** x is the angle in degrees and y the radius. */
  readonly series: readonly Series[];
  /** Sectors to grey out, each clockwise from its first angle to its second, which is the larger. */
  readonly shaded?: readonly (readonly [fromDeg: number, toDeg: number])[];
}

const RADIUS = 150;

function at(degrees: number, radius: number): [string, string] {
  const angle = degrees * DEGREE;
  return [(radius * Math.sin(angle)).toFixed(1), (-radius * Math.cos(angle)).toFixed(1)];
}

/** Two arcs of half the sweep each, as one SVG arc cannot make a full turn. */
function sector([from, to]: readonly [number, number]): Html {
  const arcTo = (degrees: number): string => `A${RADIUS} ${RADIUS} 0 0 1 ${at(degrees, RADIUS).join(" ")}`;
  const path = `M0 0L${at(from, RADIUS).join(" ")}${arcTo((from + to) / 2)}${arcTo(to)}Z`;
  return html`<path d="${path}" fill="#8a949e" fill-opacity="0.2"/>`;
}

/** Drawn directly, as Vega-Lite has no polar line mark. */
export function polarChart({ angleLabel, radius, series, shaded = [] }: PolarChart): Html {
  const [low, high] = radius.domain;
  const reach = (value: number): number => RADIUS * Math.min(1, Math.max(0, (value - low) / (high - low || 1)));
  const levels = ticks(low, high, 4).filter((tick) => tick > low);
  const spokes = Array.from({ length: 12 }, (_, i) => {
    const [x, y] = at(30 * i, RADIUS + 19);
    const label = formatNumber(i <= 6 ? 30 * i : 30 * i - 360);
    return html`<path class="grid" d="M0 0L${at(30 * i, RADIUS).join(" ")}"/><text x="${x}" y="${y}" dy="4">${label}°</text>`;
  });
  const line = (path: string, index: number): Html =>
    html`<path d="${path}" fill="none" stroke-width="2" stroke-linejoin="round"
 stroke="${seriesColour(series[index], index)}" stroke-dasharray="${DASHES[index % DASHES.length].join(" ")}"/>`;
  const curves = series.map(({ x, y }, index) => {
    const steps = Array.from(x, (angle, i) =>
      Number.isNaN(y[i]) ? "" : `${i === 0 || Number.isNaN(y[i - 1]) ? "M" : "L"}${at(angle, reach(y[i])).join(" ")}`,
    );
    return line(steps.join(""), index);
  });
  const title = `${axisTitle(radius)} against ${angleLabel} (°)`;
  return html`<div class="plot">${series.length > 1 && legend(series.map(({ name }, i) => ({ name, symbol: line("M-10 0H10", i) })))}
<svg viewBox="-195 -182 390 386" width="390" role="img" aria-label="${title}">${shaded.map(sector)}
<g class="axes" text-anchor="middle">
${levels.map((tick) => html`<circle class="grid" r="${reach(tick)}"/>`)}${spokes}<circle r="${RADIUS}"/>
${levels.map((tick) => html`<text x="3" y="${13 - reach(tick)}" text-anchor="start">${formatNumber(tick)}</text>`)}
<text y="197">${title}</text></g>${curves}</svg></div>`;
}
