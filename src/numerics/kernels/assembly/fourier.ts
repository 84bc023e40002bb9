// Stockham's transform of lengths 2ᵃ·3ᵇ, on four lines at a time, interleaved in the scratch space.
import { accumulate, addProduct, complexProduct, imaginaryFactor, realFactor, swap } from "./lanes";

const BUNDLE = 4;
/** What turns a swapped number into itself times −j, and the constants of a three-point transform. */
const FACTORS = memory.data<f64>([1, -1, -0.5, -0.5, 0.8660254037844386, -0.8660254037844386], 16);

/** One butterfly after another with the same twiddle factors. Inputs lie `gap` bytes apart and outputs `run`. @inline */
function butterflies(to: usize, from: usize, run: usize, gap: usize, twiddles: usize, turn: usize, radix: i32): void {
  const re1 = realFactor(twiddles + turn, 1);
  const im1 = imaginaryFactor(twiddles + turn, 1, true);
  const re2 = realFactor(twiddles + 2 * turn, 1);
  const im2 = imaginaryFactor(twiddles + 2 * turn, 1, true);
  const re3 = radix === 4 ? realFactor(twiddles + 3 * turn, 1) : re1;
  const im3 = radix === 4 ? imaginaryFactor(twiddles + 3 * turn, 1, true) : im1;
  for (const end = to + run; to < end; to += 16) {
    const a = v128.load(from);
    const b = v128.load(from + gap);
    if (radix === 2) {
      v128.store(to, f64x2.add(a, b));
      v128.store(to + run, complexProduct(f64x2.sub(a, b), re1, im1));
    } else if (radix === 3) {
      const c = v128.load(from + 2 * gap);
      const middle = addProduct(a, f64x2.add(b, c), v128.load(FACTORS, 16));
      const turned = f64x2.mul(swap(f64x2.sub(b, c)), v128.load(FACTORS, 32));
      v128.store(to, f64x2.add(a, f64x2.add(b, c)));
      v128.store(to + run, complexProduct(f64x2.add(middle, turned), re1, im1));
      v128.store(to + 2 * run, complexProduct(f64x2.sub(middle, turned), re2, im2));
    } else {
      const c = v128.load(from + 2 * gap);
      const d = v128.load(from + 3 * gap);
      const turned = f64x2.mul(swap(f64x2.sub(b, d)), v128.load(FACTORS));
      v128.store(to, f64x2.add(f64x2.add(a, c), f64x2.add(b, d)));
      v128.store(to + run, complexProduct(f64x2.add(f64x2.sub(a, c), turned), re1, im1));
      v128.store(to + 2 * run, complexProduct(f64x2.sub(f64x2.add(a, c), f64x2.add(b, d)), re2, im2));
      v128.store(to + 3 * run, complexProduct(f64x2.sub(f64x2.sub(a, c), turned), re3, im3));
    }
    from += 16;
  }
}

/** Splits `done` interleaved transforms of length `left` each into `radix` shorter ones. */
function stage(to: usize, from: usize, left: i32, done: i32, radix: i32, twiddles: usize): void {
  const run = <usize>done * 16 * BUNDLE;
  const count = left / radix;
  for (let p = 0; p < count; p++) {
    const out = to + run * radix * p;
    if (radix === 4) butterflies(out, from + run * p, run, run * count, twiddles, 16 * done * p, 4);
    else if (radix === 3) butterflies(out, from + run * p, run, run * count, twiddles, 16 * done * p, 3);
    else butterflies(out, from + run * p, run, run * count, twiddles, 16 * done * p, 2);
  }
}

/** Swapping the parts of every number before and after a transform reverses its direction. */
function moveLines(
  bundle: usize,
  lines: usize,
  length: i32,
  step: usize,
  lineStep: usize,
  count: i32,
  inverse: bool,
  back: bool,
): void {
  for (let i = 0; i < length; i++) {
    for (let line = 0; line < count; line++) {
      const inside = bundle + 16 * (BUNDLE * i + line);
      const outside = lines + step * i + lineStep * line;
      const value = v128.load(back ? inside : outside);
      v128.store(back ? outside : inside, inverse ? swap(value) : value);
    }
  }
}

/** Transforms `share` of `lines` in place, unscaled. `twiddles` holds exp(−2πj·i/length). */
export function fourierLines(
  task: i32,
  scratch: usize,
  data: usize,
  length: i32,
  step: usize,
  lineStep: usize,
  lines: i32,
  twiddles: usize,
  inverse: bool,
  share: i32,
): void {
  const end = min(lines, (task + 1) * share);
  for (let first = task * share; first < end; first += BUNDLE) {
    const count = min(BUNDLE, end - first);
    let from = scratch;
    let to = scratch + 16 * BUNDLE * (length + 1);
    if (count < BUNDLE) memory.fill(from, 0, 16 * BUNDLE * length);
    moveLines(from, data + lineStep * first, length, step, lineStep, count, inverse, false);
    for (let left = length; left > 1; ) {
      const radix = left % 4 === 0 ? 4 : left % 3 === 0 ? 3 : 2;
      stage(to, from, left, length / left, radix, twiddles);
      left /= radix;
      const filled = to;
      to = from;
      from = filled;
    }
    moveLines(from, data + lineStep * first, length, step, lineStep, count, inverse, true);
  }
}

/** `share` entries of sum += a·b, or of sum += conj(a)·b for `sign` −1, entry by entry. */
export function addSpectrum(
  task: i32,
  _scratch: usize,
  sum: usize,
  a: usize,
  b: usize,
  length: i32,
  sign: f64,
  share: i32,
): void {
  const end = <usize>min(length, (task + 1) * share) * 16;
  for (let i = <usize>task * share * 16; i < end; i += 16) {
    accumulate(sum + i, complexProduct(v128.load(b + i), v128.load64_splat(a + i), imaginaryFactor(a + i, sign, true)));
  }
}
