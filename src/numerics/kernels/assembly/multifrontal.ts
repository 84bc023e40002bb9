// A multifrontal L·D·Lᵀ and its back substitution, over the fronts that linalg/dissection.ts lays out. A front's record is
// its first pivot, and how many pivots, later rows and parts it has. All entries are complex.
import { eliminateFront, times } from "./front";

const SLOTS = 10;

/** @inline */
function integer(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * index);
}

/** @inline */
function add(at: usize, value: v128): void {
  v128.store(at, f64x2.add(v128.load(at), value));
}

/** The bytes of a packed lower triangle. @inline */
function triangle(rows: i32): usize {
  return 8 * rows * (rows + 1);
}

/** Adds a part's update, over its `count` later `rows`, to the panel and the update of the front that it belongs to. */
function addUpdate(
  panel: usize,
  update: usize,
  pivots: i32,
  places: usize,
  from: usize,
  rows: usize,
  count: i32,
): void {
  for (let i = 0; i < count; i++) {
    const row = integer(places, integer(rows, i));
    const inPanel = panel + 16 * row * pivots;
    const inUpdate = update + triangle(row - pivots) - 16 * pivots;
    for (let j = 0; j <= i; j++, from += 16) {
      const column = integer(places, integer(rows, j));
      add((column < pivots ? inPanel : inUpdate) + 16 * column, v128.load(from));
    }
  }
}

/**
 * Solves into `x`, which starts at zero. `places` is room for where each row lies in the present front. Each update on the
 * `stack` is followed by the address and the number of its rows.
 */
export function solveFronts(
  scratch: usize,
  records: usize,
  later: usize,
  rows: usize,
  places: usize,
  values: usize,
  panel: usize,
  stack: usize,
  x: usize,
  fronts: i32,
  unknowns: i32,
): void {
  for (let record = records; record < records + 16 * fronts; record += 16) {
    const start = integer(record, 0);
    const pivots = integer(record, 1);
    const count = integer(record, 2);
    for (let i = 0; i < pivots; i++) store<i32>(places + 4 * (start + i), i);
    for (let i = 0; i < count; i++) store<i32>(places + 4 * integer(later, i), pivots + i);
    const update = stack;
    memory.fill(panel, 0, 16 * pivots * (pivots + count));
    memory.fill(update, 0, triangle(count));
    for (let slot = SLOTS * start; slot < SLOTS * (start + pivots); slot++) {
      const row = integer(rows, slot);
      if (row >= 0)
        add(panel + 16 * (integer(places, row) * pivots + slot / SLOTS - start), v128.load(values + 16 * slot));
    }
    for (let part = 0; part < integer(record, 3); part++) {
      const itsRows = load<usize>(stack - 16);
      const itsCount = integer(stack - 16, 1);
      stack -= 16 + triangle(itsCount);
      addUpdate(panel, update, pivots, places, stack, itsRows, itsCount);
    }
    eliminateFront(scratch, panel, update, pivots, pivots + count);
    memory.copy(stack, update, triangle(count));
    stack += triangle(count) + 16;
    store<usize>(stack - 16, later);
    store<i32>(stack - 12, count);
    later += 4 * count;
    panel += 16 * pivots * (pivots + count);
  }
  // Lᵀ·x = D⁻¹·L⁻¹·b. The right side is L's last row, so it enters as one more unknown whose value is −1.
  store<f64>(x + 16 * unknowns, -1);
  for (let front = fronts - 1; front >= 0; front--) {
    const start = integer(records, 4 * front);
    const pivots = integer(records, 4 * front + 1);
    const count = integer(records, 4 * front + 2);
    later -= 4 * count;
    panel -= 16 * pivots * (pivots + count);
    for (let i = pivots + count - 1; i > 0; i--) {
      const known = f64x2.neg(v128.load(x + 16 * (i < pivots ? start + i : integer(later, i - pivots))));
      for (let j = 0; j < min(i, pivots); j++)
        add(x + 16 * (start + j), times(known, v128.load(panel + 16 * (i * pivots + j))));
    }
  }
}
