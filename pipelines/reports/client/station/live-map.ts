import { median } from "d3-array";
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
    const scale = {
      label: "The scan so far, seen from the top",
      unit: "dB from its peak",
      domain: [-RANGE_DB, 0],
    } as const;
    fill("#live-key", colourBar(scale, "sequential"));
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
    let [x0, y0, x1, y1] = this.#extent;
    let peak = 0;
    const gaps = cells.slice(1, 100).map(({ x, y }, i) => Math.hypot(x - cells[i].x, y - cells[i].y));
    const step = median(gaps) ?? 0;
    for (const { x, y, power } of cells) {
      [x0, y0, x1, y1, peak] = [
        Math.min(x0, x),
        Math.min(y0, y),
        Math.max(x1, x),
        Math.max(y1, y),
        Math.max(peak, power),
      ];
    }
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
