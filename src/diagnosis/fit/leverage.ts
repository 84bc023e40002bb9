import type { RealMatrix } from "../../numerics/linalg/matrix.js";
import { DERIVATIVES, type Derivative, type Stencils, WIDTH } from "./stencils.js";
import { transposed } from "./tile-factors.js";

/**
 * For each derivative T, the diagonal of T·U·Uᵀ: each reading's part in the slope of log det C when the probes change by
 * T. That of the field itself is the share of a reading that the sources take up.
 */
export type Leverage = Readonly<Record<Derivative, Float64Array>>;

export interface TileModes {
  readonly rows: Int32Array;
  readonly modes: RealMatrix;
}

/** `owners` gives the tile that answers for each reading. */
export function leverageOf(
  tiles: readonly TileModes[],
  owners: Int32Array,
  weights: Float64Array,
  stencils: Stencils,
  components: Uint8Array,
): Leverage {
  const { same, other, sameWeights, otherWeights } = stencils;
  const leverage = Object.fromEntries(DERIVATIVES.map((name) => [name, new Float64Array(owners.length)])) as Leverage;
  const places = new Int32Array(owners.length);
  for (const [tile, { rows, modes }] of tiles.entries()) {
    const { values, rows: rank } = transposed(modes);
    places.fill(-1);
    for (let i = 0; i < rows.length; i++) places[rows[i]] = i;
    const coupling = (row: number, near: number): number => {
      if (places[near] < 0) return 0;
      let total = 0;
      for (let a = rank * places[row], b = rank * places[near], end = a + rank; a < end; a++, b++)
        total += values[a] * values[b];
      return (total * weights[row]) / weights[near];
    };
    for (const row of rows.filter((each) => owners[each] === tile)) {
      for (let at = WIDTH * row; at < WIDTH * (row + 1); at++) {
        const [alike, crossed] = [coupling(row, same[at]), coupling(row, other[at])];
        if (at === WIDTH * row) leverage.field[row] = alike;
        leverage.x[row] += sameWeights[4 * at] * alike;
        leverage.y[row] += sameWeights[4 * at + 1] * alike;
        leverage.height[row] += sameWeights[4 * at + 2] * alike;
        leverage.bend[row] += sameWeights[4 * at + 3] * alike;
        leverage.across[row] += otherWeights[2 * at] * crossed;
        leverage.curl[row] += otherWeights[2 * at + 1] * crossed;
      }
      leverage.curl[row] += components[row] === 0 ? -leverage.y[row] : components[row] === 1 ? leverage.x[row] : 0;
    }
  }
  return leverage;
}
