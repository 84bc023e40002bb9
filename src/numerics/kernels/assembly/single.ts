// A real single-precision matrix times a complex vector, summed in double precision. The matrix is padded with zeros
// to an even number of rows and a multiple of four columns.
import { addProduct, laneSum } from "./lanes";

/** Two neighbouring single-precision numbers, widened. @inline */
function widened(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/** Adds four columns, `bytes` long, times x to the planes `y` (real) and `y + plane` (imaginary). */
function addColumns(y: usize, plane: usize, a: usize, step: usize, x: usize, bytes: usize): void {
  const re0 = v128.load64_splat(x);
  const im0 = v128.load64_splat(x, 8);
  const re1 = v128.load64_splat(x, 16);
  const im1 = v128.load64_splat(x, 24);
  const re2 = v128.load64_splat(x, 32);
  const im2 = v128.load64_splat(x, 40);
  const re3 = v128.load64_splat(x, 48);
  const im3 = v128.load64_splat(x, 56);
  for (const end = a + bytes; a < end; a += 8) {
    const a0 = widened(a);
    const a1 = widened(a + step);
    const a2 = widened(a + 2 * step);
    const a3 = widened(a + 3 * step);
    v128.store(y, addProduct(addProduct(addProduct(addProduct(v128.load(y), a0, re0), a1, re1), a2, re2), a3, re3));
    const z = y + plane;
    v128.store(z, addProduct(addProduct(addProduct(addProduct(v128.load(z), a0, im0), a1, im1), a2, im2), a3, im3));
    y += 16;
  }
}

/** Four interleaved entries of Aᵀ·x, for x in the planes `x` and `x + plane`. */
function dotColumns(y: usize, a: usize, step: usize, x: usize, plane: usize): void {
  let re0 = f64x2.splat(0);
  let re1 = re0;
  let re2 = re0;
  let re3 = re0;
  let im0 = re0;
  let im1 = re0;
  let im2 = re0;
  let im3 = re0;
  for (const end = a + step; a < end; a += 8) {
    const re = v128.load(x);
    const im = v128.load(x + plane);
    let column = widened(a);
    re0 = addProduct(re0, column, re);
    im0 = addProduct(im0, column, im);
    column = widened(a + step);
    re1 = addProduct(re1, column, re);
    im1 = addProduct(im1, column, im);
    column = widened(a + 2 * step);
    re2 = addProduct(re2, column, re);
    im2 = addProduct(im2, column, im);
    column = widened(a + 3 * step);
    re3 = addProduct(re3, column, re);
    im3 = addProduct(im3, column, im);
    x += 16;
  }
  v128.store(y, f64x2(laneSum(re0), laneSum(im0)));
  v128.store(y, f64x2(laneSum(re1), laneSum(im1)), 16);
  v128.store(y, f64x2(laneSum(re2), laneSum(im2)), 32);
  v128.store(y, f64x2(laneSum(re3), laneSum(im3)), 48);
}

/** `share` rows of y += A·x. y is split into planes and x interleaved. */
export function singleProduct(
  task: i32,
  _scratch: usize,
  y: usize,
  a: usize,
  x: usize,
  rows: i32,
  columns: i32,
  share: i32,
): void {
  const first = task * share;
  const step = <usize>rows * 4;
  const bytes = 4 * min(share, rows - first);
  for (let j = 0; j < columns; j += 4) {
    addColumns(y + 8 * first, 2 * step, a + step * j + 4 * first, step, x + 16 * j, bytes);
  }
}

/** `share` entries of y = Aᵀ·x. x is split into planes and y interleaved. */
export function singleTransposedProduct(
  task: i32,
  _scratch: usize,
  y: usize,
  a: usize,
  x: usize,
  rows: i32,
  columns: i32,
  share: i32,
): void {
  const step = <usize>rows * 4;
  const end = min(columns, (task + 1) * share);
  for (let j = task * share; j < end; j += 4) dotColumns(y + 16 * j, a + step * j, step, x, 2 * step);
}
