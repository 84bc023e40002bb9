import { sum } from "d3-array";
import type { CellGrid } from "../src/board/raster.js";
import type { ComplexVector } from "../src/numerics/linalg/matrix.js";
import { magnitudes } from "../src/numerics/linalg/vector.js";

/** The tangential magnetic field at one frequency: a phasor for each cell, NaN where there is none. */
export interface CellField {
  readonly hx: ComplexVector;
  readonly hy: ComplexVector;
}

const OFFSET_X = [-1, 0, 1, -1, 1, -1, 0, 1];
const OFFSET_Y = [-1, -1, -1, 0, 0, 1, 1, 1];

/** By the bit mask of the neighbours that exist. */
const stencils: Float64Array[] = [];

/**
 * The 2×8 least-squares map from the neighbours' differences to the plane's two slopes. It depends only on which
 * neighbours exist, so it is solved once for each case.
 */
function slopeStencil(mask: number): Float64Array {
  if (stencils[mask]) return stencils[mask];
  const [x, y] = [OFFSET_X, OFFSET_Y].map((offsets) => offsets.map((offset, n) => (mask & (1 << n) ? offset : 0)));
  const [xx, xy, yy] = [sum(x, (a) => a * a), sum(x, (a, n) => a * y[n]), sum(y, (b) => b * b)];
  const determinant = xx * yy - xy * xy;
  // Neighbours in one line fix only the slope along it, and the other is left at zero.
  const [p, q, r, scale] = determinant > 0 ? [yy, -xy, xx, determinant] : [1, 0, 1, xx + yy];
  stencils[mask] = Float64Array.from(
    [...x.map((a, n) => p * a + q * y[n]), ...x.map((a, n) => q * a + r * y[n])],
    (value) => value / scale,
  );
  return stencils[mask];
}

const differences = new Float64Array(8);

/**
 * Fits a plane through one cell's value to its 8 neighbours by least squares, and sums the absolute misfits there
 * (equations 3.12 to 3.16 of the thesis).
 * With fewer neighbours, at an edge or beside a NaN, the sum is scaled up to eight. A NaN cell gives 0.
 */
export function planeMisfit(values: Float64Array, columns: number, column: number, row: number): number {
  let mask = 0;
  let count = 0;
  for (let n = 0; n < 8; n++) {
    const x = column + OFFSET_X[n];
    const index = (row + OFFSET_Y[n]) * columns + x;
    const inside = x >= 0 && x < columns && index >= 0 && index < values.length;
    const difference = inside ? values[index] - values[row * columns + column] : Number.NaN;
    differences[n] = difference || 0;
    if (Number.isNaN(difference)) continue;
    mask |= 1 << n;
    count++;
  }
  if (count === 0) return 0;
  const stencil = slopeStencil(mask);
  let slopeX = 0;
  let slopeY = 0;
  for (let n = 0; n < 8; n++) {
    slopeX += stencil[n] * differences[n];
    slopeY += stencil[8 + n] * differences[n];
  }
  let total = 0;
  for (let n = 0; n < 8; n++) {
    if (mask & (1 << n)) total += Math.abs(differences[n] - slopeX * OFFSET_X[n] - slopeY * OFFSET_Y[n]);
  }
  return (8 * total) / count;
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
