// One step of a multifrontal L·D·Lᵀ of a complex symmetric matrix, without pivoting.
import { addProduct, laneSum, swap } from "./lanes";

/** @inline */
export function times(a: v128, b: v128): v128 {
  const re = f64x2.extract_lane(a, 0);
  const im = f64x2.extract_lane(a, 1);
  return addProduct(f64x2.mul(f64x2.splat(re), b), f64x2(-im, im), swap(b));
}

/** Σ aᵢ·bᵢ from the lane sums `straight` of aᵢ·bᵢ and `crossed` of swap(aᵢ)·bᵢ. @inline */
function total(straight: v128, crossed: v128): v128 {
  return f64x2(f64x2.extract_lane(straight, 0) - f64x2.extract_lane(straight, 1), laneSum(crossed));
}

/** Σ aᵢ·bᵢ over `bytes`. Each aᵢ is stored twice, the second time with its parts swapped. @inline */
function dot(a: usize, b: usize, bytes: usize): v128 {
  let straight = f64x2.splat(0);
  let crossed = straight;
  let straightOdd = straight;
  let crossedOdd = straight;
  let i: usize = 0;
  for (; i + 32 <= bytes; i += 32) {
    const even = v128.load(b + i);
    const odd = v128.load(b + i, 16);
    straight = addProduct(straight, v128.load(a + 2 * i), even);
    crossed = addProduct(crossed, v128.load(a + 2 * i, 16), even);
    straightOdd = addProduct(straightOdd, v128.load(a + 2 * i, 32), odd);
    crossedOdd = addProduct(crossedOdd, v128.load(a + 2 * i, 48), odd);
  }
  if (i < bytes) {
    straight = addProduct(straight, v128.load(a + 2 * i), v128.load(b + i));
    crossed = addProduct(crossed, v128.load(a + 2 * i, 16), v128.load(b + i));
  }
  return total(f64x2.add(straight, straightOdd), f64x2.add(crossed, crossedOdd));
}

/** @inline */
function subtract(at: usize, value: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), value));
}

/** Subtracts `dot` of `a` with each of four successive rows from four successive entries. @inline */
function subtractFourDots(entries: usize, a: usize, rows: usize, bytes: usize): void {
  let straight0 = f64x2.splat(0);
  let straight1 = straight0;
  let straight2 = straight0;
  let straight3 = straight0;
  let crossed0 = straight0;
  let crossed1 = straight0;
  let crossed2 = straight0;
  let crossed3 = straight0;
  for (let i: usize = 0; i < bytes; i += 16) {
    const plain = v128.load(a + 2 * i);
    const swapped = v128.load(a + 2 * i, 16);
    const b0 = v128.load(rows + i);
    straight0 = addProduct(straight0, plain, b0);
    crossed0 = addProduct(crossed0, swapped, b0);
    const b1 = v128.load(rows + bytes + i);
    straight1 = addProduct(straight1, plain, b1);
    crossed1 = addProduct(crossed1, swapped, b1);
    const b2 = v128.load(rows + 2 * bytes + i);
    straight2 = addProduct(straight2, plain, b2);
    crossed2 = addProduct(crossed2, swapped, b2);
    const b3 = v128.load(rows + 3 * bytes + i);
    straight3 = addProduct(straight3, plain, b3);
    crossed3 = addProduct(crossed3, swapped, b3);
  }
  subtract(entries, total(straight0, crossed0));
  subtract(entries + 16, total(straight1, crossed1));
  subtract(entries + 32, total(straight2, crossed2));
  subtract(entries + 48, total(straight3, crossed3));
}

/**
 * Eliminates the first `pivots` of `size` unknowns. `panel` holds their columns, row by row, and becomes L with 1/D on
 * its diagonal. `rest` holds the lower triangle of the others, packed row by row, and becomes their Schur complement.
 * The scratch holds one row of L·D.
 */
export function eliminateFront(scratch: usize, panel: usize, rest: usize, pivots: i32, size: i32): void {
  const bytes: usize = 16 * pivots;
  let entry = rest;
  for (let i = 0; i < size; i++) {
    const row = panel + bytes * i;
    for (let j = 0; j < min(i + 1, pivots); j++) {
      const other = panel + bytes * j;
      const value = f64x2.sub(v128.load(row + 16 * j), dot(scratch, other, 16 * j));
      if (j === i) {
        const re = f64x2.extract_lane(value, 0);
        const im = f64x2.extract_lane(value, 1);
        v128.store(row + 16 * i, f64x2.div(f64x2(re, -im), f64x2.splat(re * re + im * im)));
      } else {
        v128.store(scratch + 32 * j, value);
        v128.store(scratch + 32 * j, swap(value), 16);
        v128.store(row + 16 * j, times(value, v128.load(other + 16 * j)));
      }
    }
    let j = pivots;
    for (; j + 3 <= i; j += 4, entry += 64) subtractFourDots(entry, scratch, panel + bytes * j, bytes);
    for (; j <= i; j++, entry += 16) subtract(entry, dot(scratch, panel + bytes * j, bytes));
  }
}
