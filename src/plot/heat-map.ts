import { type Axis, axisTitle, extent } from "./axis.js";
import { type Frame, frameAxes, frameSvg, toPixel } from "./frame.js";
import { type Content, type Html, html } from "./html.js";
import { colourBar } from "./legend.js";
import type { Ramp } from "./palettes.js";
import { type Raster, rampImage } from "./png.js";

/** A NaN value leaves its cell blank. */
export interface HeatMap extends Raster {
  /** Each domain runs from the outer edge of the first cell to that of the last. Equal units give equal scales. */
  readonly x: Required<Axis>;
  readonly y: Required<Axis>;
  readonly colour: Axis;
  readonly ramp?: Ramp;
  /** SVG drawn over the cells. `toPixel` places a point given in the axes' units. */
  readonly overlay?: (toPixel: (x: number, y: number) => [number, number]) => Content;
}

const LONG_SIDE = 400;
const SHORTEST_SIDE = 60;

/** Cells as one embedded PNG, with axes and a colour bar. */
export function heatMap(map: HeatMap): Html {
  const { x, y, ramp = "sequential" } = map;
  const aspect = x.unit === y.unit ? (y.domain[1] - y.domain[0]) / (x.domain[1] - x.domain[0]) || 1 : 0.65;
  const side = (share: number): number => Math.max(SHORTEST_SIDE, Math.round(LONG_SIDE * Math.min(1, share)));
  const frame: Frame = { x, y, width: side(1 / aspect), height: side(aspect) };
  const domain = map.colour.domain ?? extent(map.values);
  const cells = html`<image width="${frame.width}" height="${frame.height}" preserveAspectRatio="none" href="${rampImage(map, domain, ramp)}"/>`;
  const content = [cells, map.overlay?.((u, v) => toPixel(frame, u, v)), frameAxes(frame)];
  return html`<div class="plot">${frameSvg(frame, axisTitle(map.colour), content, "heat-map")}${colourBar({ ...map.colour, domain }, ramp)}</div>`;
}
