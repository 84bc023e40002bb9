import type { ThresholdData, ThresholdStop } from "../evaluation/threshold.js";
import { element, pageData } from "./shared/document.js";

function connect(explorer: HTMLElement): void {
  const { own, stops } = pageData<ThresholdData>(explorer.dataset.source ?? "");
  const plot = explorer.querySelector<SVGSVGElement>(".roc");
  const cursor = element(".cursor", explorer);
  const slider = element<HTMLInputElement>("input", explorer);

  const show = ({ pixel, column, confusion, text }: ThresholdStop): void => {
    const marker = explorer.querySelector(".marker");
    marker?.setAttribute("cx", String(pixel[0]));
    marker?.setAttribute("cy", String(pixel[1]));
    cursor.setAttribute("d", column === null ? "" : `M${column} 0v${cursor.dataset.height}`);
    element("output", explorer).textContent = text;
    for (const [i, row] of explorer.querySelectorAll("tbody tr").entries()) {
      const total = confusion[i].reduce((a, b) => a + b) || 1;
      for (const [j, cell] of row.querySelectorAll("td").entries()) {
        cell.textContent = String(confusion[i][j]);
        cell.style.setProperty("--share", String(confusion[i][j] / total));
      }
    }
  };

  const follow = (event: PointerEvent): void => {
    if (!plot || event.buttons !== 1) return;
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM()?.inverse());
    const gaps = stops.map(({ pixel }) => Math.hypot(pixel[0] - x, pixel[1] - y));
    slider.valueAsNumber = gaps.indexOf(Math.min(...gaps));
    show(stops[slider.valueAsNumber]);
  };

  plot?.addEventListener("pointerdown", follow);
  plot?.addEventListener("pointermove", follow);
  slider.addEventListener("input", () => show(stops[slider.valueAsNumber]));
  element("button", explorer).addEventListener("click", () => {
    slider.value = slider.defaultValue;
    show(own);
  });
}

for (const explorer of document.querySelectorAll<HTMLElement>(".threshold")) connect(explorer);
