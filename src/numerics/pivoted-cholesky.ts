import { type Workspace, withWorkspace } from "./kernels/arena.js";
import { openBlasFor } from "./linalg/backend.js";
import {
  adjointBlock,
  type Block,
  blockOf,
  columnOf,
  copyAdjoint,
  copyBlock,
  indexOf,
  type Matrix,
  matrixOf,
  pickColumns,
  type SameKind,
  squareBlockOf,
  staged,
  subBlock,
  zeroBlock,
} from "./linalg/block.js";
import { addProduct } from "./linalg/block-product.js";
import { substitute } from "./linalg/cholesky.js";
import { norm } from "./linalg/vector.js";
import { type Random, seededRandom } from "./random.js";

export interface LowRankOptions {
  /** Stop when no diagonal entry of G − L·Lᴴ exceeds this share of G's largest. The default is 1e-14. */
  readonly tolerance?: number;
}

export interface LowRankFactor<M> {
  /** L, n×r, with L·Lᴴ ≈ G. Its rows are in the order of G's, and those listed in `pivots` are lower triangular. */
  readonly factor: M;
  readonly pivots: Int32Array;
}

/** A positive semi-definite G, of which only parts are ever asked for. */
interface Entries {
  readonly parts: number;
  readonly diagonal: Float64Array;
  /** G[indices, indices] */
  among(space: Workspace, indices: readonly number[]): Block;
  /** G[indices, :] */
  rows(space: Workspace, indices: readonly number[]): Block;
}

/** Candidates for a round. At most half become pivots, as the last of them would be poor ones. */
const MOST_CANDIDATES = 256;
const FEWEST_CANDIDATES = 32;
/** A pivot is kept while no entry of its column is more than this many times larger. */
const GROWTH = 16;

function largestAt(values: Float64Array): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The largest, and others drawn in proportion to their size: the next largest would be its neighbours, and alike. */
function drawCandidates(left: Float64Array, floor: number, count: number, random: Random): number[] {
  const keys = left.map((value) => -Math.log(1 - random()) / value);
  keys[largestAt(left)] = -1;
  const open = Array.from(left.keys()).filter((i) => left[i] > floor);
  return open.sort((i, j) => keys[i] - keys[j]).slice(0, count);
}

function diagonalOf(block: Block): Float64Array {
  return Float64Array.from({ length: block.rows }, (_, i) => block.array[indexOf(block, i, i)]);
}

function squaredEntry({ array, parts }: Block, at: number): number {
  return array[at] ** 2 + (parts === 2 ? array[at + 1] ** 2 : 0);
}

/** Greedy pivots within a small matrix, which is overwritten, and the triangular factor of their rows. */
function factorCandidates(space: Workspace, s: Block, floor: number, most: number): { picks: number[]; top: Block } {
  const left = diagonalOf(s);
  const l = zeroBlock(s.rows, most, s.parts, space);
  const row = zeroBlock(most, 1, s.parts, space);
  const picks: number[] = [];
  for (let pivot = largestAt(left); picks.length < most && left[pivot] > floor; pivot = largestAt(left)) {
    const done = subBlock(l, 0, 0, s.rows, picks.length);
    const column = subBlock(l, 0, picks.length, s.rows, 1);
    copyBlock(column, subBlock(s, 0, pivot, s.rows, 1));
    copyAdjoint(row, subBlock(done, pivot, 0, 1));
    addProduct(column, -1, done, subBlock(row, 0, 0, picks.length));
    const values = columnOf(column, 0);
    values.set(s.parts === 2 ? [left[pivot], 0] : [left[pivot]], s.parts * pivot);
    const scale = 1 / Math.sqrt(left[pivot]);
    for (let i = 0; i < values.length; i++) values[i] *= scale;
    for (let i = 0; i < s.rows; i++) left[i] -= squaredEntry(column, indexOf(column, i, 0));
    left[pivot] = 0;
    picks.push(pivot);
  }
  const rows = pickColumns(space, adjointBlock(subBlock(l, 0, 0, s.rows, picks.length), space), picks);
  return { picks, top: adjointBlock(rows, space) };
}

/** How many leading rows of Lᴴ stay within `GROWTH` of their pivots. The first always counts. */
function stableRows(panel: Block, top: Block): number {
  const limits = diagonalOf(top).map((pivot) => (GROWTH * pivot) ** 2);
  let count = panel.rows;
  for (let j = 0; j < panel.columns; j++) {
    for (let i = 1; i < count; i++) if (squaredEntry(panel, indexOf(panel, i, j)) > limits[i]) count = i;
  }
  return count;
}

/**
 * Chooses pivots in rounds, among a few candidates at a time, so that the work is matrix products: one pivot at a time
 * would read all of L, or all of A, for each. `panels` holds the rows of Lᴴ.
 */
function factorInRounds<M extends Matrix>(
  g: Entries,
  { tolerance = 1e-14 }: LowRankOptions,
): LowRankFactor<SameKind<M>> {
  const left = g.diagonal;
  if (!left.every(Number.isFinite)) throw new RangeError("the matrix holds a value that is not finite");
  const floor = Math.max(0, tolerance * left[largestAt(left)]);
  const random = seededRandom(1);
  return withWorkspace((kept) => {
    const panels: Block[] = [];
    const pivots: number[] = [];
    let wanted = MOST_CANDIDATES / 2;
    while (left[largestAt(left)] > floor) {
      withWorkspace((space) => {
        const candidates = drawCandidates(left, floor, wanted, random);
        const schur = g.among(space, candidates);
        const known = panels.map((panel) => pickColumns(space, panel, candidates));
        for (const part of known) addProduct(schur, -1, part, part, { adjointA: true });
        for (const [i, value] of diagonalOf(schur).entries()) left[candidates[i]] = value;
        const { picks, top } = factorCandidates(space, schur, floor, Math.ceil(wanted / 2));
        if (picks.length === 0) return;
        const chosen = picks.map((pick) => candidates[pick]);
        const fresh = g.rows(kept, chosen);
        for (const [i, panel] of panels.entries()) {
          addProduct(fresh, -1, pickColumns(space, known[i], picks), panel, { adjointA: true });
        }
        substitute(top, fresh, false);
        for (const pivot of pivots) columnOf(fresh, pivot).fill(0);
        for (const [i, pivot] of chosen.entries()) columnOf(fresh, pivot, i + 1).fill(0);
        const panel = subBlock(fresh, 0, 0, stableRows(fresh, top));
        for (let j = 0; j < left.length; j++) left[j] -= norm(columnOf(panel, j)) ** 2;
        pivots.push(...chosen.slice(0, panel.rows));
        for (const pivot of pivots) left[pivot] = 0;
        panels.push(panel);
        wanted = Math.min(MOST_CANDIDATES, Math.max(FEWEST_CANDIDATES, 3 * panel.rows));
      });
    }
    const factor = zeroBlock(left.length, pivots.length, g.parts);
    let column = 0;
    for (const panel of panels) {
      copyAdjoint(subBlock(factor, 0, column), panel);
      column += panel.rows;
    }
    return { factor: matrixOf<M>(factor), pivots: Int32Array.from(pivots) };
  });
}

/** A low-rank factor of a Hermitian positive semi-definite matrix, with both triangles filled, in O(n·r²). */
export function pivotedCholesky<M extends Matrix>(matrix: M, options: LowRankOptions = {}): LowRankFactor<SameKind<M>> {
  const g = squareBlockOf(matrix);
  const rows = (space: Workspace, indices: readonly number[]): Block =>
    withWorkspace((inner) => adjointBlock(pickColumns(inner, g, indices), space));
  const among = (space: Workspace, indices: readonly number[]): Block =>
    pickColumns(space, rows(space, indices), indices);
  return factorInRounds<M>({ parts: g.parts, diagonal: diagonalOf(g), among, rows }, options);
}

function squaredRowNorms(a: Block): Float64Array {
  const sums = new Float64Array(a.rows);
  for (let j = 0; j < a.columns; j++) for (let i = 0; i < a.rows; i++) sums[i] += squaredEntry(a, indexOf(a, i, j));
  return sums;
}

/**
 * `pivotedCholesky(gram(a, of))` without the Gram matrix, of which only the r pivots' rows are formed. It is the faster
 * of the two while r is below about half the size.
 */
export function gramFactor<M extends Matrix>(
  matrix: M,
  of: "columns" | "rows",
  options: LowRankOptions = {},
): LowRankFactor<SameKind<M>> {
  // Every round reads all of A, so the kernels get one copy of it instead of a piece at a time.
  return withWorkspace((space) => {
    const a = blockOf(matrix);
    return factorGram<M>(openBlasFor(a.array.length * a.rows) ? a : staged(space, a), of, options);
  });
}

function factorGram<M extends Matrix>(
  a: Block,
  of: "columns" | "rows",
  options: LowRankOptions,
): LowRankFactor<SameKind<M>> {
  const byRows = of === "rows";
  const pick = (space: Workspace, indices: readonly number[]): Block => {
    if (!byRows) return pickColumns(space, a, indices);
    const picked = zeroBlock(a.columns, indices.length, a.parts, space);
    for (const [j, row] of indices.entries()) copyAdjoint(subBlock(picked, 0, j), subBlock(a, row, 0, 1));
    return picked;
  };
  const product = (space: Workspace, indices: readonly number[], whole: boolean): Block => {
    const result = zeroBlock(indices.length, whole ? a[of] : indices.length, a.parts, space);
    withWorkspace((inner) => {
      const picked = pick(inner, indices);
      addProduct(result, 1, picked, whole ? a : picked, { adjointA: true, adjointB: whole && byRows, lower: !whole });
    });
    if (!whole) copyAdjoint(result, result, true);
    return result;
  };
  return factorInRounds<M>(
    {
      parts: a.parts,
      diagonal: byRows
        ? squaredRowNorms(a)
        : Float64Array.from({ length: a.columns }, (_, j) => norm(columnOf(a, j)) ** 2),
      among: (space, indices) => product(space, indices, false),
      rows: (space, indices) => product(space, indices, true),
    },
    options,
  );
}
