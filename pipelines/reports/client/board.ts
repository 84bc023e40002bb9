import { element, fill } from "./shared/document.js";

/** How near to a hole's rim a finger or the mouse must come, in pixels. */
const REACH = 16;

const holes = [...document.querySelectorAll<SVGCircleElement>("#holes circle")];

function point(event: PointerEvent): void {
  const toScreen = element<SVGGElement>(".face", event.currentTarget as Element).getScreenCTM() as DOMMatrix;
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
  let [nearest, least] = [undefined as SVGCircleElement | undefined, REACH / toScreen.a];
  for (const hole of holes) {
    const gap = Math.hypot(hole.cx.baseVal.value - x, hole.cy.baseVal.value - y) - hole.r.baseVal.value;
    if (gap < least) [nearest, least] = [hole, gap];
  }
  if (!nearest) return;
  fill("#hole", nearest.textContent);
  for (const ring of document.querySelectorAll(".pointed"))
    for (const name of ["cx", "cy", "r"]) ring.setAttribute(name, nearest.getAttribute(name) ?? "");
}

for (const drawing of document.querySelectorAll<SVGSVGElement>(".board-drawing")) {
  drawing.addEventListener("pointerdown", point);
  drawing.addEventListener("pointermove", point);
}
