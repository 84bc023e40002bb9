import type { Accuracy } from "../../src/em/farfield/accuracy.js";
import type { Beam } from "../../src/em/farfield/beam.js";
import type { Ellipse } from "../../src/em/farfield/polarisation.js";
import type { ValidRegion } from "../../src/em/farfield/validity.js";
import { ETA } from "../../src/numerics/constants.js";
import { DEGREE, toPlaces } from "../../src/numerics/units.js";
import type { Component } from "../../src/scan/scan.js";
import { type FitSummary, retrievalText } from "../reconstruct/model.js";
import type { Gain } from "./gain.js";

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
  readonly reference_gain_dbi?: number;
  /** From both scans, and from the reference's own uncertainty if `gain_error_has_reference`. */
  readonly gain_error_db?: number | null;
  readonly gain_error_has_reference?: boolean;
  /** The gain, or the reference's, exceeds its directivity by more than the errors allow. */
  readonly gain_impossible?: boolean;
  /** Gain over directivity, with any mismatch counted as loss. Null where the beam is cut off. */
  readonly efficiency?: number | null;
  /** Of a calibrated scan: the power over `directivity_over`, and the EIRP at the peak. */
  readonly radiated_power_dbm?: number;
  readonly eirp_dbm?: number;
  readonly peak_theta_deg: number;
  readonly peak_phi_deg: number;
  /** In the cut through the peak along θ, and in that across it. */
  readonly beamwidths_deg: readonly (number | null)[];
  /** The highest lobe within 90° of the peak, and the highest beyond. */
  readonly side_lobe_db: number | null;
  readonly back_lobe_db: number | null;
  /** Theta and phi of Ludwig 3's axis. */
  readonly ludwig_axis_deg: readonly number[];
  readonly co_polar_deg: number;
  /** The worst within the half-power beam. This and the next two are null when only one component was scanned. */
  readonly cross_polar_db: number | null;
  readonly axial_ratio_db: number | null;
  readonly sense: Ellipse["sense"] | null;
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
  { accuracy, gain, calibrated, only }: { accuracy?: Accuracy; gain?: Gain; calibrated?: boolean; only?: Component },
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
    ...(gain && {
      gain_dbi: toPlaces(gain.dbi, 2),
      reference_gain_dbi: toPlaces(gain.referenceDbi, 2),
      gain_error_db: gain.errorDb === undefined ? null : toPlaces(gain.errorDb, 2),
      gain_error_has_reference: gain.withReference,
      gain_impossible: gain.impossible,
      efficiency: beam.cutOff ? null : toPlaces(10 ** (gain.dbi / 10) / beam.directivity, 4),
    }),
    ...(calibrated && { radiated_power_dbm: dbm(beam.total), eirp_dbm: dbm(4 * Math.PI * beam.peak) }),
    peak_theta_deg: degrees(beam.theta),
    peak_phi_deg: degrees(beam.phi),
    beamwidths_deg: beam.widths.map((width) => width && degrees(width)),
    side_lobe_db: beam.sideLobe && powerDb(beam.sideLobe),
    back_lobe_db: beam.backLobe && powerDb(beam.backLobe),
    ludwig_axis_deg: [degrees(beam.axis.theta), degrees(beam.axis.phi)],
    co_polar_deg: degrees(beam.reference),
    cross_polar_db: only ? null : powerDb(beam.crossPolar),
    axial_ratio_db: only ? null : toPlaces(beam.ellipse.axialRatio, 2),
    sense: only ? null : beam.ellipse.sense,
  };
}

type Fact = [label: string, value: string];

function gainFacts(summary: BeamSummary): (Fact | false)[] {
  const { gain_dbi, gain_error_db, gain_error_has_reference, gain_impossible, efficiency, beam_cut_off } = summary;
  if (gain_dbi === undefined) return [];
  const more = gain_error_has_reference ? "" : ", plus the reference's uncertainty";
  const error = typeof gain_error_db === "number" ? ` ± ${gain_error_db.toFixed(2)} dB${more}` : "";
  const level = `${beam_cut_off ? "at least " : ""}${gain_dbi.toFixed(2)} dBi`;
  if (gain_impossible) return [["Gain", `${level}, which cannot be right`]];
  const label = summary.directivity_over === "sphere" ? "Efficiency" : "Efficiency, if nothing radiates backwards";
  return [["Gain", level + error], typeof efficiency === "number" && [label, `${(100 * efficiency).toFixed(1)} %`]];
}

/** What says how strong the beam is, or that the scan cannot say. */
function strengthFacts(summary: BeamSummary): (Fact | false)[] {
  const { directivity_dbi, directivity_error_db, radiated_power_dbm, eirp_dbm, beam_cut_off } = summary;
  const half = summary.directivity_over !== "sphere";
  const level = `${directivity_dbi.toFixed(2)} dBi${directivity_error_db === null ? "" : ` ± ${directivity_error_db.toFixed(2)} dB`}`;
  const atLeast = beam_cut_off ? "at least " : "";
  const direction = `theta ${summary.peak_theta_deg.toFixed(1)}°, phi ${summary.peak_phi_deg.toFixed(1)}°`;
  return [
    beam_cut_off && ["Beam", "cut off by the edge of the scan"],
    ...gainFacts(summary),
    beam_cut_off
      ? ["Directivity", "not known from this scan"]
      : half
        ? ["Directivity, if nothing radiates backwards", level]
        : ["Directivity", level],
    radiated_power_dbm !== undefined &&
      !beam_cut_off && [
        half ? "Power radiated towards the scan's side" : "Total radiated power",
        `${radiated_power_dbm.toFixed(2)} dBm`,
      ],
    eirp_dbm !== undefined && ["EIRP", `${atLeast}${eirp_dbm.toFixed(2)} dBm`],
    [beam_cut_off ? "Strongest direction within the scan" : "Peak", direction],
  ];
}

/** The figures in words, for the terminal and the page: the antenna's first, and then how far to trust them. */
export function beamFacts(summary: BeamSummary): Fact[] {
  const { beamwidths_deg, side_lobe_db, back_lobe_db, cross_polar_db, axial_ratio_db, sense } = summary;
  const { beam_cut_off, pattern_error_db, phase_retrieval } = summary;
  const unknown = beam_cut_off ? "cut off" : "all round";
  const [along, across] = beamwidths_deg.map((width) => (width === null ? unknown : `${width.toFixed(1)}°`));
  const lobe = (level: number): string => `${beam_cut_off ? "at most " : ""}${level.toFixed(1)} dB`;
  const facts: (Fact | false)[] = [
    ...strengthFacts(summary),
    ["Beamwidth along, across theta", `${along}, ${across}`],
    ["Side-lobe level", side_lobe_db === null ? "none seen" : lobe(side_lobe_db)],
    back_lobe_db !== null && ["Back-lobe level", lobe(back_lobe_db)],
    cross_polar_db === null || axial_ratio_db === null
      ? ["Polarisation", "not measured"]
      : [`Cross-polar level (co-polar at ${summary.co_polar_deg.toFixed(0)}°)`, `${cross_polar_db.toFixed(1)} dB`],
    axial_ratio_db !== null && [
      "Axial ratio",
      `${axial_ratio_db.toFixed(1)} dB, ${sense === "linear" ? sense : `${sense}-hand`}`,
    ],
    ["Valid", summary.valid.replace(/^within .*/, "$&, and further towards the scan's corners")],
    ["Pattern error", pattern_error_db === null ? "not estimated" : `below ${pattern_error_db.toFixed(0)} dB`],
    phase_retrieval !== undefined && ["Phase retrieval", retrievalText(phase_retrieval)],
  ];
  return facts.filter((fact) => fact !== false);
}
