// The narrow leaves of the recursive Cholesky factorisation and triangular solve.
import { addColumn, addDot, entryBytes, imaginaryFactor, realFactor, scaleColumn } from "./lanes";
import { addMatrixVector } from "./vector-product";

/** Factors a tall panel in place. Returns the first column whose pivot is not positive, or −1. */
export function choleskyPanel(scratch: usize, a: usize, step: usize, rows: i32, columns: i32, complex: bool): i32 {
  const entry = entryBytes(complex);
  for (let j = 0; j < columns; j++) {
    const row = a + entry * j;
    const diagonal = row + step * j;
    const bytes = entry * (rows - j);
    for (let p = 0; p < j; p++) {
      store<f64>(scratch + entry * p, load<f64>(row + step * p));
      if (complex) store<f64>(scratch + entry * p, -load<f64>(row + step * p, 8), 8);
    }
    addMatrixVector(diagonal, row, step, scratch, bytes, j, -1, complex);
    const pivot = load<f64>(diagonal);
    if (!(pivot > 0 && pivot < Infinity)) return j;
    scaleColumn(diagonal, bytes, 1 / Math.sqrt(pivot));
    if (complex) store<f64>(diagonal, 0, 8);
  }
  return -1;
}

/** x /= d, or by the conjugate of d for `sign` −1. @inline */
function divide(x: usize, d: usize, sign: f64, complex: bool): void {
  const re = load<f64>(d);
  const im = complex ? sign * load<f64>(d, 8) : 0;
  if (im === 0) {
    store<f64>(x, load<f64>(x) / re);
    if (complex) store<f64>(x, load<f64>(x, 8) / re, 8);
    return;
  }
  const power = re * re + im * im;
  const xRe = load<f64>(x);
  const xIm = load<f64>(x, 8);
  v128.store(x, f64x2((xRe * re + xIm * im) / power, (xIm * re - xRe * im) / power));
}

/** Row after row across all right-hand sides, whose independent chains hide the latency of the division. @inline */
function substitute(
  l: usize,
  lStep: usize,
  b: usize,
  bStep: usize,
  n: i32,
  count: i32,
  adjoint: bool,
  complex: bool,
): void {
  const entry = entryBytes(complex);
  for (let done = 0; done < n; done++) {
    const j = adjoint ? n - 1 - done : done;
    const diagonal = l + (lStep + entry) * j;
    const below = entry * (n - 1 - j);
    for (let column = 0; column < count; column++) {
      const x = b + bStep * column + entry * j;
      if (adjoint) addDot(x, -1, diagonal + entry, x + entry, below, complex);
      divide(x, diagonal, adjoint ? -1 : 1, complex);
      if (adjoint) continue;
      addColumn(x + entry, diagonal + entry, below, realFactor(x, -1), imaginaryFactor(x, -1, complex), complex);
    }
  }
}

/** Solves L·X = B or Lᴴ·X = B in place for `share` of the `columns` of B. L is n×n and lower triangular. */
export function triangularSolve(
  task: i32,
  _scratch: usize,
  l: usize,
  lStep: usize,
  b: usize,
  bStep: usize,
  n: i32,
  columns: i32,
  adjoint: bool,
  complex: bool,
  share: i32,
): void {
  const first = b + bStep * task * share;
  const count = min(share, columns - task * share);
  if (complex) substitute(l, lStep, first, bStep, n, count, adjoint, true);
  else substitute(l, lStep, first, bStep, n, count, adjoint, false);
}
