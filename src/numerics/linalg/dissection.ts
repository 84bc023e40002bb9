// A sparse direct solver for equations on a grid: George's nested dissection, with a multifrontal L·D·Lᵀ. For n unknowns
// that fill a square, it takes about 10·n^1.5 complex products and n·log n memory; along a strip, both go as n.
import { withWorkspace } from "../kernels/arena.js";
import { callKernel } from "../kernels/runtime.js";
import type { ComplexVector } from "./matrix.js";

/** Adds to entry (i, j), which is also entry (j, i). */
export type AddEntry = (i: number, j: number, re: number, im: number) => void;

/** The unknowns ranked from `start` to before `end`, which are eliminated together, after the parts that they separate. */
interface Separator {
  readonly start: number;
  readonly end: number;
  readonly parts: readonly Separator[];
}

/** The lower triangle by columns, in the order of elimination. The right-hand side is one more row. */
interface Columns {
  /** `SLOTS` for each column: the entry's row, or -1. */
  readonly rows: Int32Array;
  readonly values: ComplexVector;
}

/** A separator's columns of L, row by row: its own rows, and then the `later` ones that it is coupled to. */
interface Factor {
  readonly separator: Separator;
  readonly later: Int32Array;
  readonly panel: ComplexVector;
}

/** What an elimination adds to the `later` rows and columns: a lower triangle, packed row by row. */
interface Update {
  readonly later: Int32Array;
  readonly values: ComplexVector;
}

/** A cell, its eight neighbours and the right-hand side. */
const SLOTS = 10;
/** Cutting a part smaller than this costs more than it saves. */
const SMALLEST_PART = 24;

/** Cuts the unknowns across their longer side, again and again. Returns the last separator, and each unknown's rank. */
function dissect(cells: Int32Array, columns: number): { root: Separator; ranks: Int32Array } {
  const axes = [cells.map((cell) => cell % columns), cells.map((cell) => Math.floor(cell / columns))];
  const order = cells.map((_, unknown) => unknown);
  const span = (along: Int32Array, start: number, end: number): { along: Int32Array; low: number; high: number } => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = start; i < end; i++) {
      low = Math.min(low, along[order[i]]);
      high = Math.max(high, along[order[i]]);
    }
    return { along, low, high };
  };
  /** Moves those on one `side` of a line to the front, and returns where they end. */
  const gather = (start: number, end: number, along: Int32Array, line: number, side: number): number => {
    let next = start;
    for (let i = start; i < end; i++) {
      const unknown = order[i];
      if (side * (along[unknown] - line) <= 0) continue;
      order[i] = order[next];
      order[next++] = unknown;
    }
    return next;
  };
  const cut = (start: number, end: number): Separator => {
    if (end - start <= SMALLEST_PART) return { start, end, parts: [] };
    const [x, y] = axes.map((along) => span(along, start, end));
    const { along, low, high } = x.high - x.low >= y.high - y.low ? x : y;
    const line = (low + high) >> 1;
    const first = gather(start, end, along, line, -1);
    const second = gather(first, end, along, line, 1);
    return { start: second, end, parts: [cut(start, first), cut(first, second)] };
  };
  const root = cut(0, cells.length);
  const ranks = new Int32Array(cells.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  return { root, ranks };
}

class Factorisation {
  /** In the order of elimination. */
  readonly factors: Factor[] = [];
  /** Where each row lies in the front that is being assembled, and the last separator that listed it. */
  private readonly places: Int32Array;
  private readonly listed: Int32Array;

  constructor(private readonly matrix: Columns) {
    this.places = new Int32Array(matrix.rows.length / SLOTS + 1);
    this.listed = new Int32Array(this.places.length).fill(-1);
  }

  private laterRows({ start, end }: Separator, updates: readonly Update[]): Int32Array {
    const later: number[] = [];
    for (const rows of [this.matrix.rows.subarray(SLOTS * start, SLOTS * end), ...updates.map((each) => each.later)]) {
      for (let i = 0; i < rows.length; i++) {
        if (rows[i] < end || this.listed[rows[i]] === this.factors.length) continue;
        this.listed[rows[i]] = this.factors.length;
        later.push(rows[i]);
      }
    }
    return new Int32Array(later).sort();
  }

  /** Fills a front, which is the panel and then the packed triangle of the later rows, as `eliminateFront` takes them. */
  private assemble(front: Float64Array, { start, end }: Separator, size: number, updates: readonly Update[]): void {
    const { places, matrix } = this;
    const pivots = end - start;
    for (let slot = SLOTS * start; slot < SLOTS * end; slot++) {
      if (matrix.rows[slot] < 0) continue;
      const at = 2 * (places[matrix.rows[slot]] * pivots + Math.floor(slot / SLOTS) - start);
      front[at] = matrix.values[2 * slot];
      front[at + 1] = matrix.values[2 * slot + 1];
    }
    for (const { later, values } of updates) {
      for (let i = 0, from = 0; i < later.length; i++) {
        const row = places[later[i]];
        const inTriangle = (size - 1) * pivots + (((row - pivots) * (row - pivots + 1)) >> 1);
        for (let j = 0; j <= i; j++, from += 2) {
          const column = places[later[j]];
          const at = 2 * (column + (column < pivots ? row * pivots : inTriangle));
          front[at] += values[from];
          front[at + 1] += values[from + 1];
        }
      }
    }
  }

  eliminate(separator: Separator): Update {
    const updates = separator.parts.map((part) => this.eliminate(part));
    const later = this.laterRows(separator, updates);
    const pivots = separator.end - separator.start;
    const size = pivots + later.length;
    for (let i = 0; i < size; i++) this.places[i < pivots ? separator.start + i : later[i - pivots]] = i;
    return withWorkspace((space) => {
      const split = 2 * size * pivots;
      const front = space.zeros(split + later.length * (later.length + 1));
      this.assemble(front, separator, size, updates);
      callKernel("eliminateFront", [front.byteOffset, front.byteOffset + 8 * split, pivots, size]);
      this.factors.push({ separator, later, panel: front.slice(0, split) });
      return { later, values: front.slice(split) };
    });
  }
}

/** Solves Lᵀ·x = D⁻¹·L⁻¹·b. The right side is L's last row, so it enters as one more unknown whose value is −1. */
function substituteBack(factors: readonly Factor[], size: number): ComplexVector {
  const x = new Float64Array(2 * size + 2);
  x[2 * size] = -1;
  for (const { separator, later, panel } of factors.toReversed()) {
    const { start, end } = separator;
    const pivots = end - start;
    for (let i = pivots + later.length - 1; i > 0; i--) {
      const row = i < pivots ? start + i : later[i - pivots];
      const re = x[2 * row];
      const im = x[2 * row + 1];
      for (let j = 0, at = 2 * i * pivots; j < Math.min(i, pivots); j++, at += 2) {
        x[2 * (start + j)] -= panel[at] * re - panel[at + 1] * im;
        x[2 * (start + j) + 1] -= panel[at] * im + panel[at + 1] * re;
      }
    }
  }
  return x;
}

/**
 * Solves A·x = b for a complex symmetric (not Hermitian) matrix. Unknown i lies in cell `cells[i]` of a grid with
 * `columns` cells to a row, and is coupled only to the eight cells round it. `build` fills the matrix and returns b.
 * There is no pivoting, so the matrix needs loss that keeps its pivots from zero.
 */
export function solveOnGrid(
  cells: Int32Array,
  columns: number,
  build: (add: AddEntry) => ComplexVector,
): ComplexVector {
  const size = cells.length;
  const { root, ranks } = dissect(cells, columns);
  const [rows, values] = [new Int32Array(SLOTS * size).fill(-1), new Float64Array(2 * SLOTS * size)];
  const addRanked: AddEntry = (row, column, re, im) => {
    let slot = SLOTS * column;
    while (rows[slot] >= 0 && rows[slot] !== row) slot++;
    rows[slot] = row;
    values[2 * slot] += re;
    values[2 * slot + 1] += im;
  };
  const b = build((i, j, re, im) => addRanked(Math.max(ranks[i], ranks[j]), Math.min(ranks[i], ranks[j]), re, im));
  for (let i = 0; i < size; i++) if (b[2 * i] || b[2 * i + 1]) addRanked(size, ranks[i], b[2 * i], b[2 * i + 1]);
  const factorisation = new Factorisation({ rows, values });
  factorisation.eliminate(root);
  const x = substituteBack(factorisation.factors, size);
  return b.map((_, i) => x[2 * ranks[i >> 1] + (i & 1)]);
}
