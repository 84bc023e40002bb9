import { type Axis, axisTitle, formatNumber, ticks } from "./axis.js";
import { type Content, type Html, html } from "./html.js";
import { RAMPS, type Ramp } from "./palettes.js";

export function colourBar(axis: Required<Axis>, ramp: Ramp): Html {
  const [low, high] = axis.domain;
  const labels = ticks(low, high, 5).map((tick) => {
    const percent = (100 * (tick - low)) / (high - low || 1);
    return html`<span style="left:${percent.toFixed(2)}%">${formatNumber(tick)}</span>`;
  });
  const gradient = `background:linear-gradient(to right,${RAMPS[ramp].join(",")})`;
  return html`<div class="colour-bar"><div style="${gradient}">${labels}</div>${axisTitle(axis)}</div>`;
}

/** Each name follows its symbol, which is drawn in a box of 20 by 14 units about the origin. */
export function legend(entries: readonly { readonly name: string; readonly symbol: Content }[]): Html {
  const items = entries.map(({ name, symbol }) => html`<li><svg viewBox="-10 -7 20 14">${symbol}</svg>${name}</li>`);
  return html`<ul class="legend">${items}</ul>`;
}

export function swatch(colour: string): Html {
  return html`<rect x="-6" y="-6" width="12" height="12" fill="${colour}" stroke="#8a949e" stroke-width="0.5"/>`;
}
