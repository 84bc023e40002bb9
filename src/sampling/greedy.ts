import { group, range } from "d3-array";
import type { Matrix } from "../numerics/linalg/block.js";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import { gram } from "../numerics/linalg/product.js";
import { diagonalOf } from "../numerics/linear-model.js";
import { spreadPoints } from "./spread.js";

/** What is known, before they are read, of n readings that could be taken. */
export interface ReadingPrior {
  /** n×n: the covariance of the readings, without their noise. */
  readonly covariance: Matrix;
  /** g×n: the covariance between the g quantities that matter and the readings. */
  readonly crossCovariance: Matrix;
  /** The variance of the noise on each reading. */
  readonly noise: number;
  /** n: the point at which each reading is taken. A visit gives all of a point's readings. */
  readonly pointIndex: Int32Array;
}

/** A step costs the cube of its shortlist, and twice this length chooses no better. */
const SHORTLIST = 300;
const PICKS = 70;

function columnOf(matrix: Matrix, column: number): ComplexVector {
  const { rows } = matrix;
  if ("data" in matrix) return matrix.data.slice(2 * column * rows, 2 * (column + 1) * rows);
  return new Float64Array(2 * rows).map((_, i) => (i & 1 ? 0 : matrix.values[column * rows + (i >> 1)]));
}

/** Takes one column of a·bᴴ from `column`. */
function subtractOuter(column: Float64Array, a: Float64Array, b: Float64Array, row: number): void {
  const re = b[2 * row];
  const im = b[2 * row + 1];
  for (let i = 0; i < column.length; i += 2) {
    column[i] -= a[i] * re + a[i + 1] * im;
    column[i + 1] -= a[i + 1] * re - a[i] * im;
  }
}

/**
 * Takes `count` points one by one, each time the one that removes most variance from the quantities that matter:
 * Gᵢᵢ / (Cᵢᵢ + noise) over its readings, where C is the covariance and G = Xᴴ·X for the cross-covariance X.
 * A reading turns C into C − c·cᴴ and G into G − w·cᴴ − c·wᴴ. Only the diagonals and the chosen columns are formed.
 */
export function mostInformative(
  { covariance, crossCovariance, noise, pointIndex }: ReadingPrior,
  count: number,
): number[] {
  const overlap = gram(crossCovariance, "columns");
  const [variances, gains] = [diagonalOf(covariance), diagonalOf(overlap)];
  const updates: { c: Float64Array; w: Float64Array }[] = [];

  const read = (row: number): void => {
    const [c, w] = [columnOf(covariance, row), columnOf(overlap, row)];
    for (const earlier of updates) {
      subtractOuter(c, earlier.c, earlier.c, row);
      subtractOuter(w, earlier.w, earlier.c, row);
      subtractOuter(w, earlier.c, earlier.w, row);
    }
    const spread = Math.sqrt(Math.max(0, c[2 * row]) + noise);
    const gain = w[2 * row] / spread ** 2;
    for (let i = 0; i < c.length; i++) {
      c[i] /= spread;
      w[i] = w[i] / spread - (gain * c[i]) / 2;
      variances[i >> 1] -= c[i] * c[i];
      gains[i >> 1] -= 2 * w[i] * c[i];
    }
    updates.push({ c, w });
  };

  const left = group(range(pointIndex.length), (row) => pointIndex[row]);
  const picked: number[] = [];
  while (picked.length < count && left.size > 0) {
    let [best, most] = [-1, Number.NEGATIVE_INFINITY];
    for (const [point, rows] of left) {
      const gain = rows.reduce((sum, row) => sum + gains[row] / (Math.max(0, variances[row]) + noise), 0);
      if (best < 0 || gain > most) [best, most] = [point, gain];
    }
    picked.push(best);
    left.get(best)?.forEach(read);
    left.delete(best);
  }
  return picked;
}

/**
 * `count` more of n positions (3n), after `chosen`. They are picked a few at a time from a shortlist of the widest
 * gaps, measured in `spacing` (n), so a pool's size hardly counts. `priorOf` numbers points by the shortlist.
 */
export function chooseInSteps(
  positions: Float64Array,
  spacing: Float64Array,
  chosen: readonly number[],
  count: number,
  priorOf: (taken: readonly number[], shortlist: readonly number[]) => ReadingPrior,
): number[] {
  const picked: number[] = [];
  for (let steps = Math.ceil(count / PICKS); steps > 0; steps--) {
    const taken = [...chosen, ...picked];
    const shortlist = spreadPoints(positions, taken, SHORTLIST, spacing);
    if (shortlist.length === 0) break;
    const best = mostInformative(priorOf(taken, shortlist), Math.ceil((count - picked.length) / steps));
    picked.push(...best.map((place) => shortlist[place]));
  }
  return picked;
}
