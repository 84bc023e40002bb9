// The search of the KD-tree that models/kd-tree.ts builds. Its points lie axis by axis, so a vector holds two of them. No
// product is fused with its sum, since ties must fall as they do in a plain loop.

const LEAF_SIZE = 24;

// Each thread has its own instance, and so its own copy of these.
let points: usize;
let order: usize;
let axes: usize;
let splits: usize;
let rowCount: i32;
let width: i32;
let query: usize;
/** Along each axis, the squared gap between the query and the cell being visited (Arya and Mount's bound). */
let gaps: usize;
/** The query's neighbours so far, nearest first, and the index of the last. */
let indices: usize;
let distances: usize;
let last: i32;

/** @inline */
function worst(): f64 {
  return load<f64>(distances + 8 * last);
}

function insert(row: i32, distance: f64): void {
  const index = load<i32>(order + 4 * row);
  if (distance === worst() && index > load<i32>(indices + 4 * last)) return;
  let slot = last;
  for (; slot > 0; slot--) {
    const before = load<f64>(distances + 8 * slot - 8);
    const other = load<i32>(indices + 4 * slot - 4);
    if (before < distance || (before === distance && other < index)) break;
    store<f64>(distances + 8 * slot, before);
    store<i32>(indices + 4 * slot, other);
  }
  store<f64>(distances + 8 * slot, distance);
  store<i32>(indices + 4 * slot, index);
}

/** @inline */
function offer(row: i32, end: i32, distance: f64): void {
  if (distance <= worst() && row < end) insert(row, distance);
}

/** Reads up to three points past `end`. */
function scan(start: i32, end: i32): void {
  for (let row = start; row < end; row += 4) {
    let first = f64x2.splat(0);
    let second = first;
    for (let axis = 0, at = points + 8 * row; axis < width; axis++, at += 8 * rowCount) {
      const value = v128.load64_splat(query + 8 * axis);
      const a = f64x2.sub(v128.load(at), value);
      const b = f64x2.sub(v128.load(at, 16), value);
      first = f64x2.add(first, f64x2.mul(a, a));
      second = f64x2.add(second, f64x2.mul(b, b));
    }
    if (!v128.any_true(f64x2.le(f64x2.pmin(first, second), f64x2.splat(worst())))) continue;
    offer(row, end, f64x2.extract_lane(first, 0));
    offer(row + 1, end, f64x2.extract_lane(first, 1));
    offer(row + 2, end, f64x2.extract_lane(second, 0));
    offer(row + 3, end, f64x2.extract_lane(second, 1));
  }
}

function visit(node: i32, start: i32, end: i32): void {
  if (end - start <= LEAF_SIZE) {
    scan(start, end);
    return;
  }
  const middle = start + ((end - start) >> 1);
  const axis = load<i32>(axes + 4 * node);
  const gap = load<f64>(query + 8 * axis) - load<f64>(splits + 8 * node);
  if (gap <= 0) visit(2 * node, start, middle);
  else visit(2 * node + 1, middle, end);
  const previous = load<f64>(gaps + 8 * axis);
  store<f64>(gaps + 8 * axis, gap * gap);
  // Summed in the order of `scan`, the bound cannot round above the distance of a row that ties.
  let bound: f64 = 0;
  for (let j = 0; j < width; j++) bound += load<f64>(gaps + 8 * j);
  if (bound <= worst()) {
    if (gap <= 0) visit(2 * node + 1, middle, end);
    else visit(2 * node, start, middle);
  }
  store<f64>(gaps + 8 * axis, previous);
}

/** Finds the `count` nearest points of `share` row-major queries. `allDistances` starts at infinity. */
export function nearestPoints(
  task: i32,
  scratch: usize,
  treePoints: usize,
  treeOrder: usize,
  treeAxes: usize,
  treeSplits: usize,
  queries: usize,
  allIndices: usize,
  allDistances: usize,
  rows: i32,
  columns: i32,
  queryCount: i32,
  count: i32,
  share: i32,
): void {
  points = treePoints;
  order = treeOrder;
  axes = treeAxes;
  splits = treeSplits;
  rowCount = rows;
  width = columns;
  gaps = scratch;
  last = count - 1;
  memory.fill(gaps, 0, 8 * width);
  for (let q = task * share; q < min(queryCount, (task + 1) * share); q++) {
    query = queries + 8 * width * q;
    indices = allIndices + 4 * count * q;
    distances = allDistances + 8 * count * q;
    visit(1, 0, rows);
  }
}
