import type { Uncertainty } from "../../src/em/farfield/accuracy.js";
import type { Radiation } from "../../src/em/farfield/radiation.js";
import type { SourceFit } from "../../src/em/inverse/fit.js";
import type { ModeFit } from "../../src/em/inverse/mode-fit.js";
import type { Method } from "../../src/em/methods.js";
import type { Currents, FieldAt } from "../../src/em/sources/model.js";
import { rounded } from "../../src/numerics/units.js";
import { readingCount } from "../../src/scan/readings.js";
import type { Box, FieldMap } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";

/** A figure that a method does not have is null: plane waves have none of the four, and spherical waves only a residual. */
export interface FitSummary {
  readonly frequency_hz: number;
  readonly method: Method;
  readonly readings: number;
  readonly unknowns: number;
  /** The regularisation weight, as a share of the largest singular value. */
  readonly weight: number | null;
  /** |fitted − measured| / |measured| at the probes. */
  readonly residual: number | null;
  /** The singular values that were resolved. With fewer than the matrix has, the condition number is a lower bound. */
  readonly rank: number | null;
  readonly condition_number: number | null;
  /** Of spherical waves: the highest degree that is kept. */
  readonly degree?: number;
  /** Where no box was given: the one that was found, as x0, y0, z0, x1, y1, z1. */
  readonly assumed_box_mm?: readonly number[];
  /** Of a scan without phase. */
  readonly phase_retrieval?: RetrievalSummary;
}

export interface RetrievalSummary {
  readonly starts: number;
  /** Those that ended at the chosen answer. */
  readonly agreeing: number;
  /** How far from it, at the probes, lie other fields that explain the magnitudes as well. */
  readonly spread_db: number;
  readonly unique: boolean;
}

/** What a fit of sources has to show. */
export interface SourceDetail extends Pick<SourceFit, "curve" | "chosen" | "residual"> {
  currents(): Currents;
}

/** A device at one frequency. */
export interface DeviceModel {
  readonly summary: FitSummary;
  readonly warnings: readonly string[];
  /** The device's extent: as given, or as the scan shows it. */
  readonly box: Box;
  readonly fieldAt: FieldAt;
  readonly sources?: SourceDetail;
  readonly waves?: ModeFit;
  radiation(): Radiation;
  /** Undefined where the method has no estimate of its own error. */
  uncertainty(): Uncertainty | undefined;
}

/** The summary of a fit that has none of the four figures. */
export function bareSummary(map: FieldMap, method: Method, unknowns: number): FitSummary {
  const figures = { weight: null, residual: null, rank: null, condition_number: null };
  return { frequency_hz: map.frequency, method, readings: readingCount(map), unknowns, ...figures };
}

function conditionText({ rank, readings, unknowns, condition_number }: FitSummary): string {
  return `${(rank ?? 0) < Math.min(readings, unknowns) ? "above " : ""}${condition_number?.toExponential(1)}`;
}

/** How the fit went, in one line. */
export function fitDetail(summary: FitSummary): string {
  const { method, degree, readings, unknowns, weight, residual } = summary;
  return [
    degree ? `${method} waves to degree ${degree}` : method,
    `${readings} readings`,
    `${unknowns} unknowns`,
    weight !== null && `weight ${weight.toExponential(1)}`,
    residual !== null && `residual ${rounded(100 * residual, 2)} %`,
    weight !== null && `condition number ${conditionText(summary)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

export function retrievalText({ starts, agreeing, spread_db }: RetrievalSummary): string {
  return `${agreeing} of ${starts} independent starts agree, and equally good answers lie within ${spread_db.toFixed(0)} dB`;
}

/** One line for the terminal. */
export function fitText(summary: FitSummary): string {
  const { frequency_hz, phase_retrieval } = summary;
  const phase = phase_retrieval ? `. Phase retrieval: ${retrievalText(phase_retrieval)}` : "";
  return `${formatFrequency(frequency_hz)}: ${fitDetail(summary)}${phase}`;
}
