// Outgoing patterns become incoming plane waves by a product with T(k̂) = Σ cₗ·Pₗ(k̂·D̂), for boxes a vector D apart.
import { accumulate, addProduct, complexProduct } from "./lanes";
import { type Grid, SAMPLE_BYTES, signedPair } from "./plane-waves";

/** One term of the Legendre series along a row. The planes are x, two polynomials, and the parts of the sum. */
function addTerm(planes: usize, bytes: usize, older: usize, newer: usize, degree: f64, coefficient: usize): void {
  const rising = f64x2.splat((2 * degree + 1) / (degree + 1));
  const falling = f64x2.splat(-degree / (degree + 1));
  const re = v128.load64_splat(coefficient);
  const im = v128.load64_splat(coefficient, 8);
  for (let at = planes; at < planes + bytes; at += 16) {
    const value = v128.load(at + newer);
    accumulate(at + 3 * bytes, f64x2.mul(re, value));
    accumulate(at + 4 * bytes, f64x2.mul(im, value));
    const next = addProduct(f64x2.mul(falling, v128.load(at + older)), f64x2.mul(rising, v128.load(at)), value);
    v128.store(at + older, next);
  }
}

/** One row of T, times that row's quadrature weight. (x, y, z) is D̂. */
export function translatorRow(
  row: i32,
  scratch: usize,
  translator: usize,
  grid: Grid,
  weights: usize,
  coefficients: usize,
  order: i32,
  x: f64,
  y: f64,
  z: f64,
): void {
  const bytes = <usize>grid.columns * 8;
  memory.fill(scratch, 0, 5 * bytes);
  for (let i: usize = 0; i < bytes; i += 8) {
    const across = x * load<f64>(grid.cosPhi + i) + y * load<f64>(grid.sinPhi + i);
    store<f64>(scratch + i, across * load<f64>(grid.sinTheta + 8 * row) + z * load<f64>(grid.cosTheta + 8 * row));
    store<f64>(scratch + bytes + i, load<f64>(weights + 8 * row));
  }
  for (let l = 0; l <= order; l++) {
    addTerm(scratch, bytes, bytes * (2 - (l & 1)), bytes * (1 + (l & 1)), l, coefficients + 16 * l);
  }
  for (let i: usize = 0; i < bytes; i += 8) {
    const value = f64x2(load<f64>(scratch + 3 * bytes + i), load<f64>(scratch + 4 * bytes + i));
    v128.store(translator + 2 * (bytes * row + i), value);
  }
}

function addTranslated(to: usize, from: usize, bytes: usize, factor: usize, step: isize): void {
  for (const end = to + bytes; to < end; to += SAMPLE_BYTES) {
    const re = v128.load64_splat(factor);
    const im = signedPair(factor + 8);
    accumulate(to, complexProduct(v128.load(from), re, im));
    accumulate(to + 16, complexProduct(v128.load(from, 16), re, im));
    from += SAMPLE_BYTES;
    factor += step;
  }
}

/**
 * Makes one row of the incoming waves of every box of a level, so that the rows read stay in the cache. A target is
 * three integers: its pattern, and the start and end of its entries in `links`. So is a link: an outgoing pattern, the
 * translator for (|Dx|, |Dy|, |Dz|), and bits 1, 2 and 4 for a negative Dx, Dy and Dz, which mirror that translator.
 */
export function translate(row: i32, _scratch: usize, targets: usize, count: i32, links: usize, grid: Grid): void {
  const half = (SAMPLE_BYTES * grid.columns) / 2;
  for (let target = targets; target < targets + 12 * count; target += 12) {
    const pattern = load<usize>(target);
    memory.fill(pattern + 2 * half * row, 0, 2 * half);
    for (let link = links + 12 * load<i32>(target, 4); link < links + 12 * load<i32>(target, 8); link += 12) {
      const mirrors = load<i32>(link, 8);
      const backward = ((mirrors ^ (mirrors >> 1)) & 1) !== 0;
      const factors = load<usize>(link, 4) + half * (mirrors & 4 ? grid.rows - 1 - row : row);
      for (let side = 0; side < 2; side++) {
        const at = half * (2 * row + side);
        const start = factors + (half / 2) * (side ^ ((mirrors >> 1) & 1));
        addTranslated(
          pattern + at,
          load<usize>(link) + at,
          half,
          backward ? start + half / 2 - 16 : start,
          backward ? -16 : 16,
        );
      }
    }
  }
}
