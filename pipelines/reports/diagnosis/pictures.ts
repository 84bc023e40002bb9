import { minIndex } from "d3-array";
import * as z from "zod";
import type { Board } from "../../../src/board/board.js";
import { rankedInPlace } from "../../../src/numerics/median.js";
import { extent } from "../../../src/plot/axis.js";
import { parseColour } from "../../../src/plot/palettes.js";
import { paletteImage, rampImage } from "../../../src/plot/png.js";
import type { CellImage, Diagnosis, DiagnosisImages } from "../../diagnosis/result.js";
import { CLASS_COLOURS } from "./symbols.js";

const picture = z.object({
  image: z.string().startsWith("data:image/png;base64,"),
  /** Left, bottom, right and top, in mm in the board's frame. */
  extent: z.tuple([z.number(), z.number(), z.number(), z.number()]),
});
type Picture = z.infer<typeof picture>;

/** `floorDb` is the level at the dark end of the colours, against the level at the bright end. */
const field = picture.extend({ floorDb: z.number() });
type FieldPicture = z.infer<typeof field>;

/** A unit's maps, as its page holds them. */
export const picturesSchema = z.object({
  fields: z.array(z.object({ frequency: z.number(), scan: field, reconstruction: field, leaks: field.optional() })),
  classes: picture,
});
export type Pictures = z.infer<typeof picturesSchema>;

const RANGE_DB = { least: 10, most: 50, step: 5 } as const;
const LEAK_RANGE_DB = 25;

/** The weakest cells are nulls and noise. Leaving this share below the colour scale gives the rest more contrast. */
const SHARE_BELOW_FLOOR = 0.03;

function extentOf({ x0, y0, step, columns, rows }: CellImage<unknown>): Picture["extent"] {
  const edge = (centre: number, cells: number): number => (centre + (cells - 0.5) * step) * 1000;
  return [edge(x0, 0), edge(y0, 0), edge(x0, columns), edge(y0, rows)];
}

function peakOf({ values }: CellImage<Float32Array>): number {
  return extent(values)[1] || 1;
}

function levelPicture(field: CellImage<Float32Array>, peak: number, floorDb: number): FieldPicture {
  const values = field.values.map((value) => 20 * Math.log10(value / peak));
  return { image: rampImage({ ...field, values }, [floorDb, 0], "sequential"), extent: extentOf(field), floorDb };
}

/** A scan's gain is unknown, so each field is shown in dB against its own peak. */
function fieldPicture(field: CellImage<Float32Array>): FieldPicture {
  const peak = peakOf(field);
  const known = new Float64Array(field.values).filter((value) => !Number.isNaN(value));
  const depth = -20 * Math.log10((rankedInPlace(known, Math.floor(SHARE_BELOW_FLOOR * known.length)) ?? peak) / peak);
  const { least, most, step } = RANGE_DB;
  return levelPicture(field, peak, -Math.min(most, Math.max(least, step * Math.ceil(depth / step))));
}

/** The classifier knows only sound and defective vias, so the cells of an untested one are painted over. */
function classPicture(classes: DiagnosisImages["classes"], board: Board, { vias }: Diagnosis): Picture {
  const names = Object.keys(CLASS_COLOURS);
  const values = classes.values.map((name) => (name ? names.indexOf(name) : Number.NaN));
  if (vias.some(({ status }) => status === "untested")) {
    const { x0, y0, step, columns } = classes;
    classes.values.forEach((name, cell) => {
      if (name !== "sound-via") return;
      const [x, y] = [x0 + step * (cell % columns), y0 + step * Math.floor(cell / columns)];
      const nearest = minIndex(board.vias, (via) => Math.sqrt((via.x - x) ** 2 + (via.y - y) ** 2) - via.diameter / 2);
      if (vias[nearest].status === "untested") values[cell] = names.indexOf("untested-via");
    });
  }
  const palette = Object.values(CLASS_COLOURS).map(parseColour);
  return { image: paletteImage({ ...classes, values }, palette), extent: extentOf(classes) };
}

export function drawPictures({ fields, classes }: DiagnosisImages, board: Board, diagnosis: Diagnosis): Pictures {
  // Against its own peak, the noise of a board with no defect would look like one.
  const leaking = diagnosis.vias.some(({ status }) => status === "defective");
  return {
    fields: fields.map(({ frequency, scan, reconstruction, leaks }) => ({
      frequency,
      scan: fieldPicture(scan),
      reconstruction: fieldPicture(reconstruction),
      leaks: leaks && levelPicture(leaks, peakOf(leaking ? leaks : reconstruction), -LEAK_RANGE_DB),
    })),
    classes: classPicture(classes, board, diagnosis),
  };
}
