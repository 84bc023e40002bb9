import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { addEntrywise, addScaled, entrywise } from "../../numerics/linalg/entrywise.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { gram } from "../../numerics/linalg/product.js";
import { joined } from "../../numerics/linalg/vector.js";
import { factorComplement } from "../../numerics/linear-model.js";
import { columnOf, type Fields } from "../fit/fields.js";
import type { Tile } from "../fit/tile.js";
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

/** Tᵀ·T, for T = [−sin·U, cos·U]. */
function gramAcross(tile: Tile, cos: Float64Array, sin: Float64Array): RealMatrix {
  const { modes, rank } = tile;
  const [first, mixed] = [entrywise(sin, sin), sin.map((s, row) => -s * cos[row])].map((weights) =>
    modes.weightedGram(weights, rank),
  );
  const second = addScaled(tile.gram.values.slice(), -1, first.values);
  return stacked(
    { rows: rank, columns: 2 * rank, values: joined([first.values, mixed.values]) },
    { rows: rank, columns: 2 * rank, values: joined([mixed.values, second]) },
  );
}

function stacked(top: RealMatrix, bottom: RealMatrix): RealMatrix {
  const result = realMatrix(top.rows + bottom.rows, top.columns);
  for (let j = 0; j < top.columns; j++) {
    columnOf(result, j).set(columnOf(top, j));
    columnOf(result, j).set(columnOf(bottom, j), top.rows);
  }
  return result;
}

function scaledRows(matrix: RealMatrix, scales: Float64Array, sign: number): RealMatrix {
  const result = realMatrix(matrix.rows, matrix.columns);
  for (let j = 0; j < matrix.columns; j++) addEntrywise(columnOf(result, j), sign, scales, columnOf(matrix, j));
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
  const fitted = tile.modes.product(tile.project(field, [], tile.rank)).values;
  // What lies across the field of each leak's filter, as it is and times j, and of the residual.
  const moves = realMatrix(rows, size + 1);
  for (let j = 0; j < size; j += 2) {
    const [x, y] = [tile.filters.column(j), tile.filters.column(j + 1)];
    const [plain, turned] = [columnOf(moves, j), columnOf(moves, j + 1)];
    for (let row = 0; row < rows; row++) {
      const along = directions[j] * x[row] + directions[j + 1] * y[row];
      plain[row] = -sin[row] * along;
      turned[row] = cos[row] * along;
    }
  }
  columnOf(moves, size).set(angles.map((_, row) => sin[row] * fitted[row] - cos[row] * fitted[rows + row]));
  const factor = factorComplement(gramAcross(tile, cos, sin), RIDGE);
  const seen = stacked(
    tile.project(scaledRows(moves, sin, -1), [], tile.rank),
    tile.project(scaledRows(moves, cos, 1), [], tile.rank),
  );
  const [direct, followed] = [moves, solveTriangular(factor, seen)].map((part) => gram(part, "columns").values);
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
