import { mean, min, pairs, sum } from "d3-array";
import { byAxis, type Vector3 } from "../../numerics/vector3.js";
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
function planeLatticeOf(dipoles: Dipoles, tolerance: number): PlaneLattice | undefined {
  const coordinates = [0, 1, 2].map((axis) => coordinatesOf(dipoles, axis, tolerance));
  const normal = coordinates.findLastIndex((values) => values.length === 1);
  if (normal < 0) return undefined;
  const axes = [(normal + 1) % 3, (normal + 2) % 3, normal] as const;
  const [u, v] = [coordinates[axes[0]], coordinates[axes[1]]].map((values) =>
    values.length > 1 ? rulerOf(values, stepOf(values), tolerance) : undefined,
  );
  return u && v && { axes, rulers: [u, v], height: coordinates[normal][0] };
}

// A positioner stops a little off each point of its grid. The reading there is a polynomial through the readings on a few
// shifted copies of the grid, and each of those is a convolution.

/** One copy of the lattice. */
export interface Shift {
  /** In metres. */
  readonly offset: Vector3;
  /** Its share of a probe's reading. */
  weightOf(probe: number): number;
}

/** Probes as a sum over shifted copies of a lattice. */
export interface ShiftedLattice {
  readonly lattice: PlaneLattice;
  /** The probes, each on its crossing. */
  readonly probes: Dipoles;
  readonly shifts: readonly Shift[];
}

export const UNSHIFTED: readonly Shift[] = [{ offset: [0, 0, 0], weightOf: () => 1 }];

/** The rms of the first term that the polynomial leaves out. */
const ACCURACY = 1e-4;
/** It takes ten copies, and the next would take twenty. */
const HIGHEST_DEGREE = 2;
const MOST_CROSSINGS_A_PROBE = 50;
/** In radians of phase: between copies, and the gap between coordinates that always parts two lines of the grid. */
const PHASES = { shift: 1e-3, gap: 0.3 };

const meanOf = (values: Iterable<number>): number => mean(values) as number;

/** Moves a coordinate to the nearest of the evenly spaced lines that best fit some ascending ones. */
function snapperOf(sorted: Float64Array, wavenumber: number): (value: number) => number {
  const gaps = sorted.subarray(1).map((value, i) => value - sorted[i]);
  const parting = Math.min(PHASES.gap / wavenumber, gaps.reduce((a, b) => Math.max(a, b), 0) / 4);
  const ends = [...gaps.keys()].filter((i) => gaps[i] > parting).map((i) => i + 1);
  const lines = [0, ...ends].map((start, i) => meanOf(sorted.subarray(start, ends[i])));
  if (lines.length === 1) return () => lines[0];
  const step = stepOf(lines);
  const origin = lines[0] + meanOf(lines.map((line) => line - lines[0] - step * Math.round((line - lines[0]) / step)));
  return (value) => origin + step * Math.round((value - origin) / step);
}

/** The probes on a lattice in the plane across which they spread least. They may be far from it. */
function snapped(probes: Dipoles, wavenumber: number): Dipoles {
  const { positions, kinds } = probes;
  const sorted = [0, 1, 2].map((axis) => Float64Array.from(kinds, (_, i) => positions[3 * i + axis]).sort());
  const spans = sorted.map((values) => values[values.length - 1] - values[0]);
  const normal = spans.lastIndexOf(Math.min(...spans));
  const height = meanOf(sorted[normal]);
  const snappers = sorted.map((values, axis) => (axis === normal ? () => height : snapperOf(values, wavenumber)));
  return { ...probes, positions: positions.map((value, i) => snappers[i % 3](value)) };
}

/** Any points lie on a lattice that is fine enough, such as that of an encoder's counts. */
function isFilled({ rulers: [u, v] }: PlaneLattice, { kinds }: Dipoles): boolean {
  return u.count * v.count <= MOST_CROSSINGS_A_PROBE * kinds.length;
}

/** The least degree of polynomial that is accurate enough. `offsets` (3m) are in radians. */
function polynomialDegree(offsets: Float64Array): number | undefined {
  const squares = new Float64Array(offsets.length / 3).map(
    (_, i) => offsets[3 * i] ** 2 + offsets[3 * i + 1] ** 2 + offsets[3 * i + 2] ** 2,
  );
  for (let degree = 0, factorial = 1; degree <= HIGHEST_DEGREE; factorial *= ++degree + 1) {
    if (Math.sqrt(meanOf(squares.map((square) => square ** (degree + 1)))) <= ACCURACY * factorial) return degree;
  }
  return undefined;
}

function binomial(top: number, count: number): number {
  return count === 0 ? 1 : (binomial(top - 1, count - 1) * top) / count;
}

/** Lagrange's polynomials on the nodes i + j + k ≤ `degree`, which lie `spacing` apart. `offsets` (3m) are in such steps. */
function shiftsFor(offsets: Float64Array, degree: number, spacing: number): Shift[] {
  const most = byAxis((axis) => (offsets.some((value, i) => i % 3 === axis && Math.abs(value) > 1e-3) ? degree : 0));
  const shifts: Shift[] = [];
  for (let i = 0; i <= most[0]; i++) {
    for (let j = 0; j <= most[1]; j++) {
      for (let k = 0; k <= Math.min(most[2], degree - i - j); k++) {
        const weightOf = (probe: number): number => {
          const [x, y, z] = byAxis((axis) => (most[axis] > 0 ? offsets[3 * probe + axis] : 0));
          return binomial(x, i) * binomial(y, j) * binomial(z, k) * binomial(degree - x - y - z, degree - i - j - k);
        };
        shifts.push({ offset: [i * spacing, j * spacing, k * spacing], weightOf });
      }
    }
  }
  return shifts;
}

/**
 * Undefined unless the probes lie on a plane lattice, or within about λ/100 of one. `clearanceOf` is the distance from
 * a lattice to the sources, close to which the field varies faster than its phase does.
 */
export function shiftedLatticeOf(
  given: Dipoles,
  wavenumber: number,
  clearanceOf: (lattice: PlaneLattice) => number,
): ShiftedLattice | undefined {
  const rough = planeLatticeOf(given, latticeTolerance(wavenumber));
  if (rough && clearanceOf(rough) === 0) return undefined;
  const exact = rough && planeLatticeOf(given, latticeTolerance(wavenumber, clearanceOf(rough)));
  if (exact && isFilled(exact, given)) return { lattice: exact, probes: given, shifts: UNSHIFTED };
  const probes = snapped(given, wavenumber);
  const lattice = planeLatticeOf(probes, latticeTolerance(wavenumber));
  if (!lattice || !isFilled(lattice, given)) return undefined;
  // The first derivatives of 1/R³ each bring a factor of about 4/R.
  const rate = wavenumber + 4 / clearanceOf(lattice);
  const offsets = given.positions.map((value, i) => rate * (value - probes.positions[i]));
  const degree = polynomialDegree(offsets);
  if (degree === undefined) return undefined;
  const steps = offsets.map((offset) => offset / PHASES.shift);
  return { lattice, probes, shifts: shiftsFor(steps, degree, PHASES.shift / rate) };
}
