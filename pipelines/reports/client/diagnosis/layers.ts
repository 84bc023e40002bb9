import { type Html, html } from "../../../../src/plot/html.js";
import { colourBar, legend, swatch } from "../../../../src/plot/legend.js";
import type { UnitView } from "../../diagnosis/page-data.js";
import { CLASS_COLOURS } from "../../diagnosis/symbols.js";

/** The first that a unit has is shown first. */
export const VIEWS = { leaks: "Leaks", reconstruction: "Reconstruction", scan: "Scan", classes: "Class map" } as const;
export type View = keyof typeof VIEWS;

export interface Layer {
  readonly kind: "field" | "classes";
  /** The picture under the board's drawing, as SVG in the board's mm. */
  readonly markup: Html;
  /** What the colours mean. */
  readonly key: Html;
}

const CLASS_KEY = legend(
  Object.entries(CLASS_COLOURS).map(([name, colour]) => ({ name: name.replace("-", " "), symbol: swatch(colour) })),
);

const LABELS = {
  leaks: "|H| of the vias' leaks alone",
  reconstruction: "Tangential |H| near the copper",
  scan: "Tangential |H| at the probe",
} as const;

export function viewsOf({ pictures }: UnitView): View[] {
  return (Object.keys(VIEWS) as View[]).filter((view) => view === "classes" || pictures.fields[0]?.[view]);
}

export function layerOf({ pictures, diagnosis }: UnitView, view: View, frequencyIndex: number, side: string): Layer {
  const field = view === "classes" ? undefined : pictures.fields[frequencyIndex]?.[view];
  const picture = field ?? pictures.classes;
  const [x0, y0, x1, y1] = picture.extent;
  const setAside = (view === "scan" ? (diagnosis.set_aside ?? []) : []).map(
    ({ x_mm, y_mm }) => html`<path class="set-aside" d="M${x_mm} ${y_mm}h0.001"/>`,
  );
  const markup = html`<image href="${picture.image}" x="${x0}" y="${-y1}" width="${x1 - x0}" height="${y1 - y0}"
 transform="scale(1 -1)" preserveAspectRatio="none"/><use href="#drawing-${side}"/>${setAside}`;
  if (!field || view === "classes") return { kind: "classes", markup, key: CLASS_KEY };
  const ownPeak = view !== "leaks" || diagnosis.vias.some(({ status }) => status === "defective");
  const unit = ownPeak ? "dB from its peak" : "dB from the whole field's peak";
  const bar = colourBar({ label: LABELS[view], unit, domain: [field.floorDb, 0] }, "sequential");
  const mark = { name: "reading left out", symbol: html`<path class="set-aside" d="M0 0h0.001"/>` };
  return { kind: "field", markup, key: html`${bar}${setAside.length > 0 && legend([mark])}` };
}
