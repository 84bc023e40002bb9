// L·D·Lᵀ of a complex symmetric band matrix, without pivoting. Entry (i, j), for i − width ≤ j ≤ i, is the complex number
// at index (i + 1)·width + j.
import { addProduct } from "./lanes";

/** @inline */
function times(a: v128, b: v128): v128 {
  const re = f64x2.extract_lane(a, 0);
  const im = f64x2.extract_lane(a, 1);
  return addProduct(f64x2.mul(f64x2.splat(re), b), f64x2(-im, im), v128.shuffle<f64>(b, b, 1, 0));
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
  straight = f64x2.add(straight, straightOdd);
  crossed = f64x2.add(crossed, crossedOdd);
  return f64x2(
    f64x2.extract_lane(straight, 0) - f64x2.extract_lane(straight, 1),
    f64x2.extract_lane(crossed, 0) + f64x2.extract_lane(crossed, 1),
  );
}

/** Overwrites the matrix with L and 1/D, and `x` with the solution. The scratch holds one row of L·D. */
export function bandedSolve(scratch: usize, entries: usize, x: usize, size: i32, width: i32): void {
  for (let i = 0; i < size; i++) {
    const first = max(0, i - width);
    const row = entries + 16 * usize(i + 1) * width;
    for (let j = first; j <= i; j++) {
      const other = entries + 16 * usize(j + 1) * width;
      const value = f64x2.sub(v128.load(row + 16 * j), dot(scratch, other + 16 * first, 16 * (j - first)));
      if (j === i) {
        const re = f64x2.extract_lane(value, 0);
        const im = f64x2.extract_lane(value, 1);
        v128.store(row + 16 * i, f64x2.div(f64x2(re, -im), f64x2.splat(re * re + im * im)));
      } else {
        const lower = times(value, v128.load(other + 16 * j));
        v128.store(scratch + 32 * (j - first), value);
        v128.store(scratch + 32 * (j - first), v128.shuffle<f64>(value, value, 1, 0), 16);
        v128.store(row + 16 * j, lower);
        v128.store(x + 16 * i, f64x2.sub(v128.load(x + 16 * i), times(lower, v128.load(x + 16 * j))));
      }
    }
  }
  for (let i = 0; i < size; i++) {
    v128.store(x + 16 * i, times(v128.load(x + 16 * i), v128.load(entries + 16 * (usize(i + 1) * width + i))));
  }
  for (let i = size - 1; i > 0; i--) {
    const row = entries + 16 * usize(i + 1) * width;
    const known = v128.load(x + 16 * i);
    for (let j = max(0, i - width); j < i; j++) {
      v128.store(x + 16 * j, f64x2.sub(v128.load(x + 16 * j), times(known, v128.load(row + 16 * j))));
    }
  }
}
