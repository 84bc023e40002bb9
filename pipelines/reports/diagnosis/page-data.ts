import type { PortMark } from "../../../src/plot/frame.js";
import type { Diagnosis } from "../../diagnosis/result.js";
import type { Pictures } from "./pictures.js";

/** Left, bottom, right and top, in mm in the board's frame. */
export type Extent = readonly [x0: number, y0: number, x1: number, y1: number];

export interface UnitView {
  readonly unit: string;
  /** Tells a later run whether the page is still up to date. */
  readonly stamp: string;
  readonly scannedAt?: string;
  readonly diagnosis: Diagnosis;
  readonly pictures: Pictures;
}

/** What a diagnosis page hands to its script. */
export interface DiagnosisData {
  /** What the map shows when it is not zoomed. */
  readonly extent: Extent;
  readonly viaDiametersMm: readonly (readonly [id: string, diameter: number])[];
  readonly ports: readonly PortMark[];
  readonly units: readonly UnitView[];
}

export const DIAGNOSIS_DATA_ID = "diagnosis-data";

/** The folder, beside the index page, that holds a page for each unit. */
export const UNIT_PAGES = "units";

/** The address of a unit's own page, from the index page. */
export function unitPagePath(unit: string): string {
  return `${UNIT_PAGES}/${encodeURIComponent(unit)}.html`;
}
