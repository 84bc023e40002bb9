import { CELL_CLASSES } from "../../../../features/cell-classes.js";
import { type Html, html } from "../../../../src/plot/html.js";
import { colourBar, legend, swatch } from "../../../../src/plot/legend.js";
import type { Picture, UnitView } from "../../diagnosis/page-data.js";
import { CLASS_COLOURS } from "../../diagnosis/symbols.js";

export const VIEWS = { scan: "Scan", reconstruction: "Reconstruction", classes: "Class map" } as const;
export type View = keyof typeof VIEWS;

export interface Layer {
  readonly picture: Picture;
  readonly kind: "field" | "classes";
  /** The picture under the board's drawing, as SVG in the board's mm. */
  readonly markup: Html;
  /** What the colours mean. */
  readonly key: Html;
}

const CLASS_KEY = legend(
  CELL_CLASSES.map((name) => ({ name: name.replace("-", " "), symbol: swatch(CLASS_COLOURS[name]) })),
);

export function layerOf({ pictures, diagnosis }: UnitView, view: View, frequencyIndex: number): Layer {
  const field = view === "classes" ? undefined : pictures.fields[frequencyIndex]?.[view];
  const picture = field ?? pictures.classes;
  const [x0, y0, x1, y1] = picture.extent;
  const markup = html`<image href="${picture.image}" x="${x0}" y="${-y1}" width="${x1 - x0}" height="${y1 - y0}"
 transform="scale(1 -1)" preserveAspectRatio="none"/><use href="#drawing-${diagnosis.face}"/>`;
  if (!field) return { picture, kind: "classes", markup, key: CLASS_KEY };
  const label = `Tangential |H| ${view === "scan" ? "at the probe" : "near the copper"}`;
  const key = colourBar({ label, unit: "dB from its peak", domain: [field.floorDb, 0] }, "sequential");
  return { picture, kind: "field", markup, key };
}
