import { Neighbours } from "../numerics/neighbours.js";
import { cartesianPoints } from "./coordinates.js";
import { componentsOf, type FieldMap, type PointSet } from "./scan.js";

/** "h" if the map has any of H, otherwise "e": the two differ in unit and are never summed. */
export function mainField(map: FieldMap): "e" | "h" {
  return componentsOf(map).some(([name]) => name.startsWith("h")) ? "h" : "e";
}

/** The length at each point of the measured part of one field; NaN where there is none. */
export function magnitudesOf(map: FieldMap, field: string = mainField(map)): Float64Array {
  const result = new Float64Array(map.points.length / 3).fill(Number.NaN);
  for (const [name, values] of componentsOf(map)) {
    if (!name.startsWith(field)) continue;
    for (let i = 0; i < result.length; i++) {
      if (!Number.isNaN(values[2 * i])) result[i] = Math.hypot(result[i] || 0, values[2 * i], values[2 * i + 1]);
    }
  }
  return result;
}

/** The index of the largest value, NaN aside; the first of equals. */
export function strongest(levels: Float64Array): number {
  let best = 0;
  for (let i = 1; i < levels.length; i++) if (levels[i] > levels[best] || Number.isNaN(levels[best])) best = i;
  return best;
}

/** A hot spot stands above everything within this many steps, which takes in a grid's diagonal neighbours. */
const REACH = 1.6;
/** And it lies within 20 dB of the peak. */
const WEAKEST = 0.1;

/** The indices of the strongest local maxima of some magnitudes, strongest first. `step` is in metres. */
export function hotSpots(set: PointSet, levels: Float64Array, step: number, count: number): number[] {
  const points = cartesianPoints(set);
  const index = new Neighbours(points, Math.max(REACH * step, 1e-9));
  const floor = WEAKEST * levels[strongest(levels)];
  const spots: number[] = [];
  for (const [i, level] of levels.entries()) {
    const beaten = (other: number): boolean => levels[other] > level || (levels[other] === level && other < i);
    if (level > floor && !index.some(points[3 * i], points[3 * i + 1], points[3 * i + 2], beaten)) spots.push(i);
  }
  return spots.sort((a, b) => levels[b] - levels[a]).slice(0, count);
}
