import { formatNumber } from "../../../../src/plot/axis.js";
import { type Html, html } from "../../../../src/plot/html.js";
import { boardTransform, fitViewport } from "../../diagnosis/board-frame.js";
import type { DiagnosisData, Extent, UnitView } from "../../diagnosis/page-data.js";
import { element, fill, onPress } from "../shared/document.js";
import { BoardMap } from "./board-map.js";
import { fitPanel, rankingPanel, verdictPanel } from "./details.js";
import { type Layer, layerOf, VIEWS, type View, viewsOf } from "./layers.js";

/** How a unit is looked at, as the menus and buttons name it. */
export type Look = Readonly<Record<"view" | "frequency" | "side", string>>;

function choose(menu: HTMLSelectElement, value: string | undefined, otherwise: number): void {
  const index = [...menu.options].findIndex((option) => option.value === value);
  menu.selectedIndex = index >= 0 ? index : otherwise;
}

/** Fills the frame of `viewerSection` with one unit at a time. */
export class UnitViewer {
  readonly #frequencyMenu = element<HTMLSelectElement>("#frequency");
  readonly #sideMenu = element<HTMLSelectElement>("#side");
  readonly #extent: Extent;
  readonly #map: BoardMap;
  #unit: UnitView | undefined;
  #view: View = "leaks";

  /** `onLook` is called when the user has chosen another look. */
  constructor(data: DiagnosisData, onLook?: () => void) {
    this.#extent = data.extent;
    this.#map = new BoardMap(data);
    const changed = (): void => {
      this.#draw();
      onLook?.();
    };
    for (const menu of [this.#frequencyMenu, this.#sideMenu]) menu.addEventListener("change", changed);
    onPress("via", (index) => this.#unit && this.#map.reveal(this.#unit.diagnosis.vias[Number(index)]));
    onPress("zoom", (factor) => this.#map.zoomBy(Number(factor)));
    onPress("view", (name) => {
      this.#view = name as View;
      changed();
    });
  }

  get look(): Look {
    return { view: this.#view, frequency: this.#frequencyMenu.value, side: this.#sideMenu.value };
  }

  /** What `look` leaves out stays as it was. Another unit is shown whole, so that no defect lies out of view. */
  show(unit: UnitView, look: Partial<Look> = {}): void {
    const { view, frequency, side } = { ...this.look, ...look };
    if (unit.stamp !== this.#unit?.stamp) this.#map.zoomBy(0);
    this.#unit = unit;
    this.#view = view as View;
    fill("#unit-name", `Unit ${unit.unit}`);
    fill("#verdict", verdictPanel(unit));
    fill("#ranking", rankingPanel(unit.diagnosis));
    fill("#fit-quality", fitPanel(unit.diagnosis));
    const buttons = viewsOf(unit).map((name) => html`<button type="button" data-view="${name}"></button>`);
    fill("#views", buttons);
    const choices = unit.pictures.fields
      .map((field) => formatNumber(field.frequency / 1e9))
      .map((gigahertz) => html`<option value="${gigahertz}GHz">${gigahertz} GHz</option>`);
    fill("#frequency", choices);
    choose(this.#frequencyMenu, frequency, Math.floor(choices.length / 2));
    choose(this.#sideMenu, side, 0);
    this.#draw();
  }

  #draw(): void {
    const unit = this.#unit;
    if (!unit) return;
    const views = viewsOf(unit);
    const view = views.find((name) => name === this.#view) ?? views[0];
    const [side, menu] = [this.#sideMenu.value, this.#frequencyMenu];
    const mirrored = side === "bottom";
    for (const name of views) {
      const selector = `#views [data-view=${name}]`;
      fill(selector, [this.#thumbnail(layerOf(unit, name, menu.selectedIndex, side), mirrored), VIEWS[name]]);
      element(selector).ariaPressed = String(name === view);
    }
    const layer = layerOf(unit, view, menu.selectedIndex, side);
    menu.disabled = layer.kind === "classes";
    const at = menu.disabled ? "" : ` at ${menu.selectedOptions[0].text}`;
    fill("#map-title", `${unit.unit}: ${VIEWS[view].toLowerCase()}${at}, seen from the ${side}`);
    fill("#key", layer.key);
    this.#map.show(layer, unit.diagnosis.vias, mirrored);
  }

  #thumbnail({ kind, markup }: Layer, mirrored: boolean): Html {
    const viewport = { ...fitViewport(this.#extent, 200, 200), mirrored };
    const size = html`width="${viewport.width}" height="${viewport.height}"`;
    return html`<svg viewBox="0 0 ${viewport.width} ${viewport.height}"><svg class="${kind}" ${size}>
<g transform="${boardTransform(viewport)}">${markup}</g></svg></svg>`;
  }
}
