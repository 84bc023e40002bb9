import { formatNumber } from "../../../../src/plot/axis.js";
import { type Html, html } from "../../../../src/plot/html.js";
import { boardTransform, fitViewport } from "../../diagnosis/board-frame.js";
import type { DiagnosisData, Extent, UnitView } from "../../diagnosis/page-data.js";
import { element, fill, onPress } from "../shared/document.js";
import { BoardMap } from "./board-map.js";
import { fitPanel, rankingPanel, verdictPanel } from "./details.js";
import { layerOf, VIEWS, type View, viewsOf } from "./layers.js";

/** Fills the frame of `viewerSection` with one unit at a time. */
export class UnitViewer {
  readonly #frequencyMenu = element<HTMLSelectElement>("#frequency");
  readonly #sideMenu = element<HTMLSelectElement>("#side");
  readonly #extent: Extent;
  readonly #map: BoardMap;
  #unit: UnitView | undefined;
  /** The view that was last pressed. */
  #wanted: View | undefined;

  constructor({ extent, viaDiametersMm }: DiagnosisData) {
    this.#extent = extent;
    this.#map = new BoardMap(extent, new Map(viaDiametersMm));
    for (const menu of [this.#frequencyMenu, this.#sideMenu]) menu.addEventListener("change", () => this.#draw());
    onPress("via", (index) => this.#unit && this.#map.reveal(this.#unit.diagnosis.vias[Number(index)]));
    onPress("zoom", (factor) => this.#map.zoomBy(Number(factor)));
    onPress("view", (name) => {
      this.#wanted = name as View;
      this.#draw();
    });
  }

  show(unit: UnitView): void {
    this.#unit = unit;
    fill("#unit-name", `Unit ${unit.unit}`);
    fill("#verdict", verdictPanel(unit));
    fill("#ranking", rankingPanel(unit.diagnosis));
    fill("#fit-quality", fitPanel(unit.diagnosis));
    const buttons = viewsOf(unit).map((name) => html`<button type="button" data-view="${name}"></button>`);
    fill("#views", buttons);
    const frequencies = unit.pictures.fields.map(({ frequency }) => `${formatNumber(frequency / 1e9)} GHz`);
    const kept = frequencies.indexOf(this.#frequencyMenu.value);
    const choices = frequencies.map((frequency) => html`<option>${frequency}</option>`);
    fill("#frequency", choices);
    this.#frequencyMenu.selectedIndex = kept >= 0 ? kept : Math.floor(frequencies.length / 2);
    this.#draw();
  }

  #draw(): void {
    const unit = this.#unit;
    if (!unit) return;
    const views = viewsOf(unit);
    const view = views.find((name) => name === this.#wanted) ?? views[0];
    const mirrored = this.#sideMenu.value === "bottom";
    for (const name of views) {
      const selector = `#views [data-view=${name}]`;
      fill(selector, this.#thumbnail(unit, name, mirrored));
      element(selector).ariaPressed = String(name === view);
    }
    const layer = layerOf(unit, view, this.#frequencyMenu.selectedIndex);
    this.#frequencyMenu.disabled = layer.kind === "classes";
    fill("#key", layer.key);
    this.#map.show(layer, unit.diagnosis.vias, mirrored);
  }

  #thumbnail(unit: UnitView, name: View, mirrored: boolean): Html {
    const viewport = { ...fitViewport(this.#extent, 200, 200), mirrored };
    const { kind, markup } = layerOf(unit, name, this.#frequencyMenu.selectedIndex);
    const size = html`width="${viewport.width}" height="${viewport.height}"`;
    return html`<svg viewBox="0 0 ${viewport.width} ${viewport.height}"><svg class="${kind}" ${size}>
<g transform="${boardTransform(viewport)}">${markup}</g></svg></svg>${VIEWS[name]}`;
  }
}
