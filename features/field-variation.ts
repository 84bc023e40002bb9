import { cross, sum } from "d3-array";
import type { CellGrid } from "../src/board/raster.js";
import type { ComplexVector } from "../src/numerics/linalg/matrix.js";
import { magnitudes } from "../src/numerics/linalg/vector.js";
import { type Offset, planeThrough } from "../src/scan/interpolation/surface.js";

/** The tangential magnetic field at one frequency: a phasor for each cell, NaN where there is none. */
export interface CellField {
  readonly hx: ComplexVector;
  readonly hy: ComplexVector;
}

const NEIGHBOURS: readonly Offset[] = cross([-1, 0, 1], [-1, 0, 1]).filter(([x, y]) => x !== 0 || y !== 0);
const rises = new Float64Array(8);

/**
 * Fits a plane through one cell's value to its 8 neighbours by least squares, and sums the absolute misfits there
 * (equations 3.12 to 3.16 of the thesis).
 * With fewer neighbours, at an edge or beside a NaN, the sum is scaled up to eight. A NaN cell gives 0.
 */
export function planeMisfit(values: Float64Array, columns: number, column: number, row: number): number {
  for (let n = 0; n < 8; n++) {
    const x = column + NEIGHBOURS[n][0];
    const index = (row + NEIGHBOURS[n][1]) * columns + x;
    const inside = x >= 0 && x < columns && index >= 0 && index < values.length;
    rises[n] = inside ? values[index] - values[row * columns + column] : Number.NaN;
  }
  const { misfit, count } = planeThrough(NEIGHBOURS, rises);
  return count === 0 ? 0 : (8 * misfit) / count;
}

/** Each cell's share of the plane misfit of a component's magnitude (equation 3.17). All zero for a field without any. */
export function fieldVariation(phasors: ComplexVector, { columns }: Pick<CellGrid, "columns">): Float64Array {
  const values = magnitudes(phasors);
  const misfits = values.map((_, i) => planeMisfit(values, columns, i % columns, Math.floor(i / columns)));
  const total = sum(misfits) || 1;
  return misfits.map((misfit) => misfit / total);
}

/** A ratio is taken to be at least this, which keeps its logarithm finite. */
const LEAST_RATIO = 1e-4;

/** log₁₀ of the mean over the frequencies. Each ratio is free of its frequency's unknown gain, so they can be mixed. */
export function logMeanRatio(byFrequency: readonly Float64Array[]): Float64Array {
  const meanAt = (i: number): number => sum(byFrequency, (ratios) => ratios[i]) / byFrequency.length;
  return byFrequency[0].map((_, i) => Math.log10(meanAt(i) + LEAST_RATIO));
}

/** A quarter turn of the board swaps the variations of |Hx| and |Hy|, but not the larger and the smaller of them. */
export function bySize(
  x: Float64Array,
  y: Float64Array,
): { variationLarger: Float64Array; variationSmaller: Float64Array } {
  return {
    variationLarger: x.map((value, i) => Math.max(value, y[i])),
    variationSmaller: x.map((value, i) => Math.min(value, y[i])),
  };
}
