import { addProduct } from "./lanes";

// Constants are read from memory because V8 rebuilds a vector literal from integer registers at each use.
// Taylor coefficients, exact to rounding for angles up to π/2.
const SINE = memory.data<f64>([
  1,
  -1.0 / 6,
  1.0 / 120,
  -1.0 / 5040,
  1.0 / 362880,
  -1.0 / 39916800,
  1.0 / 6227020800,
  -1.0 / 1307674368000,
  1.0 / 355687428096000,
  -1.0 / 121645100408832000,
]);
const COSINE = memory.data<f64>([
  1,
  -1.0 / 2,
  1.0 / 24,
  -1.0 / 720,
  1.0 / 40320,
  -1.0 / 3628800,
  1.0 / 479001600,
  -1.0 / 87178291200,
  1.0 / 20922789888000,
  -1.0 / 6402373705728000,
]);
/** π, 1/π, and 1.5·2⁵², which leaves the nearest integer in the low bits of whatever it is added to. */
const REDUCTION = memory.data<f64>([Math.PI, 1 / Math.PI, 6755399441055744]);

/** Two terms of a series. @inline */
function linear(table: usize, x: v128): v128 {
  return addProduct(v128.load64_splat(table), v128.load64_splat(table, 8), x);
}

/** Ten terms, paired to shorten the chain of dependent operations. @inline */
function series(table: usize, x: v128, square: v128): v128 {
  let sum = addProduct(linear(table + 48, x), linear(table + 64, x), square);
  sum = addProduct(linear(table + 32, x), sum, square);
  sum = addProduct(linear(table + 16, x), sum, square);
  return addProduct(linear(table, x), sum, square);
}

/** Turns `bytes` of amplitudes at `re` and angles at `im` into the parts of amplitude·exp(−j·angle), in place. */
export function polarToParts(re: usize, im: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    const halfTurns = f64x2.mul(v128.load(im + i), v128.load64_splat(REDUCTION, 8));
    const shift = v128.load64_splat(REDUCTION, 16);
    const rounded = f64x2.add(halfTurns, shift);
    const angle = f64x2.mul(f64x2.sub(f64x2.sub(rounded, shift), halfTurns), v128.load64_splat(REDUCTION));
    const amplitude = v128.xor(v128.load(re + i), i64x2.shl(rounded, 63));
    const square = f64x2.mul(angle, angle);
    const fourth = f64x2.mul(square, square);
    v128.store(re + i, f64x2.mul(amplitude, series(COSINE, square, fourth)));
    v128.store(im + i, f64x2.mul(f64x2.mul(amplitude, angle), series(SINE, square, fourth)));
  }
}
