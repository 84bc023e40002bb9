// The nuisance sources N outnumber the patterns that a scan can tell apart, so they are first cut to N ≈ Q·Rᵀ, with an
// orthonormal Q of r columns. Then C⁻¹ = I − Q·(I − S⁻¹)·Qᵀ with S = I + RᵀR, and U is Q times a factor F of the bracket.
import { max, range } from "d3-array";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import { adjointOf, blockOf, staged, subBlock, zeroBlock } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { identity, type RealMatrix } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { norm } from "../../numerics/linalg/vector.js";
import { factorComplement, factorWithNoise } from "../../numerics/linear-model.js";
import { gramFactor } from "../../numerics/pivoted-cholesky.js";
import { columnOf, someRows } from "./fields.js";

/**
 * A source adds nothing once the others span all its field but this power, in units of one reading's noise. It must be
 * small, as what is left of a thousand sources adds up: at 0.6 that makes several times the false alarms over feeds.
 */
const FAINTEST = 0.02;
/** Columns of U that are formed at once. */
const PANEL = 256;

export function logDeterminantOf({ rows, values }: RealMatrix): number {
  return range(rows).reduce((sum, i) => sum + 2 * Math.log(values[i * (rows + 1)]), 0);
}

/** The last row and column first. It turns a lower triangle into an upper one. */
function reversed(square: RealMatrix): RealMatrix {
  return { ...square, values: square.values.reverse() };
}

/** L⁻¹ for S = L·Lᵀ, and the upper triangular F. */
function factorsOf(reduced: RealMatrix): { whitening: RealMatrix; shrink: RealMatrix; logDeterminant: number } {
  const posterior = factorWithNoise(gram(reduced, "columns"), 1);
  const whitening = solveTriangular(posterior, identity(reduced.columns));
  const shrink = reversed(factorComplement(reversed(gram(whitening, "columns"))));
  return { whitening, shrink, logDeterminant: logDeterminantOf(posterior) };
}

/** In place, and in the order listed. */
function moveToFront(matrix: RealMatrix, columns: Int32Array): void {
  const order = range(matrix.columns);
  const spare = new Float64Array(matrix.rows);
  for (const [to, column] of columns.entries()) {
    const from = order.indexOf(column);
    spare.set(columnOf(matrix, to));
    columnOf(matrix, to).set(columnOf(matrix, from));
    columnOf(matrix, from).set(spare);
    [order[to], order[from]] = [column, order[to]];
  }
}

/** In place, the listed columns alone, which ascend. */
function closedUp(all: RealMatrix, kept: readonly number[]): RealMatrix {
  for (const [to, from] of kept.entries()) if (to < from) columnOf(all, to).set(columnOf(all, from));
  return { rows: all.rows, columns: kept.length, values: all.values.subarray(0, all.rows * kept.length) };
}

/** Closes up the columns that the scan can hear at all, in place, and lists them. Under much noise they are few. */
function heardColumns(all: RealMatrix): { nuisance: RealMatrix; heard: number[]; strongest: number } {
  const powers = range(all.columns).map((j) => norm(columnOf(all, j)) ** 2);
  const strongest = max(powers) as number;
  const heard = range(all.columns).filter((j) => powers[j] >= Math.min(FAINTEST / 2, strongest));
  return { nuisance: closedUp(all, heard), heard, strongest };
}

/** U, R, and log det C. U takes the place of N. */
export function marginalised(all: RealMatrix): {
  modes: RealMatrix;
  reduced: Float32Array;
  logDeterminant: number;
} {
  const { nuisance, heard, strongest } = heardColumns(all);
  const { factor, pivots } = gramFactor(nuisance, "columns", { tolerance: FAINTEST / strongest });
  const { shrink, logDeterminant } = factorsOf(factor);
  const { rows } = nuisance;
  const modes = { rows, columns: pivots.length, values: nuisance.values.subarray(0, rows * pivots.length) };
  moveToFront(nuisance, pivots);
  withWorkspace((space) => {
    // Upper triangular, so each panel of U needs only the pivots up to its last, and the last panel can go first.
    const mixing = staged(space, blockOf(solveTriangular(someRows(factor, pivots), shrink, { adjoint: true })));
    for (const first of range(0, pivots.length, PANEL).reverse()) {
      withWorkspace((inner) => {
        const part = subBlock(mixing, 0, first, first + PANEL, PANEL);
        const panel = zeroBlock(rows, part.columns, 1, inner);
        addProduct(panel, 1, subBlock(blockOf(nuisance), 0, 0, rows, part.rows), part);
        modes.values.set(panel.array, first * rows);
      });
    }
  });
  const reduced = new Float32Array(all.columns * pivots.length);
  for (let j = 0, at = 0; j < pivots.length; j++)
    for (let i = 0; i < heard.length; i++) reduced[heard[i] + j * all.columns] = factor.values[at++];
  return { modes, reduced, logDeterminant };
}

/** R·S⁻¹·F⁻ᵀ, which takes Uᵀ·y to the likeliest amplitudes. */
export function amplitudeGains(reduced: RealMatrix): RealMatrix {
  const { whitening, shrink } = factorsOf(reduced);
  const unshrunk = solveTriangular(adjointOf(shrink), identity(shrink.rows));
  return multiply(reduced, multiply(whitening, multiply(whitening, unshrunk), { adjointA: true }));
}

/** For each source, from 0 to 1: how much of its amplitude the scan determines. */
export function determinedShares(reduced: RealMatrix): Float64Array {
  const whitened = solveTriangular(factorWithNoise(gram(reduced, "columns"), 1), adjointOf(reduced));
  return Float64Array.from(range(reduced.rows), (j) => norm(columnOf(whitened, j)) ** 2);
}
