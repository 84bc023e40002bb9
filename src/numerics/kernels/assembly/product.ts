// C += α·A·B on packed panels. A complex product is three real ones: Ar·Br, Ai·Bi and (Ar + Ai)·(Br + Bi).
// Every entry is summed in the same order however C is cut into tiles, so threads do not change the result.
import { addProduct, entryBytes } from "./lanes";

const DEPTH = 256;
/** Rows of A packed at once. With `DEPTH` and three planes they fill 384 KiB of the second-level cache. */
const PACKED_ROWS = 64;
const PACKED_A_BYTES: usize = 3 * 8 * DEPTH * PACKED_ROWS;
const SUMS_BYTES: usize = 512;

/** The 4×4 product of two packed strips. Eight sums and six operands are all that x86-64 keeps in registers. */
function multiplyStrips(sums: usize, a: usize, b: usize, bytes: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  const end = a + bytes;
  do {
    const upper = v128.load(a);
    const lower = v128.load(a, 16);
    let factor = v128.load64_splat(b);
    s0 = addProduct(s0, upper, factor);
    s1 = addProduct(s1, lower, factor);
    factor = v128.load64_splat(b, 8);
    s2 = addProduct(s2, upper, factor);
    s3 = addProduct(s3, lower, factor);
    factor = v128.load64_splat(b, 16);
    s4 = addProduct(s4, upper, factor);
    s5 = addProduct(s5, lower, factor);
    factor = v128.load64_splat(b, 24);
    s6 = addProduct(s6, upper, factor);
    s7 = addProduct(s7, lower, factor);
    a += 32;
    b += 32;
  } while (a < end);
  v128.store(sums, s0);
  v128.store(sums, s1, 16);
  v128.store(sums, s2, 32);
  v128.store(sums, s3, 48);
  v128.store(sums, s4, 64);
  v128.store(sums, s5, 80);
  v128.store(sums, s6, 96);
  v128.store(sums, s7, 112);
}

/** Packs two lanes at one depth. @inline */
function packPair(to: usize, first: usize, second: usize, plane: usize, sign: v128, complex: bool): void {
  if (!complex) {
    v128.store(to, v128.load64_lane(second, v128.load64_zero(first), 1));
    return;
  }
  const x = v128.load(first);
  const y = v128.load(second);
  const re = v128.shuffle<f64>(x, y, 0, 2);
  const im = f64x2.mul(v128.shuffle<f64>(x, y, 1, 3), sign);
  v128.store(to, re);
  v128.store(to + plane, im);
  v128.store(to + 2 * plane, f64x2.add(re, im));
}

/** Copies rows of A or columns of B into strips of four. A short last strip repeats its last lane. */
function pack(
  to: usize,
  from: usize,
  lane: usize,
  step: usize,
  lanes: i32,
  depth: i32,
  sign: f64,
  complex: bool,
): void {
  const plane = <usize>depth * 32;
  const signs = f64x2.splat(sign);
  for (let first = 0; first < lanes; first += 4) {
    const second = lane * min(1, lanes - 1 - first);
    const third = lane * min(2, lanes - 1 - first);
    const fourth = lane * min(3, lanes - 1 - first);
    let at = from + lane * first;
    for (const end = to + plane; to < end; to += 32) {
      packPair(to, at, at + second, plane, signs, complex);
      packPair(to + 16, at + third, at + fourth, plane, signs, complex);
      at += step;
    }
    if (complex) to += 2 * plane;
  }
}

/** @inline */
function addRealSums(c: usize, sums: usize, rows: i32, alpha: f64): void {
  if (rows === 4) {
    v128.store(c, addProduct(v128.load(c), v128.load(sums), f64x2.splat(alpha)));
    v128.store(c, addProduct(v128.load(c, 16), v128.load(sums, 16), f64x2.splat(alpha)), 16);
    return;
  }
  for (let i = 0; i < 8 * rows; i += 8) store<f64>(c + i, load<f64>(c + i) + load<f64>(sums + i) * alpha);
}

/** @inline */
function addComplexSums(c: usize, sums: usize, rows: i32, alpha: f64): void {
  for (let i = 0; i < 8 * rows; i += 8) {
    const reals = load<f64>(sums + i);
    const imaginaries = load<f64>(sums + i, 128);
    const at = c + 2 * i;
    store<f64>(at, load<f64>(at) + alpha * (reals - imaginaries));
    store<f64>(at, load<f64>(at, 8) + alpha * (load<f64>(sums + i, 256) - reals - imaginaries), 8);
  }
}

/** Updates up to four columns of C from packed rows of A and one packed strip of B. */
function updateColumns(
  c: usize,
  cStep: usize,
  a: usize,
  b: usize,
  sums: usize,
  rows: i32,
  columns: i32,
  plane: usize,
  alpha: f64,
  complex: bool,
): void {
  const planes = complex ? 3 : 1;
  for (let i = 0; i < rows; i += 4) {
    for (let p = 0; p < planes; p++) {
      multiplyStrips(sums + 128 * p, a, b + plane * p, plane);
      a += plane;
    }
    for (let j = 0; j < columns; j++) {
      if (complex) addComplexSums(c + cStep * j + 16 * i, sums + 32 * j, min(4, rows - i), alpha);
      else addRealSums(c + cStep * j + 8 * i, sums + 32 * j, min(4, rows - i), alpha);
    }
  }
}

/**
 * One tile of C, at most 512 columns wide. Steps are the bytes between columns as stored. Entries (i, j) with
 * j − i > `band` may be left out.
 */
export function productTile(
  task: i32,
  scratch: usize,
  c: usize,
  cStep: usize,
  a: usize,
  aStep: usize,
  adjointA: bool,
  b: usize,
  bStep: usize,
  adjointB: bool,
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  complex: bool,
  band: i32,
  tile: i32,
): void {
  const entry = entryBytes(complex);
  const tilesDown = (rows + tile - 1) / tile;
  const left = (task / tilesDown) * tile;
  const top = max((task % tilesDown) * tile, left - band);
  const bottom = min(rows, ((task % tilesDown) + 1) * tile);
  const width = min(tile, columns - left);
  if (top >= bottom) return;
  const aLane = adjointA ? aStep : entry;
  const aDepth = adjointA ? entry : aStep;
  const bLane = adjointB ? entry : bStep;
  const bDepth = adjointB ? bStep : entry;
  const packedA = scratch + SUMS_BYTES;
  const packedB = packedA + PACKED_A_BYTES;
  for (let p = 0; p < depth; p += DEPTH) {
    const count = min(DEPTH, depth - p);
    const plane = <usize>count * 32;
    const strip = plane * (complex ? 3 : 1);
    pack(packedB, b + bLane * left + bDepth * p, bLane, bDepth, width, count, adjointB ? -1 : 1, complex);
    for (let i = top; i < bottom; i += PACKED_ROWS) {
      const height = min(PACKED_ROWS, bottom - i);
      pack(packedA, a + aLane * i + aDepth * p, aLane, aDepth, height, count, adjointA ? -1 : 1, complex);
      for (let j = 0; j < width && left + j - band < i + height; j += 4) {
        const corner = c + entry * i + cStep * (left + j);
        const stripB = packedB + strip * (j >> 2);
        updateColumns(corner, cStep, packedA, stripB, scratch, height, min(4, width - j), plane, alpha, complex);
      }
    }
  }
}
