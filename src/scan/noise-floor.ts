import { cross, range } from "d3-array";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import { medianInPlace } from "../numerics/median.js";
import type { Grid } from "./grid.js";

const BINOMIALS = [
  [1, -2, 1],
  [1, -4, 6, -4, 1],
];
/** Steps in columns and rows: along the grid, and along the diagonals of a checkerboard. */
const DIRECTIONS = [
  [1, 0, 0, 1],
  [1, 1, -1, 1],
];
const FEWEST_DIFFERENCES = 16;
const MOST_DIFFERENCES = 20_000;
/** The median of |n|² over its mean, for complex and for real Gaussian noise. */
export const MEDIAN_POWER = { complex: Math.LN2, real: 0.4549 };

/** |Σ factor·value|² over the crossings at `offsets` from `start`. NaN if one has no value. */
function stencilPower(
  pointAt: Int32Array,
  values: ComplexVector,
  start: number,
  offsets: Int32Array,
  factors: Float64Array,
): number {
  let re = 0;
  let im = 0;
  for (let k = 0; k < offsets.length; k++) {
    const point = pointAt[start + offsets[k]];
    if (point < 0) return Number.NaN;
    re += factors[k] * values[2 * point];
    im += factors[k] * values[2 * point + 1];
  }
  return re * re + im * im;
}

/** |difference|² of a stencil wherever it fits on measured points, scaled so that white noise keeps its power. */
function differencePowers(grid: Grid, values: ComplexVector, weights: number[], [a, b, c, d]: number[]): Float64Array {
  const [columns, rows] = [grid.u.count, grid.v.count];
  const gain = weights.reduce((sum, weight) => sum + weight * weight, 0) ** 2;
  const stride = 1 + 2 * Math.floor(grid.pointAt.length / (2 * MOST_DIFFERENCES));
  const reach = weights.length - 1;
  const terms = cross(range(weights.length), range(weights.length));
  const offsets = Int32Array.from(terms, ([i, j]) => i * a + j * c + (i * b + j * d) * columns);
  const factors = Float64Array.from(terms, ([i, j]) => weights[i] * weights[j]);
  const [left, right, top] = [reach * Math.max(0, -c), reach * (a + Math.max(0, c)), reach * (b + d)];
  const powers = new Float64Array(Math.max(0, Math.ceil((columns * (rows - top)) / stride))).map((_, i) => {
    const column = (i * stride) % columns;
    const fits = column >= left && column + right < columns;
    return fits ? stencilPower(grid.pointAt, values, i * stride, offsets, factors) / gain : Number.NaN;
  });
  return powers.filter((power) => !Number.isNaN(power));
}

/**
 * The RMS noise of one component on an even grid, from high differences across it: they cancel a well-sampled field and
 * keep white noise. Their median passes over sharp features. On a coarse grid the field leaks in, so this is an upper
 * bound. `undefined` where the grid is too small.
 */
export function estimateNoise(grid: Grid, values: ComplexVector, hasPhase: boolean): number | undefined {
  if (!grid.u.even || !grid.v.even) return undefined;
  for (const direction of DIRECTIONS) {
    const medians = BINOMIALS.map((weights) => differencePowers(grid, values, weights, direction))
      .filter((powers) => powers.length >= FEWEST_DIFFERENCES)
      .map((powers) => medianInPlace(powers) ?? 0);
    if (medians.length > 0) return Math.sqrt(Math.min(...medians) / MEDIAN_POWER[hasPhase ? "complex" : "real"]);
  }
  return undefined;
}
