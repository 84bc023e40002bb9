import { extent } from "d3-array";
import { rounded } from "../../../src/numerics/units.js";
import { formatFrequency } from "../../../src/scan/select.js";
import type { GridLines, Inspection, Position } from "./result.js";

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
