// Products with one vector, four columns of the matrix at a time. They are bound by memory, so nothing is packed.
import {
  addColumn,
  addDot,
  addInnerProduct,
  addProduct,
  addScaled,
  entryBytes,
  imaginaryFactor,
  realFactor,
  swap,
} from "./lanes";

/** @inline */
function addFourColumns(y: usize, a: usize, step: usize, x: usize, bytes: usize, alpha: f64, complex: bool): void {
  const entry = entryBytes(complex);
  const re0 = realFactor(x, alpha);
  const re1 = realFactor(x + entry, alpha);
  const re2 = realFactor(x + 2 * entry, alpha);
  const re3 = realFactor(x + 3 * entry, alpha);
  const im0 = imaginaryFactor(x, alpha, complex);
  const im1 = imaginaryFactor(x + entry, alpha, complex);
  const im2 = imaginaryFactor(x + 2 * entry, alpha, complex);
  const im3 = imaginaryFactor(x + 3 * entry, alpha, complex);
  for (const end = y + (bytes & ~15); y < end; y += 16) {
    let sum = addScaled(v128.load(y), v128.load(a), re0, im0, complex);
    sum = addScaled(sum, v128.load(a + step), re1, im1, complex);
    sum = addScaled(sum, v128.load(a + 2 * step), re2, im2, complex);
    v128.store(y, addScaled(sum, v128.load(a + 3 * step), re3, im3, complex));
    a += 16;
  }
  if (bytes & 8) for (let j = 0; j < 4; j++) addColumn(y, a + step * j, 8, realFactor(x + 8 * j, alpha), im0, false);
}

/** @inline */
function addFourDots(y: usize, a: usize, step: usize, x: usize, bytes: usize, alpha: f64, complex: bool): void {
  let straight0 = f64x2.splat(0);
  let straight1 = straight0;
  let straight2 = straight0;
  let straight3 = straight0;
  let crossed0 = straight0;
  let crossed1 = straight0;
  let crossed2 = straight0;
  let crossed3 = straight0;
  for (const end = x + (bytes & ~15); x < end; x += 16) {
    const value = v128.load(x);
    const swapped = swap(value);
    let column = v128.load(a);
    straight0 = addProduct(straight0, column, value);
    if (complex) crossed0 = addProduct(crossed0, column, swapped);
    column = v128.load(a + step);
    straight1 = addProduct(straight1, column, value);
    if (complex) crossed1 = addProduct(crossed1, column, swapped);
    column = v128.load(a + 2 * step);
    straight2 = addProduct(straight2, column, value);
    if (complex) crossed2 = addProduct(crossed2, column, swapped);
    column = v128.load(a + 3 * step);
    straight3 = addProduct(straight3, column, value);
    if (complex) crossed3 = addProduct(crossed3, column, swapped);
    a += 16;
  }
  const entry = entryBytes(complex);
  addInnerProduct(y, alpha, straight0, crossed0, complex);
  addInnerProduct(y + entry, alpha, straight1, crossed1, complex);
  addInnerProduct(y + 2 * entry, alpha, straight2, crossed2, complex);
  addInnerProduct(y + 3 * entry, alpha, straight3, crossed3, complex);
  if (bytes & 8) for (let j = 0; j < 4; j++) addDot(y + 8 * j, alpha, a + step * j, x, 8, false);
}

/** y += α·A·x, for columns `bytes` long. */
export function addMatrixVector(
  y: usize,
  a: usize,
  step: usize,
  x: usize,
  bytes: usize,
  columns: i32,
  alpha: f64,
  complex: bool,
): void {
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    if (complex) addFourColumns(y, a + step * j, step, x + 16 * j, bytes, alpha, true);
    else addFourColumns(y, a + step * j, step, x + 8 * j, bytes, alpha, false);
  }
  for (; j < columns; j++) {
    const factor = x + entryBytes(complex) * j;
    addColumn(y, a + step * j, bytes, realFactor(factor, alpha), imaginaryFactor(factor, alpha, complex), complex);
  }
}

/** y += α·Aᴴ·x, for columns `bytes` long. */
export function addAdjointVector(
  y: usize,
  a: usize,
  step: usize,
  x: usize,
  bytes: usize,
  columns: i32,
  alpha: f64,
  complex: bool,
): void {
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    if (complex) addFourDots(y + 16 * j, a + step * j, step, x, bytes, alpha, true);
    else addFourDots(y + 8 * j, a + step * j, step, x, bytes, alpha, false);
  }
  for (; j < columns; j++) addDot(y + entryBytes(complex) * j, alpha, a + step * j, x, bytes, complex);
}

/** `share` entries of y += α·A·x or y += α·Aᴴ·x, where y has `length` entries and x has `depth`. */
export function vectorProduct(
  task: i32,
  _scratch: usize,
  y: usize,
  a: usize,
  step: usize,
  adjoint: bool,
  x: usize,
  length: i32,
  depth: i32,
  alpha: f64,
  complex: bool,
  share: i32,
): void {
  const entry = entryBytes(complex);
  const first = task * share;
  const count = min(share, length - first);
  if (adjoint) addAdjointVector(y + entry * first, a + step * first, step, x, entry * depth, count, alpha, complex);
  else addMatrixVector(y + entry * first, a + entry * first, step, x, entry * count, depth, alpha, complex);
}
