import type { Beam } from "../../src/em/farfield/beam.js";
import { type Ellipse, ludwig3, stokesAt } from "../../src/em/farfield/polarisation.js";
import { directionAt } from "../../src/em/farfield/radiation.js";
import type { ValidRegion } from "../../src/em/farfield/validity.js";
import { DEGREE } from "../../src/numerics/units.js";
import type { FitSummary } from "../reconstruct/device.js";
import type { FarField, FarFields } from "./farfield.js";

/** Levels are against the peak. A beamwidth or side lobe that the valid region does not hold is null. */
export interface BeamSummary extends FitSummary {
  readonly valid: string;
  readonly directivity_dbi: number;
  /** The power that the directivity counts: a planar scan says nothing of the other side. */
  readonly directivity_over: "sphere" | "scanned half-space";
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

const hundredths = (value: number): number => Math.round(100 * value) / 100 + 0;
const decibels = (power: number): number => hundredths(10 * Math.log10(Math.max(power, 1e-10)));
const degrees = (angle: number): number => hundredths(angle / DEGREE);

export function beamSummary(fit: FitSummary, beam: Beam, region: ValidRegion): BeamSummary {
  return {
    ...fit,
    valid: region.description,
    directivity_dbi: decibels(beam.directivity),
    directivity_over: region.boresight ? "scanned half-space" : "sphere",
    peak_theta_deg: degrees(beam.theta),
    peak_phi_deg: degrees(beam.phi),
    beamwidths_deg: beam.widths.map((width) => width && degrees(width)),
    side_lobe_db: beam.sideLobe && decibels(beam.sideLobe),
    ludwig_axis_deg: [degrees(beam.axis.theta), degrees(beam.axis.phi)],
    co_polar_deg: degrees(beam.reference),
    cross_polar_db: decibels(beam.crossPolar),
    axial_ratio_db: hundredths(beam.ellipse.axialRatio),
    sense: beam.ellipse.sense,
  };
}

/** The figures in words, for the terminal and the page. */
export function beamFacts(summary: BeamSummary): [label: string, value: string][] {
  const { directivity_dbi, directivity_over, beamwidths_deg, side_lobe_db, axial_ratio_db, sense } = summary;
  const [along, across] = beamwidths_deg.map((width) => (width === null ? "none" : `${width.toFixed(1)}°`));
  return [
    ["Valid", summary.valid],
    [
      `Directivity${directivity_over === "sphere" ? "" : ` (${directivity_over})`}`,
      `${directivity_dbi.toFixed(2)} dBi`,
    ],
    ["Peak", `theta ${summary.peak_theta_deg.toFixed(1)}°, phi ${summary.peak_phi_deg.toFixed(1)}°`],
    ["Beamwidth along, across theta", `${along}, ${across}`],
    ["Side-lobe level", side_lobe_db === null ? "none" : `${side_lobe_db.toFixed(1)} dB`],
    [`Cross-polar level (co-polar at ${summary.co_polar_deg.toFixed(0)}°)`, `${summary.cross_polar_db.toFixed(1)} dB`],
    ["Axial ratio", `${axial_ratio_db.toFixed(1)} dB, ${sense === "linear" ? sense : `${sense}-hand`}`],
  ];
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
    axial_ratio_db: theta.map((_, i) => hundredths(stokesAt(co, cross, i).axialRatio)),
    valid: theta.map((angle, i) => Number(region.contains(directionAt(angle, phi[i])))),
  };
}
