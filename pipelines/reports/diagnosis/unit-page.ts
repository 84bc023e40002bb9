import { minIndex } from "d3-array";
import * as z from "zod";
import type { Board } from "../../../src/board/board.js";
import { readText } from "../../../src/formats/files.js";
import { rankedInPlace } from "../../../src/numerics/median.js";
import { extent } from "../../../src/plot/axis.js";
import { html } from "../../../src/plot/html.js";
import { parseColour } from "../../../src/plot/palettes.js";
import { paletteImage, rampImage } from "../../../src/plot/png.js";
import type { CellImage, Diagnosis, DiagnosisImages } from "../../diagnosis/result.js";
import type { UnitResult } from "../../results/result-file.js";
import { provenanceSection } from "../inputs.js";
import { notice, renderPage } from "../page.js";
import {
  DIAGNOSIS_DATA_ID,
  type Extent,
  type FieldPicture,
  type Picture,
  type Pictures,
  type UnitView,
} from "./page-data.js";
import { DIAGNOSIS_STYLE } from "./style.js";
import { CLASS_COLOURS } from "./symbols.js";
import { diagnosisData, viewerSection } from "./viewer.js";

const RANGE_DB = { least: 10, most: 50, step: 5 } as const;
const LEAK_RANGE_DB = 25;

/** The weakest cells are nulls and noise. Leaving this share below the colour scale gives the rest more contrast. */
const SHARE_BELOW_FLOOR = 0.03;

function extentOf({ x0, y0, step, columns, rows }: CellImage<unknown>): Extent {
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

function drawPictures({ fields, classes }: DiagnosisImages, board: Board, diagnosis: Diagnosis): Pictures {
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

const picture = z.object({
  image: z.string().startsWith("data:image/png;base64,"),
  extent: z.tuple([z.number(), z.number(), z.number(), z.number()]),
});
const field = picture.extend({ floorDb: z.number() });
const pictures = z.object({
  fields: z.array(z.object({ frequency: z.number(), scan: field, reconstruction: field, leaks: field.optional() })),
  classes: picture,
});
const storedData = z.object({ units: z.tuple([z.object({ stamp: z.string(), pictures })]) });
const DATA_ELEMENT = new RegExp(`id="${DIAGNOSIS_DATA_ID}">([^<]*)</script>`);

function stampOf({ fingerprint, unit }: UnitResult, note = ""): string {
  return `${fingerprint}/${unit}/${note}`;
}

export function unitView(result: UnitResult, pictures: Pictures, note?: string): UnitView {
  const {
    format,
    version,
    unit,
    scanned_at,
    nearscope_version,
    model_version,
    inputs,
    options,
    fingerprint,
    ...diagnosis
  } = result;
  return { unit, stamp: stampOf(result, note), scannedAt: scanned_at, diagnosis, pictures };
}

/** One unit's own page. In a lot it leads back to the lot's page, which finds the unit's maps in it. */
export function unitPage(
  board: Board,
  result: UnitResult,
  images: DiagnosisImages,
  note?: string,
  inLot = true,
): string {
  const views = [unitView(result, drawPictures(images, board, result), note)];
  const back = inLot && html`<span class="screen-only"> · <a href="../index.html">All units of the lot</a></span>`;
  return renderPage({
    title: result.unit,
    subtitle: [`Via diagnosis of ${board.name}`, back],
    body: [
      note && notice(note, "good"),
      viewerSection(board, views),
      provenanceSection(result, true),
      diagnosisData(board, views),
    ],
    scripts: ["diagnosis"],
    style: DIAGNOSIS_STYLE,
  });
}

/** The maps in a unit's page. Undefined if the page is missing or damaged, or was made for another result or note. */
export function readPictures(path: string, result: UnitResult, note?: string): Pictures | undefined {
  try {
    const page = readText(path);
    const [stored] = storedData.parse(JSON.parse(DATA_ELEMENT.exec(page)?.[1] ?? "")).units;
    return stored.stamp === stampOf(result, note) && page.endsWith("</html>\n") ? stored.pictures : undefined;
  } catch {
    return undefined;
  }
}
