import type { Accuracy } from "../../src/em/farfield/accuracy.js";
import type { Beam } from "../../src/em/farfield/beam.js";
import { type Ellipse, ludwig3, stokesAt } from "../../src/em/farfield/polarisation.js";
import { directionAt } from "../../src/em/farfield/radiation.js";
import type { ValidRegion } from "../../src/em/farfield/validity.js";
import { ETA } from "../../src/numerics/constants.js";
import { DEGREE, toPlaces } from "../../src/numerics/units.js";
import { type FitSummary, retrievalText } from "../reconstruct/model.js";
import type { FarField, FarFields } from "./farfield.js";

/** Levels are against the peak. A beamwidth or side lobe that the valid region does not hold is null. */
export interface BeamSummary extends FitSummary {
  readonly valid: string;
  readonly directivity_dbi: number;
  /** The power that the directivity counts: a planar scan says nothing of the other side. */
  readonly directivity_over: "sphere" | "scanned half-space";
  /** The half-power beam reaches past the valid region. The peak, directivity and gain are then not the antenna's. */
  readonly beam_cut_off: boolean;
  /** Bounds that the true errors seldom pass: of the complex pattern over the valid region, and of the directivity. */
  readonly pattern_error_db: number | null;
  readonly directivity_error_db: number | null;
  /** By comparison with a reference antenna. */
  readonly gain_dbi?: number;
  /** Of a calibrated scan: the power over `directivity_over`, and the EIRP at the peak. */
  readonly radiated_power_dbm?: number;
  readonly eirp_dbm?: number;
  readonly peak_theta_deg: number;
  readonly peak_phi_deg: number;
  /** In the cut through the peak along θ, and in that across it. */
  readonly beamwidths_deg: readonly (number | null)[];
  readonly side_lobe_db: number | null;
  /** Theta and phi of Ludwig 3's axis. */
  readonly ludwig_axis_deg: readonly number[];
  readonly co_polar_deg: number;
  /** The worst within the half-power beam. */
  readonly cross_polar_db: number;
  readonly axial_ratio_db: number;
  readonly sense: Ellipse["sense"];
}

/** A pattern that may be in error by more than this share is not called valid. */
export const DOUBTFUL = 0.1;

const powerDb = (power: number): number => toPlaces(10 * Math.log10(Math.max(power, 1e-10)), 2);
const dbm = (voltsSquared: number): number => toPlaces(30 + 10 * Math.log10(voltsSquared / (2 * ETA)), 2);
const degrees = (angle: number): number => toPlaces(angle / DEGREE, 2);

export function beamSummary(
  fit: FitSummary,
  beam: Beam,
  region: ValidRegion,
  { accuracy, gainDbi, calibrated }: { accuracy?: Accuracy; gainDbi?: number; calibrated?: boolean },
): BeamSummary {
  const doubtful = accuracy !== undefined && accuracy.pattern > DOUBTFUL;
  return {
    ...fit,
    valid: doubtful ? `doubtful ${region.description}, as the scan does not determine the pattern` : region.description,
    directivity_dbi: powerDb(beam.directivity),
    directivity_over: region.boresight ? "scanned half-space" : "sphere",
    beam_cut_off: beam.cutOff,
    pattern_error_db: accuracy ? powerDb(accuracy.pattern ** 2) : null,
    directivity_error_db: accuracy ? toPlaces(accuracy.directivityDb, 2) : null,
    ...(gainDbi !== undefined && { gain_dbi: toPlaces(gainDbi, 2) }),
    ...(calibrated && { radiated_power_dbm: dbm(beam.total), eirp_dbm: dbm(4 * Math.PI * beam.peak) }),
    peak_theta_deg: degrees(beam.theta),
    peak_phi_deg: degrees(beam.phi),
    beamwidths_deg: beam.widths.map((width) => width && degrees(width)),
    side_lobe_db: beam.sideLobe && powerDb(beam.sideLobe),
    ludwig_axis_deg: [degrees(beam.axis.theta), degrees(beam.axis.phi)],
    co_polar_deg: degrees(beam.reference),
    cross_polar_db: powerDb(beam.crossPolar),
    axial_ratio_db: toPlaces(beam.ellipse.axialRatio, 2),
    sense: beam.ellipse.sense,
  };
}

type Fact = [label: string, value: string];

/** What says how strong the beam is, or that the scan cannot say. */
function strengthFacts(summary: BeamSummary): (Fact | false)[] {
  const { directivity_dbi, directivity_error_db, gain_dbi, radiated_power_dbm, eirp_dbm, beam_cut_off } = summary;
  const half = summary.directivity_over !== "sphere";
  const level = `${directivity_dbi.toFixed(2)} dBi${directivity_error_db === null ? "" : ` ± ${directivity_error_db.toFixed(2)} dB`}`;
  const atLeast = beam_cut_off ? "at least " : "";
  const direction = `theta ${summary.peak_theta_deg.toFixed(1)}°, phi ${summary.peak_phi_deg.toFixed(1)}°`;
  return [
    beam_cut_off && ["Beam", "cut off by the edge of the scan"],
    gain_dbi !== undefined && ["Gain", `${atLeast}${gain_dbi.toFixed(2)} dBi`],
    beam_cut_off
      ? ["Directivity", "not known from this scan"]
      : half
        ? ["Directivity, if nothing radiates backwards", level]
        : ["Directivity", level],
    radiated_power_dbm !== undefined && [
      half ? "Power radiated towards the scan's side" : "Total radiated power",
      `${radiated_power_dbm.toFixed(2)} dBm`,
    ],
    eirp_dbm !== undefined && ["EIRP", `${atLeast}${eirp_dbm.toFixed(2)} dBm`],
    [beam_cut_off ? "Strongest direction within the scan" : "Peak", direction],
  ];
}

/** The figures in words, for the terminal and the page: the antenna's first, and then how far to trust them. */
export function beamFacts(summary: BeamSummary): Fact[] {
  const { beamwidths_deg, side_lobe_db, axial_ratio_db, sense, pattern_error_db, phase_retrieval } = summary;
  const unknown = summary.beam_cut_off ? "cut off" : "all round";
  const [along, across] = beamwidths_deg.map((width) => (width === null ? unknown : `${width.toFixed(1)}°`));
  const facts: (Fact | false)[] = [
    ...strengthFacts(summary),
    ["Beamwidth along, across theta", `${along}, ${across}`],
    ["Side-lobe level", side_lobe_db === null ? "none seen" : `${side_lobe_db.toFixed(1)} dB`],
    [`Cross-polar level (co-polar at ${summary.co_polar_deg.toFixed(0)}°)`, `${summary.cross_polar_db.toFixed(1)} dB`],
    ["Axial ratio", `${axial_ratio_db.toFixed(1)} dB, ${sense === "linear" ? sense : `${sense}-hand`}`],
    ["Valid", summary.valid.replace(/^within .*/, "$&, and further towards the scan's corners")],
    ["Pattern error", pattern_error_db === null ? "not estimated" : `below ${pattern_error_db.toFixed(0)} dB`],
    phase_retrieval !== undefined && ["Phase retrieval", retrievalText(phase_retrieval)],
  ];
  return facts.filter((fact) => fact !== false);
}

export function summaryJson({ frequencies, warnings }: FarFields): string {
  const content = {
    format: "nearscope-farfield",
    version: 1,
    warnings: [...new Set(warnings)],
    frequencies: frequencies.map(({ summary }) => summary),
  };
  return `${JSON.stringify(content, null, 2)}\n`;
}

/** The pattern CSV's further columns. */
export function polarisationColumns({ pattern, beam, region }: FarField): Record<string, Float64Array> {
  const { co, cross } = ludwig3(pattern, beam.axis, beam.reference);
  const { theta, phi } = pattern;
  const part = (field: Float64Array, offset: number): Float64Array => theta.map((_, i) => field[2 * i + offset]);
  return {
    co_re: part(co, 0),
    co_im: part(co, 1),
    cross_re: part(cross, 0),
    cross_im: part(cross, 1),
    axial_ratio_db: theta.map((_, i) => toPlaces(stokesAt(co, cross, i).axialRatio, 2)),
    valid: theta.map((angle, i) => Number(region.contains(directionAt(angle, phi[i])))),
  };
}
