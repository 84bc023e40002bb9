import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { columnOf, type Fields } from "../fit/band.js";
import { subtractProduct, type Tile } from "../fit/tile.js";
import { blockAt } from "../leaks/block.js";
import type { Linearised } from "../leaks/equations.js";

/** Keeps the equations solvable along the phase changes that the sources can follow entirely. */
const RIDGE = 1e-4;

/** Each via's likeliest direction, and the prior of the real and the imaginary part of its moment along that. */
export function alongWalls(covariances: Float64Array): { directions: Float64Array; priors: Float64Array } {
  const [directions, priors] = [new Float64Array((2 * covariances.length) / 3), new Float64Array(covariances.length)];
  for (let via = 0; 3 * via < covariances.length; via++) {
    const { xx, xy, yy } = blockAt(covariances, via);
    const angle = Math.atan2(2 * xy, xx - yy) / 2;
    directions.set([Math.cos(angle), Math.sin(angle)], 2 * via);
    priors.set([(xx + yy) / 2, 0, (xx + yy) / 2], 3 * via);
  }
  return { directions, priors };
}

/** What lies across the field in the columns of a real matrix, first as they are and then times j. */
function across(matrix: RealMatrix, cos: Float64Array, sin: Float64Array): RealMatrix {
  const result = realMatrix(matrix.rows, 2 * matrix.columns);
  for (let j = 0; j < matrix.columns; j++) {
    const [column, plain, turned] = [columnOf(matrix, j), columnOf(result, 2 * j), columnOf(result, 2 * j + 1)];
    for (let row = 0; row < column.length; row++) {
      plain[row] = -sin[row] * column[row];
      turned[row] = cos[row] * column[row];
    }
  }
  return result;
}

/**
 * The leaks' equations once every reading's phase is marginalised. To first order, |B + L| = |B| + Re(L·B̄)/|B|, so a
 * reading may move freely across its own direction. With T the part of U that lies across, those moves have the
 * information I − T·Tᵀ, and Woodbury's identity takes them out. `field` is the retrieved one, weighted.
 */
export function withoutPhase(
  tile: Tile,
  field: Fields,
  { normal, rightHandSide }: Linearised,
  directions: Float64Array,
): Linearised {
  const [re, im] = [columnOf(field, 0), columnOf(field, 1)];
  const angles = re.map((value, row) => Math.atan2(im[row], value));
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  const [rows, size] = [field.rows, normal.rows];
  const { filters } = tile.factors;
  const along = realMatrix(rows, size / 2);
  along.values.forEach((_, i) => {
    const [via, row] = [Math.floor(i / rows), i % rows];
    along.values[i] =
      directions[2 * via] * filters[2 * via * rows + row] +
      directions[2 * via + 1] * filters[(2 * via + 1) * rows + row];
  });
  const left = subtractProduct(
    { ...field, values: field.values.slice() },
    tile.modes,
    multiply(tile.modes, field, { adjointA: true }),
  );
  // The leaks' columns, and the residual as one more.
  const moves = realMatrix(rows, size + 1);
  moves.values.set(across(along, cos, sin).values);
  columnOf(moves, size).set(angles.map((_, row) => cos[row] * left.values[rows + row] - sin[row] * left.values[row]));
  const modes = across(tile.modes, cos, sin);
  const square = gram(modes, "columns");
  const factor = factorWithNoise({ ...square, values: square.values.map((value) => -value) }, 1 + RIDGE);
  const [direct, followed] = [moves, solveTriangular(factor, multiply(modes, moves, { adjointA: true }))].map(
    (part) => gram(part, "columns").values,
  );
  const lost = (i: number, j: number): number => direct[i + j * (size + 1)] + followed[i + j * (size + 1)];

  const alongOf = (via: number, at: (unknown: number) => number): number =>
    directions[2 * via] * at(2 * via) + directions[2 * via + 1] * at(2 * via + 1);
  const result = { normal: realMatrix(size, size), rightHandSide: new Float64Array(2 * size) };
  // The noise of a real part is half that of a phasor, hence the factors of 2.
  for (let j = 0; j < size; j++) {
    result.rightHandSide[2 * j] =
      2 * (alongOf(j >> 1, (unknown) => rightHandSide[2 * unknown + (j & 1)]) - lost(j, size));
    for (let i = 0; i < size; i++) {
      const whole =
        (i & 1) === (j & 1) ? alongOf(j >> 1, (b) => alongOf(i >> 1, (a) => normal.values[a + b * size])) : 0;
      result.normal.values[i + j * size] = 2 * (whole - lost(i, j));
    }
  }
  return result;
}
