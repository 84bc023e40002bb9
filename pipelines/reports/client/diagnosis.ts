import { formatNumber } from "../../../src/plot/axis.js";
import { type Html, html } from "../../../src/plot/html.js";
import { boardTransform, fitViewport } from "../diagnosis/board-frame.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData } from "../diagnosis/page-data.js";
import { BoardMap } from "./diagnosis/board-map.js";
import { fitPanel, rankingPanel, verdictPanel } from "./diagnosis/details.js";
import { layerOf, VIEWS, type View } from "./diagnosis/layers.js";
import { element, fill, pageData } from "./shared/document.js";

const { extent, viaDiametersMm, units } = pageData<DiagnosisData>(DIAGNOSIS_DATA_ID);
const unitMenu = element<HTMLSelectElement>("#unit");
const frequencyMenu = element<HTMLSelectElement>("#frequency");
const map = new BoardMap(extent, new Map(viaDiametersMm));

let unit = units[0];
let view: View = "reconstruction";

function thumbnail(name: View): Html {
  const viewport = fitViewport(extent, 200, 200);
  const { kind, markup } = layerOf(unit, name, frequencyMenu.selectedIndex);
  const size = html`width="${viewport.width}" height="${viewport.height}"`;
  return html`<svg viewBox="0 0 ${viewport.width} ${viewport.height}"><svg class="${kind}" ${size}>
<g transform="${boardTransform(viewport)}">${markup}</g></svg></svg>${VIEWS[name]}`;
}

function showView(): void {
  for (const name of Object.keys(VIEWS) as View[]) {
    const selector = `#views [data-view=${name}]`;
    fill(selector, thumbnail(name));
    element(selector).ariaPressed = String(name === view);
    element(selector).hidden = name !== "classes" && unit.pictures.fields.length === 0;
  }
  const layer = layerOf(unit, view, frequencyMenu.selectedIndex);
  frequencyMenu.disabled = layer.kind === "classes";
  fill("#key", layer.key);
  map.show(layer, unit.diagnosis.vias);
}

function showUnit(index: number): void {
  unit = units[index];
  unitMenu.selectedIndex = index;
  fill("#unit-name", `Unit ${unit.unit}`);
  fill("#verdict", verdictPanel(unit.diagnosis));
  fill("#ranking", rankingPanel(unit.diagnosis));
  fill("#fit-quality", fitPanel(unit.diagnosis));
  const frequencies = unit.pictures.fields.map(({ frequency }) => `${formatNumber(frequency / 1e9)} GHz`);
  const kept = frequencies.indexOf(frequencyMenu.value);
  fill(
    "#frequency",
    frequencies.map((frequency) => html`<option>${frequency}</option>`),
  );
  frequencyMenu.selectedIndex = kept >= 0 ? kept : Math.floor(frequencies.length / 2);
  showView();
}

/** Runs `action` with the value of a data attribute when an element that has it is pressed. */
function onPress(attribute: string, action: (value: string) => void): void {
  document.addEventListener("click", (event) => {
    const value = (event.target as Element).closest<HTMLElement>(`[data-${attribute}]`)?.dataset[attribute];
    if (value !== undefined) action(value);
  });
}

unitMenu.addEventListener("change", () => showUnit(unitMenu.selectedIndex));
frequencyMenu.addEventListener("change", showView);
onPress("unit", (index) => showUnit(Number(index)));
onPress("via", (index) => map.reveal(unit.diagnosis.vias[Number(index)]));
onPress("zoom", (factor) => map.zoomBy(Number(factor)));
onPress("view", (name) => {
  view = name as View;
  showView();
});
fill(
  "#views",
  Object.keys(VIEWS).map((name) => html`<button type="button" data-view="${name}"></button>`),
);
showUnit(0);
