import { type Frame, toPixel } from "../../../src/plot/frame.js";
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
