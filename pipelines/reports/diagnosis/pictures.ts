import { CELL_CLASSES } from "../../../features/cell-classes.js";
import { extent } from "../../../src/plot/axis.js";
import { parseColour } from "../../../src/plot/palettes.js";
import { paletteImage, rampImage } from "../../../src/plot/png.js";
import type { CellImage, DiagnosisImages } from "../../diagnosis/result.js";
import type { Extent, FieldPicture, Pictures } from "./page-data.js";
import { CLASS_COLOURS } from "./symbols.js";

const RANGE_DB = { least: 10, most: 50, step: 5 } as const;

/** The weakest cells are nulls and noise. Leaving this share below the colour scale gives the rest more contrast. */
const SHARE_BELOW_FLOOR = 0.03;

function extentOf({ x0, y0, step, columns, rows }: CellImage<unknown>): Extent {
  const edge = (centre: number, cells: number): number => (centre + (cells - 0.5) * step) * 1000;
  return [edge(x0, 0), edge(y0, 0), edge(x0, columns), edge(y0, rows)];
}

/** A scan's gain is unknown, so each field is shown in dB against its own peak. */
function fieldPicture(field: CellImage<Float32Array>): FieldPicture {
  const peak = extent(field.values)[1] || 1;
  const values = field.values.map((value) => 20 * Math.log10(value / peak));
  const sorted = values.filter((level) => !Number.isNaN(level)).sort();
  const depth = -(sorted[Math.floor(sorted.length * SHARE_BELOW_FLOOR)] ?? 0);
  const { least, most, step } = RANGE_DB;
  const floorDb = -Math.min(most, Math.max(least, step * Math.ceil(depth / step)));
  return { image: rampImage({ ...field, values }, [floorDb, 0], "sequential"), extent: extentOf(field), floorDb };
}

export function drawPictures({ fields, classes }: DiagnosisImages): Pictures {
  const values = classes.values.map((name) => (name ? CELL_CLASSES.indexOf(name) : Number.NaN));
  const palette = CELL_CLASSES.map((name) => parseColour(CLASS_COLOURS[name]));
  return {
    fields: fields.map(({ frequency, scan, reconstruction }) => ({
      frequency,
      scan: fieldPicture(scan),
      reconstruction: fieldPicture(reconstruction),
    })),
    classes: { image: paletteImage({ ...classes, values }, palette), extent: extentOf(classes) },
  };
}
