import type { Component } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";

export interface FrequencyError {
  readonly frequency_hz: number;
  /** The points or directions, and the components, that the two share. */
  readonly points: number;
  readonly components: readonly Component[];
  /** 20·log10(|first − reference| / |reference|), with nothing fitted. Equal values give -400. */
  readonly error_db: number;
  /** The same after the first is multiplied by the best complex constant, whose size and angle follow. */
  readonly fitted_error_db: number;
  readonly gain_db: number;
  readonly phase_deg: number;
  readonly correlation: number;
}

export interface Comparison {
  readonly format: "nearscope-comparison";
  readonly version: 1;
  readonly kind: "scan" | "pattern";
  /** False when either lacks phase, so that magnitudes were compared. */
  readonly has_phase: boolean;
  readonly frequencies: readonly FrequencyError[];
  readonly warnings: readonly string[];
}

/** One line for each frequency. */
export function comparisonText({ frequencies }: Comparison): string {
  const rows = frequencies.map((row) => [
    formatFrequency(row.frequency_hz),
    String(row.points),
    ...[row.error_db, row.fitted_error_db, row.gain_db].map((value) => `${value.toFixed(2)} dB`),
    `${row.phase_deg.toFixed(1)}°`,
    row.correlation.toFixed(5),
  ]);
  const header = ["frequency", "points", "error", "fitted error", "fitted gain", "fitted phase", "correlation"];
  return [header, ...rows].map((cells) => cells.map((cell, i) => cell.padStart(i === 1 ? 9 : 14)).join("")).join("\n");
}
