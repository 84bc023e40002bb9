import { html } from "../../../src/plot/html.js";
import { notice } from "../blocks.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData, unitPagePath } from "../diagnosis/page-data.js";
import { UnitViewer } from "./diagnosis/unit-viewer.js";
import { element, fill, pageData } from "./shared/document.js";

// The address holds the unit and how it is looked at, so that Back, a reload and a new tab all show the same map.

const data = pageData<DiagnosisData>(DIAGNOSIS_DATA_ID);
const unitMenu = element<HTMLSelectElement>("#unit");
const viewer = new UnitViewer(data, writeAddress);

function writeAddress(): void {
  const { unit } = data.units[unitMenu.selectedIndex];
  history.replaceState(null, "", `#${new URLSearchParams({ unit, ...viewer.look })}`);
  fill("#no-unit", false);
}

function followAddress(): void {
  const { unit, ...look } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const index = data.units.findIndex((view) => view.unit === unit);
  unitMenu.selectedIndex = Math.max(0, index);
  viewer.show(data.units[unitMenu.selectedIndex], look);
  if (index >= 0) writeAddress();
  else {
    const own = unit && html`This page holds no map of ${unit}. Try <a href="${unitPagePath(unit)}">its own page</a>.`;
    fill("#no-unit", own && notice(own));
  }
  if (unit && data.units.length > 1) element("#viewer").scrollIntoView();
}

unitMenu.addEventListener("change", () => {
  viewer.show(data.units[unitMenu.selectedIndex]);
  writeAddress();
});
addEventListener("hashchange", followAddress);
followAddress();
