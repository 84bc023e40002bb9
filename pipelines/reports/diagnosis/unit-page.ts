import * as z from "zod";
import type { Board } from "../../../src/board/board.js";
import { readText } from "../../../src/formats/files.js";
import { html } from "../../../src/plot/html.js";
import type { DiagnosisImages } from "../../diagnosis/result.js";
import type { UnitResult } from "../../results/result-file.js";
import { provenanceSection } from "../inputs.js";
import { notice, renderPage } from "../page.js";
import { DIAGNOSIS_DATA_ID, type UnitView } from "./page-data.js";
import { drawPictures, type Pictures, picturesSchema } from "./pictures.js";
import { DIAGNOSIS_STYLE } from "./style.js";
import { diagnosisData, viewerSection } from "./viewer.js";

const storedData = z.object({ units: z.tuple([z.object({ stamp: z.string(), pictures: picturesSchema })]) });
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
