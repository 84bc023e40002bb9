import { max, median, pairs } from "d3-array";
import { extent } from "../../../../src/plot/axis.js";
import { toPixel } from "../../../../src/plot/frame.js";
import { html } from "../../../../src/plot/html.js";
import { colourBar } from "../../../../src/plot/legend.js";
import { rampColours } from "../../../../src/plot/palettes.js";
import { boardFrame, boardTransform, fitViewport } from "../../diagnosis/board-frame.js";
import type { Extent } from "../../diagnosis/page-data.js";
import type { StationState } from "../../station/state.js";
import { element, fill } from "../shared/document.js";

const RANGE_DB = 40;
const COLOURS = rampColours("sequential", 64).map((rgb) => `rgb(${rgb})`);
const SIZE = [900, 440] as const;

/** The scan as it fills in: a square for each point, coloured by the power of all that has been read there. */
export class LiveMap {
  /** The scan that is shown, and how many of its readings. */
  id = "";
  count = 0;
  readonly #extent: Extent;
  readonly #cells = new Map<string, { x: number; y: number; power: number }>();

  constructor(extent: Extent) {
    this.#extent = extent;
    const label = "The scan so far, seen from the top";
    fill("#live-key", colourBar({ label, unit: "dB from its peak", domain: [-RANGE_DB, 0] }, "sequential"));
  }

  update({ id, from, points }: StationState["live"]): void {
    if (from === 0) this.#cells.clear();
    [this.id, this.count] = [id, from + points.length];
    for (const [x, y, power] of points) {
      this.#cells.set(`${x} ${y}`, { x, y, power: power + (this.#cells.get(`${x} ${y}`)?.power ?? 0) });
    }
    if (points.length > 0) this.#draw();
  }

  #draw(): void {
    const cells = [...this.#cells.values()];
    const [left, bottom, right, top] = this.#extent;
    const [x0, x1] = extent([left, right, ...cells.map(({ x }) => x)]);
    const [y0, y1] = extent([bottom, top, ...cells.map(({ y }) => y)]);
    const peak = max(cells, ({ power }) => power) ?? 0;
    const step = median(pairs(cells.slice(0, 100), (a, b) => Math.hypot(b.x - a.x, b.y - a.y))) ?? 0;
    const whole = fitViewport([x0, y0, x1, y1], ...SIZE);
    const viewport = { ...whole, width: Math.round(whole.scale * (x1 - x0)) };
    const { width, height, scale } = viewport;
    const pen = Object.assign(element<HTMLCanvasElement>("#live canvas"), { width, height }).getContext("2d");
    if (!pen) return;
    const [frame, side] = [boardFrame(viewport), Math.ceil(step * scale) + 1];
    for (const { x, y, power } of cells) {
      const level = Math.max(0, 1 + (10 * Math.log10(power / peak)) / RANGE_DB) || 0;
      const [u, v] = toPixel(frame, x, y);
      pen.fillStyle = COLOURS[Math.round(level * (COLOURS.length - 1))];
      pen.fillRect(Math.round(u - side / 2), Math.round(v - side / 2), side, side);
    }
    element("#live-stage").style.maxWidth = `${width}px`;
    element("#live svg").setAttribute("viewBox", `0 0 ${width} ${height}`);
    fill("#live svg", html`<use href="#drawing-top" transform="${boardTransform(viewport)}"/>`);
  }
}
