import { extent } from "d3-array";
import { rounded } from "../../../src/numerics/units.js";
import type { Geometry } from "../../../src/scan/grid.js";
import type { Component, CoordinateSystem } from "../../../src/scan/scan.js";
import { formatFrequency } from "../../../src/scan/select.js";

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

/** "x_mm" as its name and its unit, ready to follow a number. */
function nameAndUnit(column: string): [string, string] {
  const [name, unit] = column.split("_");
  return [name, unit === "deg" ? "°" : " mm"];
}

export function positionText(position: Position): string {
  const parts = Object.entries(position).map(([column, value]) => {
    const [name, unit] = nameAndUnit(column);
    return `${name} = ${rounded(value)}${unit}`;
  });
  return parts.join(", ");
}

function linesText({ name: column, from, to, step, even, count }: GridLines): string {
  const [name, unit] = nameAndUnit(column);
  if (count === 1) return `${name} = ${rounded(from)}${unit}`;
  return `${name} from ${rounded(from)} to ${rounded(to)}${unit} ${even ? `every ${rounded(step)}${unit}` : "unevenly"}`;
}

function surfaceText({ shape, normal, level_mm }: NonNullable<Inspection["surface"]>): string {
  if (shape === "irregular") return "no one plane, sphere or cylinder";
  return shape === "plane"
    ? `plane at ${normal} = ${rounded(level_mm)} mm`
    : `${shape} of radius ${rounded(level_mm)} mm`;
}

/** The range of one figure over the frequencies that have it. */
function rangeText({ frequencies }: Inspection, key: "noise_db" | "directivity_dbi", unit: string): string | undefined {
  const [low, high] = extent(frequencies, (summary) => summary[key]);
  return low === undefined ? undefined : `${[...new Set([low.toFixed(1), high.toFixed(1)])].join(" to ")} ${unit}`;
}

/** An inspection as labelled facts. */
export function inspectionFacts(inspection: Inspection): [label: string, value: string][] {
  const { kind, surface, grid, sampling, frequencies, points } = inspection;
  const names = frequencies.map(({ frequency_hz }) => formatFrequency(frequency_hz));
  const noise = rangeText(inspection, "noise_db", "dB of the peak, or less");
  const background = inspection.background_subtracted ? ", less its background" : "";
  const phase = inspection.has_phase ? "with phase" : "magnitude only, no phase";
  const facts: [string, string | undefined | null | false][] = [
    ["Read as", `${kind} (${inspection.input_format})${background}`],
    ["Components", `${inspection.components.join(", ")}; ${phase}`],
    ["Frequencies", names.length <= 4 ? names.join(", ") : `${names.length}, from ${names[0]} to ${names.at(-1)}`],
    ["Surface", surface && surfaceText(surface)],
    ["Points", grid ? `${points}, on a grid of ${grid[0].count} × ${grid[1].count}` : `${points}, on no grid`],
    ["Grid", grid?.map(linesText).join("; ")],
    ["Sampling", sampling?.summary],
    ["Noise", kind === "scan" && (noise ?? "not estimated; that needs an even grid of 6 × 6 points")],
    ["Directivity", rangeText(inspection, "directivity_dbi", "dBi")],
  ];
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

export function inspectionText(inspection: Inspection): string {
  const spots = inspection.hot_spots.map(({ position, frequency_hz, magnitude }, i): [string, string] => [
    i === 0 ? "Hot spots" : "",
    `${(20 * Math.log10(magnitude)).toFixed(1)} dB at ${positionText(position)}, ${formatFrequency(frequency_hz)}`,
  ]);
  return [...inspectionFacts(inspection), ...spots].map(([label, value]) => label.padEnd(13) + value).join("\n");
}
