// A v128 holds one complex number or two real ones. Functions that take `complex` are inlined with a constant for it,
// so each loop is written once and compiled twice.

/** The bytes of one entry. @inline */
export function entryBytes(complex: bool): usize {
  return complex ? 16 : 8;
}

/** @inline */
export function swap(x: v128): v128 {
  return v128.shuffle<f64>(x, x, 1, 0);
}

/** sum + a·b, lane by lane. @inline */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_madd(a, b, sum) : f64x2.add(sum, f64x2.mul(a, b));
}

/** sum − a·b, lane by lane. @inline */
export function subtractProduct(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_nmadd(a, b, sum) : f64x2.sub(sum, f64x2.mul(a, b));
}

/** @inline */
export function laneSum(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** The real part of an entry times `scale`, in both lanes. @inline */
export function realFactor(entry: usize, scale: f64): v128 {
  return f64x2.splat(scale * load<f64>(entry));
}

/** The imaginary part of an entry times `scale`, signed so that it multiplies a swapped complex number. @inline */
export function imaginaryFactor(entry: usize, scale: f64, complex: bool): v128 {
  const part = complex ? scale * load<f64>(entry, 8) : 0;
  return f64x2(-part, part);
}

/** sum + x·factor, for a factor split by `realFactor` and `imaginaryFactor`. @inline */
export function addScaled(sum: v128, x: v128, re: v128, im: v128, complex: bool): v128 {
  return complex ? addProduct(addProduct(sum, x, re), swap(x), im) : addProduct(sum, x, re);
}

/** x times the complex number whose parts are `re` and, as (−im, im), `im`. @inline */
export function complexProduct(x: v128, re: v128, im: v128): v128 {
  return addProduct(f64x2.mul(x, re), swap(x), im);
}

/** Adds to the pair of numbers at an address. @inline */
export function accumulate(at: usize, value: v128): void {
  v128.store(at, f64x2.add(v128.load(at), value));
}

/** Adds scale·Σ conj(a)·x to an entry, given the lane sums `straight` of a·x and `crossed` of a·swap(x). @inline */
export function addInnerProduct(entry: usize, scale: f64, straight: v128, crossed: v128, complex: bool): void {
  store<f64>(entry, load<f64>(entry) + scale * laneSum(straight));
  if (!complex) return;
  const part = f64x2.extract_lane(crossed, 0) - f64x2.extract_lane(crossed, 1);
  store<f64>(entry, load<f64>(entry, 8) + scale * part, 8);
}

/** y += x·factor over `bytes` bytes. @inline */
export function addColumn(y: usize, x: usize, bytes: usize, re: v128, im: v128, complex: bool): void {
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) v128.store(y + i, addScaled(v128.load(y + i), v128.load(x + i), re, im, complex));
  if (i < bytes) store<f64>(y + i, load<f64>(y + i) + load<f64>(x + i) * f64x2.extract_lane(re, 0));
}

/** entry += scale·aᴴx over `bytes` bytes. @inline */
export function addDot(entry: usize, scale: f64, a: usize, x: usize, bytes: usize, complex: bool): void {
  let straight = f64x2.splat(0);
  let crossed = straight;
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    const left = v128.load(a + i);
    const right = v128.load(x + i);
    straight = addProduct(straight, left, right);
    if (complex) crossed = addProduct(crossed, left, swap(right));
  }
  if (i < bytes) straight = addProduct(straight, v128.load64_zero(a + i), v128.load64_zero(x + i));
  addInnerProduct(entry, scale, straight, crossed, complex);
}

/** x *= scale over `bytes` bytes. @inline */
export function scaleColumn(x: usize, bytes: usize, scale: f64): void {
  for (let i: usize = 0; i < bytes; i += 8) store<f64>(x + i, scale * load<f64>(x + i));
}
