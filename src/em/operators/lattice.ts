import { min, pairs, sum } from "d3-array";
import type { Dipoles } from "../../scan/dipoles.js";
import type { PlaneLattice, Ruler } from "../../scan/grid.js";

/** Points may lie this far off their lattice, in radians of phase: enough for coordinates rounded in a file. */
const PHASE_TOLERANCE = 1e-4;

/** In metres. Close to a source the field varies faster than its phase does, so `clearance` counts too. */
export function latticeTolerance(wavenumber: number, clearance = Number.POSITIVE_INFINITY): number {
  return PHASE_TOLERANCE / (wavenumber + 1 / clearance);
}

/** The distinct coordinates along an axis, ascending. Those within `tolerance` of one are counted with it. */
export function coordinatesOf({ positions }: Dipoles, axis: number, tolerance: number): number[] {
  const values = new Float64Array(positions.length / 3).map((_, i) => positions[3 * i + axis]).sort();
  const distinct: number[] = [];
  for (const value of values) if (!(value - distinct[distinct.length - 1] <= tolerance)) distinct.push(value);
  return distinct;
}

/** The step that divides the span of some ascending values and is nearest their least gap. Infinite for one value. */
export function stepOf(values: readonly number[]): number {
  const gaps = pairs(values, (a, b) => b - a);
  const least = min(gaps) ?? Number.POSITIVE_INFINITY;
  const steps = sum(gaps, (gap) => Math.round(gap / least));
  return steps === 0 ? least : (values[values.length - 1] - values[0]) / steps;
}

/** The ruler of this step that has a mark within `tolerance` of each value, if there is one. */
export function rulerOf(values: readonly number[], step: number, tolerance: number): Ruler | undefined {
  const marks = values.map((value) => Math.round((value - values[0]) / step));
  const origin = sum(values, (value, i) => value - marks[i] * step) / values.length;
  const fits = values.every((value, i) => Math.abs(value - origin - marks[i] * step) <= tolerance);
  return fits ? { origin, step, count: marks[marks.length - 1] + 1 } : undefined;
}

/** The lattice that the dipoles lie on, if there is one. Gaps are allowed, as in a checkerboard. */
export function planeLatticeOf(dipoles: Dipoles, tolerance: number): PlaneLattice | undefined {
  const coordinates = [0, 1, 2].map((axis) => coordinatesOf(dipoles, axis, tolerance));
  const normal = coordinates.findLastIndex((values) => values.length === 1);
  if (normal < 0) return undefined;
  const axes = [(normal + 1) % 3, (normal + 2) % 3, normal] as const;
  const [u, v] = [coordinates[axes[0]], coordinates[axes[1]]].map((values) =>
    values.length > 1 ? rulerOf(values, stepOf(values), tolerance) : undefined,
  );
  return u && v && { axes, rulers: [u, v], height: coordinates[normal][0] };
}
