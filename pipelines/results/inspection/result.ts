import type { Geometry } from "../../../src/scan/grid.js";
import type { Component, CoordinateSystem } from "../../../src/scan/scan.js";

/** A position in the scan's own coordinates, named as in the scan CSV: `x_mm`, `theta_deg`. */
export type Position = Readonly<Record<string, number>>;

export interface GridLines {
  /** Such as "x_mm" or "phi_deg", which gives the unit of the numbers. */
  readonly name: string;
  readonly count: number;
  readonly from: number;
  readonly to: number;
  /** The mean, if the lines are not even. */
  readonly step: number;
  readonly even: boolean;
}

/** Whether the step suits the height and the frequency. */
export interface StepCheck {
  readonly step_mm: number;
  /** From the device. `null` where it is not known. */
  readonly height_mm: number | null;
  /** Above this frequency the step exceeds half a wavelength. */
  readonly half_wavelength_hz: number;
  /** The coarsest step that samples the field at this height and the highest frequency. */
  readonly largest_step_mm: number | null;
  /** `null` where that depends on something unknown. */
  readonly adequate: boolean | null;
  /** The same in words. */
  readonly summary: string;
}

export interface FrequencySummary {
  readonly frequency_hz: number;
  readonly points: number;
  /** Of the field's length, in A/m, V/m, or the file's own unit. */
  readonly peak: number;
  /** The RMS noise of a component, relative to the peak: an upper bound. `null` without an even grid. */
  readonly noise_db: number | null;
  /** Of a pattern over the whole sphere. */
  readonly directivity_dbi?: number;
}

export interface HotSpot {
  readonly position: Position;
  /** Where this point is strongest. */
  readonly frequency_hz: number;
  readonly magnitude: number;
  /** Relative to the strongest. */
  readonly level_db: number;
}

/** What a file holds. Geometry is that of the frequency with the most points. */
export interface Inspection {
  readonly format: "nearscope-inspection";
  readonly version: 1;
  readonly kind: "scan" | "pattern";
  readonly input_format: string;
  readonly coordinates: CoordinateSystem;
  readonly components: readonly Component[];
  readonly has_phase: boolean;
  readonly points: number;
  /** `level_mm` is a plane's position along its normal, or a radius. A pattern has none. */
  readonly surface: { readonly shape: Geometry["shape"]; readonly normal?: string; readonly level_mm: number } | null;
  readonly grid: readonly [GridLines, GridLines] | null;
  /** x0, y0, z0, x1, y1, z1. */
  readonly extent_mm: readonly number[] | null;
  readonly sampling: StepCheck | null;
  readonly background_subtracted: boolean;
  readonly frequencies: readonly FrequencySummary[];
  readonly hot_spots: readonly HotSpot[];
  readonly warnings: readonly string[];
}
