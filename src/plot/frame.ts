import { type Axis, axisTitle, formatNumber, ticks } from "./axis.js";
import { type Content, type Html, html } from "./html.js";

/** A plotting area of `width` by `height` pixels, whose top left corner is the origin. */
export interface Frame {
  readonly x: Required<Axis>;
  readonly y: Required<Axis>;
  readonly width: number;
  readonly height: number;
}

export const PORT_COLOURS = { driven: "#c2182b", other: "#1a7f4b" } as const;
export const MARGIN = { left: 54, right: 14, top: 8, bottom: 42 } as const;

/** The SVG view box that holds the area and its axes. */
export function viewBox({ width, height }: Frame): string {
  const { left, right, top, bottom } = MARGIN;
  return `${-left} ${-top} ${width + left + right} ${height + top + bottom}`;
}

/** An SVG element of a frame's own size. `content` is in its pixels, and includes `frameAxes`. */
export function frameSvg(frame: Frame, label: string, content: Content, className?: string): Html {
  return html`<svg${className && html` class="${className}"`} viewBox="${viewBox(frame)}" width="${frame.width + MARGIN.left + MARGIN.right}" role="img" aria-label="${label}">${content}</svg>`;
}

/** The pixel of a point in the axes' units. */
export function toPixel(frame: Frame, x: number, y: number): [number, number] {
  const share = (value: number, [low, high]: readonly [number, number]): number => (value - low) / (high - low || 1);
  return [share(x, frame.x.domain) * frame.width, (1 - share(y, frame.y.domain)) * frame.height];
}

/** The border, ticks and titles, as SVG. */
export function frameAxes(frame: Frame): Html {
  const { x, y, width, height } = frame;
  const across = ticks(Math.min(...x.domain), Math.max(...x.domain), Math.max(2, width / 70)).map((tick) => {
    const at = toPixel(frame, tick, 0)[0].toFixed(1);
    return html`<path d="M${at} ${height}v5"/><text x="${at}" y="${height + 18}">${formatNumber(tick)}</text>`;
  });
  const up = ticks(...y.domain, Math.max(2, height / 50)).map((tick) => {
    const at = toPixel(frame, 0, tick)[1].toFixed(1);
    return html`<path d="M0 ${at}h-5"/><text x="-8" y="${at}" dy="4" text-anchor="end">${formatNumber(tick)}</text>`;
  });
  return html`<g class="axes" text-anchor="middle"><path d="M0 0H${width}V${height}H0Z"/>${across}${up}
<text x="${width / 2}" y="${height + 36}">${axisTitle(x)}</text>
<text transform="translate(-41 ${height / 2}) rotate(-90)">${axisTitle(y)}</text></g>`;
}

/** The line across a feed, in mm. */
export interface PortMark {
  readonly name: string;
  readonly from: readonly [x: number, y: number];
  readonly to: readonly [x: number, y: number];
}

/** A port's bar along an SVG path in pixels, with a halo that shows on any colour. */
export function portSymbol(path: string, driven: boolean): Html {
  return html`<g class="port" stroke-linecap="round"><path d="${path}" stroke="#fff" stroke-width="7"/>
<path d="${path}" stroke="${driven ? PORT_COLOURS.driven : PORT_COLOURS.other}" stroke-width="4.5"/></g>`;
}

/** The bars of a board's ports, of which the first is driven. */
export function portBars(frame: Frame, ports: readonly PortMark[]): Html[] {
  const pixels = ({ from, to }: PortMark): number[] => [...toPixel(frame, ...from), ...toPixel(frame, ...to)];
  return ports.map((port, i) => portSymbol(`M${pixels(port).map((pixel) => pixel.toFixed(1))}`, i === 0));
}
