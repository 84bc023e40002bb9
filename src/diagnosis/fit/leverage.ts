import { DERIVATIVES, type Derivative, type Stencils, WIDTH } from "./stencils.js";
import type { Tile } from "./tile.js";

/**
 * For each derivative T, the diagonal of T·U·Uᵀ: each reading's part in the slope of log det C when the probes change by
 * T. That of the field itself is the share of a reading that the sources take up.
 */
export type Leverage = Readonly<Record<Derivative, Float64Array>>;

/** `owners` gives the tile that answers for each reading. */
export function leverageOf(
  tiles: readonly Tile[],
  owners: Int32Array,
  weights: Float64Array,
  stencils: Stencils,
  components: Uint8Array,
): Leverage {
  const { same, other, sameWeights, otherWeights } = stencils;
  const leverage = Object.fromEntries(DERIVATIVES.map((name) => [name, new Float64Array(owners.length)])) as Leverage;
  const places = new Int32Array(owners.length);
  for (const [tile, { factors, modes }] of tiles.entries()) {
    const { rows } = factors;
    places.fill(-1);
    for (let i = 0; i < rows.length; i++) places[rows[i]] = i;
    const partners = new Int32Array(2 * WIDTH * rows.length).fill(-1);
    for (let i = 0; i < rows.length; i++) {
      for (let n = 0; owners[rows[i]] === tile && n < WIDTH; n++) {
        partners[2 * (WIDTH * i + n)] = places[same[WIDTH * rows[i] + n]];
        partners[2 * (WIDTH * i + n) + 1] = places[other[WIDTH * rows[i] + n]];
      }
    }
    const products = modes.rowProducts(partners);
    for (const row of rows.filter((each) => owners[each] === tile)) {
      for (let at = WIDTH * row, from = 2 * WIDTH * places[row]; at < WIDTH * (row + 1); at++, from += 2) {
        const alike = (products[from] * weights[row]) / weights[same[at]];
        const crossed = (products[from + 1] * weights[row]) / weights[other[at]];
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
