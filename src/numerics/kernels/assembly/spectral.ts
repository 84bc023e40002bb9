// The two inner loops of the eigenvalue and singular value decompositions.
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

/** Updates a column from its diagonal down, and adds to p what it and its mirror image give with u. @inline */
function updateAndMultiply(column: usize, v: usize, w: usize, u: usize, p: usize, bytes: usize, complex: bool): void {
  const wRe = realFactor(w, -1);
  const wIm = imaginaryFactor(w, 1, complex);
  const vRe = realFactor(v, -1);
  const vIm = imaginaryFactor(v, 1, complex);
  const uRe = realFactor(u, 1);
  const uIm = imaginaryFactor(u, 1, complex);
  // The diagonal goes apart, with one more real entry if that leaves whole pairs.
  const head: usize = bytes & 8 ? 8 : 16;
  addColumn(column, v, head, wRe, wIm, complex);
  addColumn(column, w, head, vRe, vIm, complex);
  addColumn(p, column, head, uRe, uIm, complex);
  if (!complex) addDot(p, 1, column + 8, u + 8, head - 8, false);
  let straight = f64x2.splat(0);
  let crossed = straight;
  for (let i = head; i < bytes; i += 16) {
    const partly = addScaled(v128.load(column + i), v128.load(v + i), wRe, wIm, complex);
    const value = addScaled(partly, v128.load(w + i), vRe, vIm, complex);
    v128.store(column + i, value);
    v128.store(p + i, addScaled(v128.load(p + i), value, uRe, uIm, complex));
    const factor = v128.load(u + i);
    straight = addProduct(straight, value, factor);
    if (complex) crossed = addProduct(crossed, value, swap(factor));
  }
  addInnerProduct(p, 1, straight, crossed, complex);
}

function updateColumn(column: usize, v: usize, w: usize, u: usize, p: usize, bytes: usize, complex: bool): void {
  if (complex) updateAndMultiply(column, v, w, u, p, bytes, true);
  else updateAndMultiply(column, v, w, u, p, bytes, false);
}

/**
 * One pass over the lower triangle of a Hermitian n×n matrix: A −= v·wᴴ + w·vᴴ, and then p = A·u. Each of the `tasks`
 * takes every so many columns and leaves its part of p in its own column of `parts`.
 */
export function hermitianStep(
  task: i32,
  _scratch: usize,
  a: usize,
  step: usize,
  n: i32,
  v: usize,
  w: usize,
  u: usize,
  parts: usize,
  partStep: usize,
  complex: bool,
  tasks: i32,
): void {
  const entry = entryBytes(complex);
  const p = parts + partStep * task;
  memory.fill(p, 0, entry * n);
  for (let j = task; j < n; j += tasks) {
    const at = entry * j;
    updateColumn(a + step * j + at, v + at, w + at, u + at, p + at, entry * (n - j), complex);
  }
}

/** Turns two rows of a pair of columns: stores the first column's and returns the second's. @inline */
function turn(at: usize, carried: v128, cosine: v128, sine: v128): v128 {
  const next = v128.load(at, 64);
  v128.store(at, addProduct(f64x2.mul(cosine, carried), sine, next));
  return f64x2.sub(f64x2.mul(cosine, next), f64x2.mul(sine, carried));
}

function sweep(at: usize, rotations: usize, end: usize): void {
  let x0 = v128.load(at);
  let x1 = v128.load(at, 16);
  let x2 = v128.load(at, 32);
  let x3 = v128.load(at, 48);
  for (; rotations < end; rotations += 16) {
    const cosine = v128.load64_splat(rotations);
    const sine = v128.load64_splat(rotations, 8);
    x0 = turn(at, x0, cosine, sine);
    x1 = turn(at + 16, x1, cosine, sine);
    x2 = turn(at + 32, x2, cosine, sine);
    x3 = turn(at + 48, x3, cosine, sine);
    at += 64;
  }
  v128.store(at, x0);
  v128.store(at, x1, 16);
  v128.store(at, x2, 32);
  v128.store(at, x3, 48);
}

/**
 * Applies recorded plane rotations to one strip of eight rows, stored as n columns of eight. The record is a list of
 * sweeps: the first column and the count, then a cosine and a sine for each neighbouring pair from there on.
 */
export function rotateStrip(task: i32, _scratch: usize, strips: usize, n: i32, record: usize, length: i32): void {
  const strip = strips + <usize>task * n * 64;
  for (const end = record + 8 * length; record < end; ) {
    const next = record + 16 + 16 * <usize>load<f64>(record, 8);
    sweep(strip + 64 * <usize>load<f64>(record), record + 16, next);
    record = next;
  }
}
