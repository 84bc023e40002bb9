// The upward and downward passes of the multipole method. The downward one is the exact transpose of the upward one.
import { accumulate, addProduct } from "./lanes";
import { addShiftedRow, type Grid, radiateRow, receiveRow, rowPhases, SAMPLE_BYTES } from "./plane-waves";
import { POSITION_BYTES, SITE_BYTES } from "./sites";

/** A sparse matrix by rows: row i has the entries from `starts[i]` up to `starts[i + 1]`. */
@unmanaged
class Sparse {
  starts: usize;
  indices: usize;
  weights: usize;
}

/** From the children's grid to their parents'. The θ step runs along great circles, so it takes in opposite meridians. */
@unmanaged
class Resampling {
  grid: Grid;
  childGrid: Grid;
  alongTheta: Sparse;
  alongPhi: Sparse;
  alongPhiTransposed: Sparse;
}

/** A box's pattern is made from its own sites or from its children, so one of the two counts is zero. */
@unmanaged
class Box {
  centre: usize;
  pattern: usize;
  firstSite: i32;
  siteCount: i32;
  firstChild: usize;
  childCount: i32;
}

/** @inline */
function boxAt(boxes: usize, index: i32): Box {
  return changetype<Box>(boxes + offsetof<Box>() * index);
}

/** `rowPhases` for the vector from a box's centre to a point, times `scale`. */
function offsetPhases(phases: usize, grid: Grid, row: i32, box: Box, point: usize, scale: f64): void {
  const x = scale * (load<f64>(point) - load<f64>(box.centre));
  const y = scale * (load<f64>(point, 8) - load<f64>(box.centre, 8));
  rowPhases(phases, grid, row, x, y, scale * (load<f64>(point, 16) - load<f64>(box.centre, 16)));
}

/** Applies a sparse matrix along two rows at once, which gives four independent sums. */
function mixColumns(to: usize, toColumns: i32, from: usize, fromColumns: i32, matrix: Sparse): void {
  const below = from + SAMPLE_BYTES * fromColumns;
  const indices = matrix.indices;
  const weights = matrix.weights;
  let entry = 0;
  for (let j = 0; j < toColumns; j++) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (const end = load<i32>(matrix.starts + 4 * j, 4); entry < end; entry++) {
      const weight = v128.load64_splat(weights + 8 * entry);
      const at = SAMPLE_BYTES * load<i32>(indices + 4 * entry);
      s0 = addProduct(s0, weight, v128.load(from + at));
      s1 = addProduct(s1, weight, v128.load(from + at, 16));
      s2 = addProduct(s2, weight, v128.load(below + at));
      s3 = addProduct(s3, weight, v128.load(below + at, 16));
    }
    v128.store(to + SAMPLE_BYTES * j, s0);
    v128.store(to + SAMPLE_BYTES * j, s1, 16);
    v128.store(to + SAMPLE_BYTES * (toColumns + j), s2);
    v128.store(to + SAMPLE_BYTES * (toColumns + j), s3, 16);
  }
}

function addSamples(to: usize, from: usize, bytes: usize, weight: f64): void {
  const factor = f64x2.splat(weight);
  for (const end = to + bytes; to < end; to += SAMPLE_BYTES) {
    accumulate(to, f64x2.mul(factor, v128.load(from)));
    accumulate(to + 16, f64x2.mul(factor, v128.load(from, 16)));
    from += SAMPLE_BYTES;
  }
}

/** The θ step between a child's pattern and two of its parent's rows. An index counts half rows of the child. */
function mixRows(pair: usize, pattern: usize, step: Resampling, row: i32, upward: bool): void {
  const half = (SAMPLE_BYTES * step.childGrid.columns) / 2;
  const matrix = step.alongTheta;
  for (let line = 0; line < 4; line++) {
    const starts = matrix.starts + 4 * (row + (line >> 1));
    for (let entry = load<i32>(starts); entry < load<i32>(starts, 4); entry++) {
      const theirs = pattern + half * (load<i32>(matrix.indices + 4 * entry) ^ (line & 1));
      const weight = load<f64>(matrix.weights + 8 * entry);
      if (upward) addSamples(pair + half * line, theirs, half, weight);
      else addSamples(theirs, pair + half * line, half, weight);
    }
  }
}

/** Moves two rows of a box's pattern from or to one child. */
function exchange(
  scratch: usize,
  box: Box,
  child: Box,
  step: Resampling,
  row: i32,
  wavenumber: f64,
  upward: bool,
): void {
  const columns = step.grid.columns;
  const childColumns = step.childGrid.columns;
  const rowBytes = SAMPLE_BYTES * columns;
  const wide = scratch + 16 * columns;
  const narrow = wide + 2 * rowBytes;
  if (upward) {
    memory.fill(narrow, 0, 2 * SAMPLE_BYTES * childColumns);
    mixRows(narrow, child.pattern, step, row, true);
    mixColumns(wide, columns, narrow, childColumns, step.alongPhi);
  } else {
    memory.fill(wide, 0, 2 * rowBytes);
  }
  for (let i = 0; i < 2; i++) {
    const own = box.pattern + rowBytes * (row + i);
    offsetPhases(scratch, step.grid, row + i, box, child.centre, upward ? -wavenumber : wavenumber);
    if (upward) addShiftedRow(own, wide + rowBytes * i, columns, scratch);
    else addShiftedRow(wide + rowBytes * i, own, columns, scratch);
  }
  if (upward) return;
  mixColumns(narrow, childColumns, wide, columns, step.alongPhiTransposed);
  mixRows(narrow, child.pattern, step, row, false);
}

/**
 * Upward: makes a box's outgoing pattern. Downward: hands its incoming waves to its sites or children. Each box is
 * `bands` tasks, which share its rows; downward that must be one.
 */
export function treePass(
  task: i32,
  scratch: usize,
  boxes: usize,
  step: Resampling,
  positions: usize,
  values: usize,
  wavenumber: f64,
  upward: bool,
  bands: i32,
): void {
  const box = boxAt(boxes, task / bands);
  const grid = step.grid;
  const rowBytes = SAMPLE_BYTES * grid.columns;
  const first = 2 * (((grid.rows / 2) * (task % bands)) / bands);
  const end = 2 * (((grid.rows / 2) * ((task % bands) + 1)) / bands);
  if (upward) memory.fill(box.pattern + rowBytes * first, 0, rowBytes * (end - first));
  for (let i = 0; i < box.childCount; i++) {
    for (let row = first; row < end; row += 2)
      exchange(scratch, box, boxAt(box.firstChild, i), step, row, wavenumber, upward);
  }
  for (let row = first; row < end; row++) {
    for (let i = box.firstSite; i < box.firstSite + box.siteCount; i++) {
      offsetPhases(scratch, grid, row, box, positions + POSITION_BYTES * i, upward ? -wavenumber : wavenumber);
      if (upward) radiateRow(box.pattern + rowBytes * row, grid, row, values + SITE_BYTES * i, scratch);
      else receiveRow(box.pattern + rowBytes * row, grid, row, values + SITE_BYTES * i, scratch);
    }
  }
}
