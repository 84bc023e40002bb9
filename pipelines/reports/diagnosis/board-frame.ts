import { minIndex } from "d3-array";
import { type Frame, type PortMark, portBars, toPixel } from "../../../src/plot/frame.js";
import { type Content, type Html, html } from "../../../src/plot/html.js";
import type { Extent } from "./page-data.js";

export interface Viewport {
  /** In mm. */
  readonly centre: readonly [x: number, y: number];
  /** Pixels for each mm. */
  readonly scale: number;
  /** In pixels. */
  readonly width: number;
  readonly height: number;
  /** As seen from the bottom: the board is turned over like a page, so x runs to the left. */
  readonly mirrored?: boolean;
}

/** The viewport of a given width that shows all of an extent, and is no higher than `maxHeight`. */
export function fitViewport([x0, y0, x1, y1]: Extent, width: number, maxHeight: number): Viewport {
  const scale = Math.min(width / (x1 - x0), maxHeight / (y1 - y0));
  const height = Math.max(maxHeight / 4, Math.round(scale * (y1 - y0)));
  return { centre: [(x0 + x1) / 2, (y0 + y1) / 2], scale, width, height };
}

export function boardFrame({ centre, scale, width, height, mirrored }: Viewport): Frame {
  const about = (middle: number, pixels: number): [number, number] => [
    middle - pixels / scale / 2,
    middle + pixels / scale / 2,
  ];
  return {
    x: { label: "x", unit: "mm", domain: about(centre[0], mirrored ? -width : width) },
    y: { label: "y", unit: "mm", domain: about(centre[1], height) },
    width,
    height,
  };
}

/** The SVG transform from the board's mm, y upwards, to a viewport's pixels. */
export function boardTransform(viewport: Viewport): string {
  const { scale, mirrored } = viewport;
  return `translate(${toPixel(boardFrame(viewport), 0, 0).join(" ")}) scale(${mirrored ? -scale : scale} ${-scale})`;
}

/** Puts a mark that is drawn in pixels about the origin at a point of the board. */
export function markAt(frame: Frame, xMm: number, yMm: number, mark: Content): Html {
  const [x, y] = toPixel(frame, xMm, yMm);
  return html`<g transform="translate(${x.toFixed(1)} ${y.toFixed(1)})">${mark}</g>`;
}

interface NamedMark {
  readonly name: string;
  readonly xMm: number;
  readonly yMm: number;
  /** Of the mark, in pixels. */
  readonly radius: number;
}

/** Of a name as the page's style sets it, in pixels. */
const LETTER_WIDTH = 9.5;
const LINE_HEIGHT = 14;

/** The ports' bars, and the names of vias and ports, each on a free side of its mark. One with no room is left out. */
export function portsAndNames(frame: Frame, ports: readonly PortMark[], vias: readonly NamedMark[]): Content {
  const portNames = ports.map(({ name, from, to }): NamedMark => {
    const radius = Math.abs(toPixel(frame, ...from)[1] - toPixel(frame, ...to)[1]) / 2;
    return { name, xMm: (from[0] + to[0]) / 2, yMm: (from[1] + to[1]) / 2, radius };
  });
  const marks = [...vias, ...portNames];
  const centres = marks.map(({ xMm, yMm }) => toPixel(frame, xMm, yMm));
  const placed: { x: number; y: number; half: number }[] = [];
  const names = marks.map(({ name, radius }, i) => {
    const [column, row] = centres[i];
    if (column < 0 || column > frame.width || row < 0 || row > frame.height) return false;
    const half = (LETTER_WIDTH * (name.length + 0.5)) / 2;
    const [middle, up, aside] = [Math.max(half, Math.min(frame.width - half, column)), radius + 12, radius + half + 5];
    const places = [-1, 1].map((side) => [middle, row + side * up]);
    places.push([column + aside, row], [column - aside, row]);
    const place = places.find(
      ([x, y]) =>
        Math.min(x, frame.width - x) >= half - 0.5 &&
        Math.min(y, frame.height - y) > LINE_HEIGHT / 2 &&
        placed.every((other) => Math.abs(other.y - y) >= LINE_HEIGHT || Math.abs(other.x - x) >= other.half + half) &&
        minIndex(centres, ([u, v]) => Math.hypot(u - x, v - y)) === i,
    );
    if (!place) return false;
    const [x, y] = place;
    placed.push({ x, y, half });
    return html`<text class="${i < vias.length ? "via-name" : "port-name"}" x="${x.toFixed(1)}" y="${y.toFixed(1)}" dy="4.5">${name}</text>`;
  });
  return [portBars(frame, ports), names];
}
