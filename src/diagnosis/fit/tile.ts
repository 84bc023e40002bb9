import type { Bounds } from "../../board/polygon.js";
import { Lease } from "../../numerics/kernels/arena.js";
import { blockOf } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { columnOf, type Fields } from "./band.js";
import type { TileFactors } from "./tile-factors.js";

/** Keeps the equations of a cluster of gaps solvable when the nuisance sources alone could explain it. */
const GAP_RIDGE = 1e-5;

export function someRows(
  matrix: { rows: number; columns: number; values: ArrayLike<number> },
  rows: ArrayLike<number>,
): RealMatrix {
  const result = realMatrix(rows.length, matrix.columns);
  const [to, from, count] = [result.values, matrix.values, rows.length];
  for (let j = 0; j < matrix.columns; j++)
    for (let i = 0, at = j * matrix.rows; i < count; i++) to[i + j * count] = from[at + rows[i]];
  return result;
}

/** C −= op(A)·B, in place. */
export function subtractProduct(c: RealMatrix, a: RealMatrix, b: RealMatrix, adjointA = false): RealMatrix {
  addProduct(blockOf(c), -1, blockOf(a), blockOf(b), { adjointA });
  return c;
}

/** The Cholesky factor of C⁻¹ among some readings, given their rows of U. */
function factorAmong(modes: RealMatrix): RealMatrix {
  const square = gram(modes, "rows");
  return factorWithNoise({ ...square, values: square.values.map((value) => -value) }, 1 + GAP_RIDGE);
}

/** One tile's factors, where the kernels can read them. All fields are weighted, and have the tile's rows. */
export class Tile {
  readonly core: Bounds;
  readonly factors: Omit<TileFactors, "modes" | "leakModes">;
  /** U without and with the columns that let every via leak. */
  readonly modes: RealMatrix;
  readonly tolerantModes: RealMatrix;
  private readonly lease = new Lease();

  constructor(core: Bounds, { modes, leakModes, ...factors }: TileFactors) {
    const rows = factors.rows.length;
    const values = this.lease.open().reserve(modes.length + leakModes.length);
    values.set(modes);
    values.set(leakModes, modes.length);
    this.core = core;
    this.factors = factors;
    this.modes = { rows, columns: modes.length / rows, values: values.subarray(0, modes.length) };
    this.tolerantModes = { rows, columns: values.length / rows, values };
  }

  /**
   * Uᵀ·y, once the readings at `gaps` are replaced, in `fields` itself, by what the others predict. That is the same as
   * leaving them out.
   */
  project(fields: Fields, gaps: readonly number[], modes = this.tolerantModes): RealMatrix {
    const projection = multiply(modes, fields, { adjointA: true });
    if (gaps.length === 0) return projection;
    const atGaps = someRows(modes, gaps);
    const factor = factorAmong(atGaps);
    const left = subtractProduct(someRows(fields, gaps), atGaps, projection);
    const excess = solveTriangular(factor, solveTriangular(factor, left), { adjoint: true });
    for (let j = 0; j < fields.columns; j++) {
      const [column, less] = [columnOf(fields, j), columnOf(excess, j)];
      for (const [i, row] of gaps.entries()) column[row] -= less[i];
    }
    return subtractProduct(projection, atGaps, excess, true);
  }

  /** The normal equations of the vias' moments without the readings at `gaps`: Dᵀ·C⁻¹·D, and Dᵀ·C⁻¹·y for each field. */
  leakEquations(fields: Fields, gaps: readonly number[]): { normal: RealMatrix; rightHandSides: RealMatrix } {
    const { filters, vias } = this.factors;
    const [rows, size] = [fields.rows, 2 * vias.length];
    const normal = { rows: size, columns: size, values: this.factors.normal.slice() };
    const matrix = { rows, columns: size, values: new Float64Array(filters) };
    if (gaps.length > 0) {
      this.project(fields, gaps, this.modes);
      const lost = solveTriangular(factorAmong(someRows(this.modes, gaps)), someRows(matrix, gaps));
      subtractProduct(normal, lost, lost, true);
    }
    return { normal, rightHandSides: multiply(matrix, fields, { adjointA: true }) };
  }

  /** Frees its memory at once. It cannot be used afterwards. */
  release(): void {
    this.lease.release();
  }
}
