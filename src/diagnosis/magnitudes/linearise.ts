import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { addEntrywise, addScaled, entrywise } from "../../numerics/linalg/entrywise.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { gram } from "../../numerics/linalg/product.js";
import { joined } from "../../numerics/linalg/vector.js";
import { factorComplement } from "../../numerics/linear-model.js";
import { columnOf, type Fields } from "../fit/fields.js";
import type { Tile } from "../fit/tile.js";
import { entryOf, type Linearised } from "../leaks/equations.js";
import type { ExpectedLeak } from "../sources/expected-leaks.js";
import type { LeakPrior } from "../sources/faults.js";
import { PATTERNS } from "../sources/hole-sources.js";

/** Keeps the equations solvable along the phase changes that the sources can follow entirely. */
const RIDGE = 1e-4;

/** The likeliest direction of the moment in a via's hole. Without phase, that is the only pattern that is sought. */
export function wallOf({ typical }: ExpectedLeak): number[] {
  const angle = Math.atan2(2 * typical[1], typical[0] - typical[4]) / 2;
  return [Math.cos(angle), Math.sin(angle)];
}

/** The prior of the real and the imaginary part of that moment. */
export function alongWall({ covariance }: LeakPrior): LeakPrior {
  const half = (covariance[0] + covariance[PATTERNS + 1]) / 2;
  return { mean: [0, 0, 0, 0], covariance: [half, 0, 0, half] };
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
  equations: Linearised,
  walls: readonly (readonly number[])[],
): Linearised {
  const [re, im] = [columnOf(field, 0), columnOf(field, 1)];
  const angles = re.map((value, row) => Math.atan2(im[row], value));
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  const [rows, size] = [field.rows, 2 * walls.length];
  const fitted = tile.modes.product(tile.project(field, [], tile.rank)).values;
  // What lies across the field of each leak's filter, as it is and times j, and of the residual.
  const moves = realMatrix(rows, size + 1);
  for (let j = 0; j < size; j += 2) {
    const [x, y] = [0, 1].map((axis) => tile.filterOf((PATTERNS * j) / 2 + axis));
    const [plain, turned] = [columnOf(moves, j), columnOf(moves, j + 1)];
    for (let row = 0; row < rows; row++) {
      const along = walls[j / 2][0] * x[row] + walls[j / 2][1] * y[row];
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
    walls[via][0] * at(PATTERNS * via) + walls[via][1] * at(PATTERNS * via + 1);
  const result = { normal: realMatrix(size, size), side: new Float64Array(2 * size) };
  // The noise of a real part is half that of a phasor, hence the factors of 2.
  for (let j = 0; j < size; j++) {
    result.side[2 * j] = 2 * (alongOf(j >> 1, (unknown) => equations.side[2 * unknown + (j & 1)]) - lost(j, size));
    for (let i = 0; i < size; i++) {
      const whole = (i & 1) === (j & 1) ? alongOf(j >> 1, (b) => alongOf(i >> 1, (a) => entryOf(equations, a, b))) : 0;
      result.normal.values[i + j * size] = 2 * (whole - lost(i, j));
    }
  }
  return result;
}
