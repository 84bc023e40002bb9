import { DIAGNOSIS_DATA_ID, type DiagnosisData } from "../diagnosis/page-data.js";
import { UnitViewer } from "./diagnosis/unit-viewer.js";
import { element, onPress, pageData } from "./shared/document.js";

const data = pageData<DiagnosisData>(DIAGNOSIS_DATA_ID);
const viewer = new UnitViewer(data);
const unitMenu = element<HTMLSelectElement>("#unit");

function showUnit(index: number): void {
  unitMenu.selectedIndex = index;
  viewer.show(data.units[index]);
}

unitMenu.addEventListener("change", () => showUnit(unitMenu.selectedIndex));
onPress("unit", (index) => showUnit(Number(index)));
showUnit(0);
