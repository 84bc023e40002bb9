// A sparse direct solver for equations on a grid: George's nested dissection, with a multifrontal L·D·Lᵀ. For n unknowns
// that fill a square, it takes about 10·n^1.5 complex products and n·log n memory; along a strip, both go as n.
import { withWorkspace } from "../kernels/arena.js";
import { callKernel } from "../kernels/runtime.js";
import type { ComplexVector } from "./matrix.js";

/** Adds to entry (i, j), which is also entry (j, i). */
export type AddEntry = (i: number, j: number, re: number, im: number) => void;

/** Solves A·x = b. `build` fills the matrix and returns b. */
export type GridSolver = (build: (add: AddEntry) => ComplexVector) => ComplexVector;

/** The unknowns ranked from `start` to before `end`, which are eliminated together, after the parts that they separate. */
interface Separator {
  readonly start: number;
  readonly end: number;
  readonly parts: readonly Separator[];
}

/** A column of the matrix holds its cell and the eight round it, in the grid's order, and then the right-hand side. */
const SLOTS = 10;
/** Cutting a part smaller than this costs more than it saves. */
const SMALLEST_PART = 24;

/** The least and the greatest of `along`, over the listed unknowns. */
function spanOf(along: Int32Array, listed: Int32Array): [low: number, high: number] {
  let low = along[listed[0]];
  let high = low;
  for (let i = 1; i < listed.length; i++) {
    const value = along[listed[i]];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Moves the unknowns on one `side` of a line to the front, and counts them. */
function gather(listed: Int32Array, along: Int32Array, line: number, side: number): number {
  let count = 0;
  for (let i = 0; i < listed.length; i++) {
    const unknown = listed[i];
    if (side * along[unknown] <= side * line) continue;
    listed[i] = listed[count];
    listed[count++] = unknown;
  }
  return count;
}

/** Sorts a stretch of `order` by cutting it across its longer side, again and again. */
function dissect(order: Int32Array, axes: readonly Int32Array[], start: number, end: number): Separator {
  if (end - start <= SMALLEST_PART) return { start, end, parts: [] };
  const [x, y] = axes.map((along) => spanOf(along, order.subarray(start, end)));
  const [along, [low, high]] = x[1] - x[0] >= y[1] - y[0] ? [axes[0], x] : [axes[1], y];
  const first = start + gather(order.subarray(start, end), along, (low + high) >> 1, -1);
  const second = first + gather(order.subarray(first, end), along, (low + high) >> 1, 1);
  return { start: second, end, parts: [dissect(order, axes, start, first), dissect(order, axes, first, second)] };
}

/** For each column and slot, the rank of the row, or -1 unless that is in the lower triangle. The right-hand side is the last row. */
function rowsOf([xs, ys]: readonly Int32Array[], order: Int32Array, columns: number): Int32Array {
  const width = columns + 2;
  const ranks = new Int32Array(width * (ys.reduce((most, y) => Math.max(most, y), 0) + 3)).fill(-1);
  for (let rank = 0; rank < order.length; rank++) ranks[xs[order[rank]] + 1 + (ys[order[rank]] + 1) * width] = rank;
  const rows = new Int32Array(SLOTS * order.length).fill(order.length);
  for (let rank = 0; rank < order.length; rank++) {
    const corner = xs[order[rank]] + ys[order[rank]] * width;
    for (let slot = 0; slot < 9; slot++) {
      const row = ranks[corner + (slot % 3) + ((slot / 3) | 0) * width];
      rows[SLOTS * rank + slot] = row >= rank ? row : -1;
    }
  }
  return rows;
}

/** The fronts in the order of elimination, as `solveFronts` takes them, and the complex numbers of room that they need. */
class Fronts {
  readonly records: number[] = [];
  readonly later: number[] = [];
  panels = 0;
  /** For each row, the last front that listed it. */
  private readonly listed: Int32Array;

  constructor(private readonly rows: Int32Array) {
    this.listed = new Int32Array(rows.length / SLOTS + 1).fill(-1);
  }

  private list(rows: Int32Array, from: number, later: number[]): void {
    const { listed, records } = this;
    for (let i = 0; i < rows.length; i++) {
      if (rows[i] < from || listed[rows[i]] === records.length) continue;
      listed[rows[i]] = records.length;
      later.push(rows[i]);
    }
  }

  /** Returns the later rows that a separator is coupled to, and how high the stack of updates grows on the way to it. */
  add({ start, end, parts }: Separator): { later: Int32Array; peak: number } {
    const below = parts.map((part) => this.add(part));
    const found: number[] = [];
    this.list(this.rows.subarray(SLOTS * start, SLOTS * end), end, found);
    for (const part of below) this.list(part.later, end, found);
    const later = new Int32Array(found).sort();
    this.records.push(start, end - start, later.length, parts.length);
    for (let i = 0; i < later.length; i++) this.later.push(later[i]);
    this.panels += (end - start) * (end - start + later.length);
    // An update is a packed triangle, with one more entry that says where it came from.
    const room = ({ length }: Int32Array): number => (length * (length + 1)) / 2 + 1;
    let [held, peak] = [0, 0];
    for (const part of below) {
      peak = Math.max(peak, held + part.peak);
      held += room(part.later);
    }
    return { later, peak: Math.max(peak, held + room(later)) };
  }
}

/**
 * For complex symmetric (not Hermitian) matrices. Unknown i lies in cell `cells[i]` of a grid with `columns` cells to a
 * row, and is coupled only to the eight cells round it. There is no pivoting, so a matrix needs loss that keeps its pivots
 * from zero.
 */
export function gridSolver(cells: Int32Array, columns: number): GridSolver {
  const size = cells.length;
  const [xs, ys] = [cells.map((cell) => cell % columns), cells.map((cell) => Math.floor(cell / columns))];
  const order = cells.map((_, unknown) => unknown);
  const root = dissect(order, [xs, ys], 0, size);
  const ranks = new Int32Array(size);
  for (let rank = 0; rank < size; rank++) ranks[order[rank]] = rank;
  const rows = rowsOf([xs, ys], order, columns);
  const fronts = new Fronts(rows);
  const { peak } = fronts.add(root);
  return (build) =>
    withWorkspace((space) => {
      const values = space.zeros(2 * SLOTS * size);
      const b = build((i, j, re, im) => {
        const step = xs[j] - xs[i] + 3 * (ys[j] - ys[i]);
        const slot = ranks[i] < ranks[j] ? SLOTS * ranks[i] + 4 + step : SLOTS * ranks[j] + 4 - step;
        values[2 * slot] += re;
        values[2 * slot + 1] += im;
      });
      for (let i = 0; i < b.length; i++) values[2 * (SLOTS * ranks[i >> 1] + 9) + (i & 1)] = b[i];
      const x = space.zeros(2 * size + 2);
      const lists = [fronts.records, fronts.later, rows, new Int32Array(size + 1)].map((list) => space.integers(list));
      const arrays = [...lists, values, space.reserve(2 * fronts.panels), space.reserve(2 * peak), x];
      callKernel("solveFronts", [...arrays.map(({ byteOffset }) => byteOffset), fronts.records.length / 4, size]);
      const solution = new Float64Array(2 * size);
      for (let i = 0; i < solution.length; i++) solution[i] = x[2 * ranks[i >> 1] + (i & 1)];
      return solution;
    });
}
