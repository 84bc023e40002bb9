import { formatFrequency } from "../../src/scan/select.js";
import type { Comparison } from "../results/comparison.js";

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
