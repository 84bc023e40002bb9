import { range, sort } from "d3-array";
import { gatherRows } from "../numerics/linalg/vector.js";
import { rounded } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { componentsOf, type FieldMap, mapComponents, type Scan } from "./scan.js";

/** A frequency typed to four digits still finds its map. */
export const FREQUENCY_TOLERANCE = 5e-4;

/** "3.4 GHz", for messages and labels. */
export function formatFrequency(hz: number): string {
  const power = Math.max(0, Math.min(3, Math.floor(Math.log10(hz) / 3)));
  return `${rounded(hz / 1000 ** power, 7)} ${["Hz", "kHz", "MHz", "GHz"][power]}`;
}

/** The map or pattern nearest to a frequency, if one lies within 0.05 % of it. */
export function findFrequency<T extends { readonly frequency: number }>(
  items: readonly T[],
  hz: number,
): T | undefined {
  let nearest: T | undefined;
  let distance = FREQUENCY_TOLERANCE * hz;
  for (const item of items) {
    if (Math.abs(item.frequency - hz) <= distance) [nearest, distance] = [item, Math.abs(item.frequency - hz)];
  }
  return nearest;
}

/** As `findFrequency`, but refuses a frequency that is absent, naming the nearest. */
export function atFrequency<T extends { readonly frequency: number }>(items: readonly T[], hz: number): T {
  const found = findFrequency(items, hz);
  if (found) return found;
  const byDistance = sort(items, (item) => Math.abs(item.frequency - hz));
  const nearest = sort(byDistance.slice(0, 3).map((item) => item.frequency));
  const remedy = `Give ${option("frequency")} one that it has; the nearest: ${nearest.map(formatFrequency).join(", ")}.`;
  throw new InputError(`there is no data at ${formatFrequency(hz)}`, remedy);
}

/** The scan at one of its frequencies. With none given, the whole scan. */
export function selectFrequency(scan: Scan, hz: number | undefined): Scan {
  return hz === undefined ? scan : { ...scan, maps: [atFrequency(scan.maps, hz)] };
}

export function requirePhase(scan: Scan): void {
  if (scan.hasPhase) return;
  throw new InputError(
    "the scan holds magnitudes without phase, and this work needs phase",
    "Measure with a vector network analyser, or view this scan with `nearscope inspect`.",
  );
}

/** The map at some of its points, in the order of `indices`. */
export function selectPoints(map: FieldMap, indices: ArrayLike<number>): FieldMap {
  return {
    ...mapComponents(map, (values) => gatherRows(values, 2, indices)),
    points: gatherRows(map.points, 3, indices),
  };
}

/** The map without the points at which nothing was read. */
export function measuredPart(map: FieldMap): FieldMap {
  const fields = componentsOf(map);
  const isRead = (point: number): boolean => fields.some(([, values]) => !Number.isNaN(values[2 * point]));
  return selectPoints(map, range(map.points.length / 3).filter(isRead));
}

/** The map without the components that were read nowhere. */
export function measuredComponents(map: FieldMap): FieldMap {
  return mapComponents(map, (values) => (values.every(Number.isNaN) ? undefined : values));
}

export function hasGaps(map: FieldMap): boolean {
  return componentsOf(map).some(([, values]) => values.some(Number.isNaN));
}
