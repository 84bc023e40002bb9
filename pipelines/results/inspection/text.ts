import { formatFrequency } from "../../../src/scan/select.js";
import type { GridLines, Inspection, Position } from "./result.js";

const short = (value: number): number => Number(value.toPrecision(6));

/** "x_mm" as its name and its unit, ready to follow a number. */
function nameAndUnit(column: string): [string, string] {
  const [name, unit] = column.split("_");
  return [name, unit === "deg" ? "°" : " mm"];
}

export function positionText(position: Position): string {
  const parts = Object.entries(position).map(([column, value]) => {
    const [name, unit] = nameAndUnit(column);
    return `${name} = ${short(value)}${unit}`;
  });
  return parts.join(", ");
}

function linesText({ name: column, from, to, step, even, count }: GridLines): string {
  const [name, unit] = nameAndUnit(column);
  if (count === 1) return `${name} = ${short(from)}${unit}`;
  return `${name} from ${short(from)} to ${short(to)}${unit} ${even ? `every ${short(step)}${unit}` : "unevenly"}`;
}

function surfaceText({ shape, normal, level_mm }: NonNullable<Inspection["surface"]>): string {
  if (shape === "irregular") return "no one plane, sphere or cylinder";
  return shape === "plane" ? `plane at ${normal} = ${short(level_mm)} mm` : `${shape} of radius ${short(level_mm)} mm`;
}

function rangeText(values: readonly (number | null | undefined)[], unit: string): string | undefined {
  const known = values.filter((value) => typeof value === "number").sort((a, b) => a - b);
  const ends = new Set([known[0], known[known.length - 1]].map((value) => value?.toFixed(1)));
  return known.length > 0 ? `${[...ends].join(" to ")} ${unit}` : undefined;
}

/** An inspection as labelled facts. */
export function inspectionFacts(inspection: Inspection): [label: string, value: string][] {
  const { kind, surface, grid, sampling, frequencies, points } = inspection;
  const names = frequencies.map(({ frequency_hz }) => formatFrequency(frequency_hz));
  const noise = rangeText(
    frequencies.map(({ noise_db }) => noise_db),
    "dB of the peak, or less",
  );
  const facts: [string, string | undefined | null | false][] = [
    [
      "Read as",
      `${kind} (${inspection.input_format})${inspection.background_subtracted ? ", less its background" : ""}`,
    ],
    [
      "Components",
      `${inspection.components.join(", ")}; ${inspection.has_phase ? "with phase" : "magnitude only, no phase"}`,
    ],
    [
      "Frequencies",
      names.length <= 4 ? names.join(", ") : `${names.length}, from ${names[0]} to ${names[names.length - 1]}`,
    ],
    ["Surface", surface && surfaceText(surface)],
    ["Points", grid ? `${points}, on a grid of ${grid[0].count} × ${grid[1].count}` : `${points}, on no grid`],
    ["Grid", grid?.map(linesText).join("; ")],
    ["Sampling", sampling?.summary],
    ["Noise", kind === "scan" && (noise ?? "not estimated; that needs an even grid of 6 × 6 points")],
    [
      "Directivity",
      rangeText(
        frequencies.map(({ directivity_dbi }) => directivity_dbi),
        "dBi",
      ),
    ],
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
