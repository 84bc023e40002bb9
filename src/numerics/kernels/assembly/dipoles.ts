// The coupling of dipoles, two probes at a time. For source p and probe d, with u, t and g as in strip.ts:
//   like kinds    z·g·(−t·b − j(a − t²·b)), a = d·p − (d·u)(p·u), b = d·p − 3(d·u)(p·u), z = η for E and 1/η for H
//   unlike kinds  ±g·(t + j)·d·(u × p), + for E and − for H
import { addColumn, addProduct, imaginaryFactor, realFactor } from "./lanes";
import {
  DIRECTION,
  dot,
  FIRST_FREE,
  GREEN_IM,
  GREEN_RE,
  IMPEDANCE,
  INVERSE,
  loadProbes,
  locate,
  PLANE,
  RECORD,
  SIGNS,
  STRIP,
  UNIT,
} from "./strip";

const SIGN: usize = 56;
const COLUMN: usize = FIRST_FREE;

/** Writes one source's coupling to the located probes, interleaved, at `COLUMN`. */
function couple(planes: usize, count: i32, source: usize): void {
  const px = v128.load64_splat(source, 24);
  const py = v128.load64_splat(source, 32);
  const pz = v128.load64_splat(source, 40);
  let out = planes + COLUMN;
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const like = f64x2.eq(v128.load(at, SIGNS), v128.load64_splat(source, SIGN));
    const ux = v128.load(at, UNIT);
    const uy = v128.load(at, UNIT + PLANE);
    const uz = v128.load(at, UNIT + 2 * PLANE);
    const t = v128.load(at, INVERSE);
    let re = f64x2.splat(0);
    let im = re;
    if (v128.any_true(like)) {
      const radial = f64x2.mul(dot(at + DIRECTION, ux, uy, uz), dot(at + UNIT, px, py, pz));
      const a = f64x2.sub(dot(at + DIRECTION, px, py, pz), radial);
      const minusTB = f64x2.mul(t, f64x2.sub(f64x2.add(radial, radial), a));
      const impedance = v128.and(v128.load(at, IMPEDANCE), like);
      re = f64x2.mul(impedance, minusTB);
      im = f64x2.sub(im, f64x2.mul(impedance, addProduct(a, t, minusTB)));
    }
    if (!i64x2.all_true(like)) {
      const x = f64x2.sub(f64x2.mul(uy, pz), f64x2.mul(uz, py));
      const y = f64x2.sub(f64x2.mul(uz, px), f64x2.mul(ux, pz));
      const z = f64x2.sub(f64x2.mul(ux, py), f64x2.mul(uy, px));
      const triple = f64x2.mul(dot(at + DIRECTION, x, y, z), v128.andnot(v128.load(at, SIGNS), like));
      re = addProduct(re, t, triple);
      im = f64x2.add(im, triple);
    }
    const greenRe = v128.load(at, GREEN_RE);
    const greenIm = v128.load(at, GREEN_IM);
    const valueRe = f64x2.sub(f64x2.mul(re, greenRe), f64x2.mul(im, greenIm));
    const valueIm = addProduct(f64x2.mul(re, greenIm), im, greenRe);
    v128.store(out, v128.shuffle<f64>(valueRe, valueIm, 0, 2));
    v128.store(out, v128.shuffle<f64>(valueRe, valueIm, 1, 3), 16);
    out += 32;
  }
}

/** Sources that follow one another at one position share the distance and the phase. @inline */
function coupleNext(planes: usize, count: i32, sources: usize, index: i32, wavenumber: f64): void {
  const source = sources + RECORD * index;
  const last = source - RECORD;
  const stays =
    index > 0 &&
    i64x2.all_true(f64x2.eq(v128.load(source), v128.load(last))) &&
    load<f64>(source, 16) === load<f64>(last, 16);
  if (!stays) locate(planes, count, source, wavenumber);
  couple(planes, count, source);
}

/** One strip of rows of the coupling matrix. */
export function dipoleRows(
  task: i32,
  scratch: usize,
  matrix: usize,
  probes: usize,
  probeCount: i32,
  sources: usize,
  sourceCount: i32,
  wavenumber: f64,
): void {
  const first = task * STRIP;
  const count = min(STRIP, probeCount - first);
  loadProbes(scratch, probes + RECORD * first, count, 8);
  for (let j = 0; j < sourceCount; j++) {
    coupleNext(scratch, count, sources, j, wavenumber);
    memory.copy(matrix + 16 * (first + j * probeCount), scratch + COLUMN, 16 * count);
  }
}

/** One strip of the readings. */
export function dipoleReadings(
  task: i32,
  scratch: usize,
  field: usize,
  probes: usize,
  probeCount: i32,
  sources: usize,
  moments: usize,
  sourceCount: i32,
  wavenumber: f64,
): void {
  const first = task * STRIP;
  const count = min(STRIP, probeCount - first);
  loadProbes(scratch, probes + RECORD * first, count, 8);
  for (let j = 0; j < sourceCount; j++) {
    coupleNext(scratch, count, sources, j, wavenumber);
    const moment = moments + 16 * j;
    addColumn(
      field + 16 * first,
      scratch + COLUMN,
      16 * count,
      realFactor(moment, 1),
      imaginaryFactor(moment, 1, true),
      true,
    );
  }
}
