import { frameAxes, MARGIN, toPixel, viewBox } from "../../../../src/plot/frame.js";
import { html } from "../../../../src/plot/html.js";
import type { ViaResult } from "../../../diagnosis/result.js";
import {
  boardFrame,
  boardTransform,
  fitViewport,
  markAt,
  portsAndNames,
  type Viewport,
} from "../../diagnosis/board-frame.js";
import type { DiagnosisData, Extent } from "../../diagnosis/page-data.js";
import { viaSymbol } from "../../diagnosis/symbols.js";
import { element, fill } from "../shared/document.js";
import { viaDetails } from "./details.js";
import type { Layer } from "./layers.js";

/** In the SVG's own units. */
type Pixel = readonly [x: number, y: number];

interface Gestures {
  /** Magnifies by `factor` about a point that stays in place. */
  zoom(factor: number, about: Pixel): void;
  pan(dx: number, dy: number): void;
  /** The mouse rests on a point, or a finger tapped it. Undefined when the mouse has left. */
  point(at: Pixel | undefined): void;
}

const ZOOM_PER_WHEEL_PIXEL = 0.003;
const PIXELS_PER_WHEEL_LINE = 30;

/** Turns the wheel, drags, pinches, hovering and taps on a drawing into gestures. */
function followGestures(svg: SVGSVGElement, gestures: Gestures): void {
  const pressed = new Map<number, Pixel>();
  const pixelOf = (event: MouseEvent): Pixel => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
    return [x, y];
  };

  svg.addEventListener("wheel", (event) => {
    // The wheel belongs to the page until the drawing is zoomed. A pinch on a touchpad comes with the Ctrl key.
    if (!event.ctrlKey && !event.metaKey && !svg.classList.contains("zoomed")) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_WHEEL_LINE);
    gestures.zoom(Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL), pixelOf(event));
  });
  svg.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    svg.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    gestures.point(pixelOf(event));
  });
  svg.addEventListener("pointermove", (event) => {
    const now = pixelOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) return gestures.point(now);
    pressed.set(event.pointerId, now);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) return gestures.pan(now[0] - before[0], now[1] - before[1]);
    const gap = ([x, y]: Pixel): number => Math.hypot(x - other[0], y - other[1]) || 1;
    gestures.zoom(gap(now) / gap(before), other);
  });
  svg.addEventListener("lostpointercapture", (event) => pressed.delete(event.pointerId));
  svg.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") gestures.point(undefined);
  });
}

const MAX_HEIGHT = 480;
const MAX_ZOOM = 40;
/** How near to a via's rim a pointer must come, in pixels. */
const REACH = 10;

/** The zoomable map of one unit: a layer, a mark on each via, axes, and the details of the via pointed at. */
export class BoardMap {
  readonly #svg = element<SVGSVGElement>("#map");
  readonly #tooltip = element("#tooltip");
  readonly #extent: Extent;
  readonly #diameters: ReadonlyMap<string, number>;
  readonly #ports: DiagnosisData["ports"];
  #vias: readonly ViaResult[] = [];
  #chosen: ViaResult | undefined;
  #zoom = 1;
  #mirrored = false;
  #centre: readonly [number, number] = [0, 0];

  constructor({ extent, viaDiametersMm, ports }: DiagnosisData) {
    this.#extent = extent;
    this.#diameters = new Map(viaDiametersMm);
    this.#ports = ports;
    followGestures(this.#svg, {
      zoom: (factor, about) => this.zoomBy(factor, about),
      pan: (dx, dy) => this.#moveTo(this.#zoom, -dx, -dy),
      point: (at) => this.#choose(at && this.#viaNear(at)),
    });
    addEventListener("resize", () => this.#draw());
  }

  show(layer: Layer, vias: readonly ViaResult[], mirrored: boolean): void {
    this.#mirrored = mirrored;
    if (vias !== this.#vias) this.#chosen = undefined;
    this.#vias = vias;
    element("#window").setAttribute("class", layer.kind);
    fill("#layer", layer.markup);
    this.#draw();
  }

  /** By default about the chosen via, or else the middle. A factor of zero shows the whole board again. */
  zoomBy(factor: number, about?: Pixel): void {
    const viewport = this.#viewport();
    const { width, height } = viewport;
    const chosen = this.#chosen && toPixel(boardFrame(viewport), this.#chosen.x_mm, this.#chosen.y_mm);
    const zoom = Math.min(MAX_ZOOM, Math.max(1, this.#zoom * factor));
    const [x, y] = about ?? chosen ?? [width / 2, height / 2];
    const shrink = 1 - this.#zoom / zoom;
    this.#moveTo(zoom, (x - width / 2) * shrink, (y - height / 2) * shrink);
  }

  /** Brings a via into view and shows its details. */
  reveal(via: ViaResult): void {
    this.#centre = [via.x_mm, via.y_mm];
    this.#chosen = via;
    this.#draw();
    this.#svg.scrollIntoView({ block: "nearest" });
  }

  /** The centre is held back so that the view never leaves the extent. */
  #viewport(): Viewport {
    const width = Math.max(100, element("#stage").clientWidth - MARGIN.left - MARGIN.right);
    const whole = fitViewport(this.#extent, width, MAX_HEIGHT);
    const scale = whole.scale * this.#zoom;
    const held = (axis: 0 | 1, pixels: number): number => {
      const slack = Math.max(0, (this.#extent[axis + 2] - this.#extent[axis] - pixels / scale) / 2);
      return Math.min(whole.centre[axis] + slack, Math.max(whole.centre[axis] - slack, this.#centre[axis]));
    };
    return { ...whole, scale, mirrored: this.#mirrored, centre: [held(0, whole.width), held(1, whole.height)] };
  }

  /** Shifts the centre by pixels of the present view, then takes the new zoom. */
  #moveTo(zoom: number, dx: number, dy: number): void {
    const { centre, scale } = this.#viewport();
    this.#centre = [centre[0] + (this.#mirrored ? -dx : dx) / scale, centre[1] - dy / scale];
    this.#zoom = zoom;
    this.#draw();
  }

  #radius(via: ViaResult, { scale }: Viewport): number {
    return Math.max(2, ((this.#diameters.get(via.id) ?? 0) * scale) / 2);
  }

  #viaNear([x, y]: Pixel): ViaResult | undefined {
    const viewport = this.#viewport();
    const frame = boardFrame(viewport);
    let [nearest, least] = [undefined as ViaResult | undefined, REACH];
    for (const via of this.#vias) {
      const [u, v] = toPixel(frame, via.x_mm, via.y_mm);
      const gap = Math.hypot(u - x, v - y) - this.#radius(via, viewport);
      if (gap < least) [nearest, least] = [via, gap];
    }
    return nearest;
  }

  #draw(): void {
    const viewport = this.#viewport();
    const frame = boardFrame(viewport);
    this.#svg.setAttribute("viewBox", viewBox(frame));
    this.#svg.classList.toggle("zoomed", this.#zoom > 1);
    element("#window").setAttribute("width", String(frame.width));
    element("#window").setAttribute("height", String(frame.height));
    element("#layer").setAttribute("transform", boardTransform(viewport));
    fill("#axes", frameAxes(frame));
    const defective = this.#vias.filter(({ status }) => status === "defective");
    const marks = [...this.#vias.filter(({ status }) => status !== "defective"), ...defective].map((via) =>
      markAt(frame, via.x_mm, via.y_mm, viaSymbol(via.status, this.#radius(via, viewport))),
    );
    const named = defective.map((via) => ({
      name: via.id,
      xMm: via.x_mm,
      yMm: via.y_mm,
      radius: this.#radius(via, viewport),
    }));
    fill("#marks", [marks, portsAndNames(frame, this.#ports, named)]);
    this.#choose(this.#chosen);
  }

  #choose(via: ViaResult | undefined): void {
    this.#chosen = via;
    const viewport = this.#viewport();
    const frame = boardFrame(viewport);
    const [x, y] = via ? toPixel(frame, via.x_mm, via.y_mm) : [-1, -1];
    this.#tooltip.hidden = x < 0 || y < 0 || x > frame.width || y > frame.height;
    const reach = via ? this.#radius(via, viewport) + 6 : 0;
    fill("#chosen", via && html`<circle class="chosen" cx="${x}" cy="${y}" r="${reach}"/>`);
    if (!via) return;
    fill("#tooltip", viaDetails(via));
    const { offsetWidth, offsetHeight, style } = this.#tooltip;
    const rightmost = MARGIN.left + frame.width + MARGIN.right - offsetWidth;
    style.left = `${Math.max(0, Math.min(rightmost, MARGIN.left + x - offsetWidth / 2))}px`;
    style.top = `${MARGIN.top + (y > frame.height / 2 ? y - reach - 6 - offsetHeight : y + reach + 6)}px`;
  }
}
