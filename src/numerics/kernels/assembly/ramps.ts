// What probes read from the RWG ramps X = α·(r' − v) of triangles, two probes at a time. With u, t and g as in strip.ts,
// a quadrature rule gives S = ∫ g, P = ∫ g·d·r' and D = −∫ (t + j)·g·u for a probe d at r, and then
//   −d·L(X) = −jα·(P − S·d·v + 2·d·D/k)      −d·K(X) = α·D·((r − v) × d)
// A triangle is a record of 24 numbers: corners, centre, normal, size, area, and α and the unknown of each corner's ramp.
// A rule is its number of points, and then four numbers for each as in sources/quadrature.ts.
import { accumulate, addColumn, addProduct, imaginaryFactor, realFactor, subtractProduct } from "./lanes";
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

const TRIANGLE: usize = 192;
const CENTRE: usize = 72;
const NORMAL: usize = 96;
const SIZE: usize = 120;
const AREA: usize = 128;
const RAMPS: usize = 136;

// Ten planes of sums: the real parts of S, P and D, and then the imaginary ones.
const S: usize = FIRST_FREE;
const P: usize = S + PLANE;
const D: usize = P + PLANE;
const IMAGINARY: usize = 5 * PLANE;
const SUMS_END: usize = S + 2 * IMAGINARY;
/** Two interleaved columns: of J and of M. */
const COLUMNS: usize = SUMS_END;
const POINT: usize = COLUMNS + 4 * PLANE;
const PICKED: usize = POINT + PLANE;
/** A second set of planes, for the probes that need the fine rule. */
const CLOSE: usize = PICKED + PLANE;

/** @inline */
function addTo(at: usize, re: v128, im: v128, factor: v128): void {
  v128.store(at, addProduct(v128.load(at), re, factor));
  v128.store(at, addProduct(v128.load(at, IMAGINARY), im, factor), IMAGINARY);
}

function addPoint(planes: usize, count: i32, weight: f64): void {
  const x = v128.load64_splat(planes, POINT);
  const y = v128.load64_splat(planes, POINT + 8);
  const z = v128.load64_splat(planes, POINT + 16);
  const share = f64x2.splat(weight);
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const re = f64x2.mul(share, v128.load(at, GREEN_RE));
    const im = f64x2.mul(share, v128.load(at, GREEN_IM));
    accumulate(at + S, re);
    accumulate(at + S + IMAGINARY, im);
    addTo(at + P, re, im, dot(at + DIRECTION, x, y, z));
    const t = v128.load(at, INVERSE);
    const slopeRe = subtractProduct(im, t, re);
    const slopeIm = f64x2.neg(addProduct(re, t, im));
    addTo(at + D, slopeRe, slopeIm, v128.load(at, UNIT));
    addTo(at + D + PLANE, slopeRe, slopeIm, v128.load(at, UNIT + PLANE));
    addTo(at + D + 2 * PLANE, slopeRe, slopeIm, v128.load(at, UNIT + 2 * PLANE));
  }
}

function integrate(planes: usize, count: i32, triangle: usize, rule: usize, wavenumber: f64): void {
  memory.fill(planes + S, 0, SUMS_END - S);
  const end = rule + 32 * <usize>load<f64>(rule);
  for (let point = rule + 8; point < end; point += 32) {
    for (let axis: usize = 0; axis < 24; axis += 8) {
      const two = load<f64>(point) * load<f64>(triangle + axis) + load<f64>(point, 8) * load<f64>(triangle + axis, 24);
      store<f64>(planes + axis, two + load<f64>(point, 16) * load<f64>(triangle + axis, 48), POINT);
    }
    locate(planes, count, planes + POINT, wavenumber);
    addPoint(planes, count, load<f64>(point, 24) * load<f64>(triangle, AREA));
  }
}

/** Copies one probe's number in each of the planes from `first` to `end`. */
function copyLane(to: usize, from: usize, first: usize, end: usize): void {
  for (let plane = first; plane < end; plane += PLANE) store<f64>(to + plane, load<f64>(from + plane));
}

/**
 * Redoes the sums of the probes within `near` sizes of the centre by the fine rule. Those that may be within `clear`
 * sizes of the triangle get zeros instead, and `key` plus their place in the strip joins the list `left`: a count, a
 * capacity, and from the eighth byte the keys.
 */
function refine(
  planes: usize,
  count: i32,
  triangle: usize,
  fine: usize,
  near: f64,
  clear: f64,
  wavenumber: f64,
  left: usize,
  key: f64,
): void {
  const size = load<f64>(triangle, SIZE);
  const close = planes + CLOSE;
  let picked = 0;
  for (let i = 0; i < count; i++) {
    const at = planes + 8 * i;
    const x = load<f64>(at) - load<f64>(triangle, CENTRE);
    const y = load<f64>(at, PLANE) - load<f64>(triangle, CENTRE + 8);
    const z = load<f64>(at, 2 * PLANE) - load<f64>(triangle, CENTRE + 16);
    const squared = x * x + y * y + z * z;
    if (squared >= near * size * near * size) continue;
    const height =
      x * load<f64>(triangle, NORMAL) + y * load<f64>(triangle, NORMAL + 8) + z * load<f64>(triangle, NORMAL + 16);
    // No corner is further from the centre than two thirds of the longest side.
    const beside = max(0, Math.sqrt(max(0, squared - height * height)) - (2 * size) / 3);
    if (height * height + beside * beside >= clear * size * clear * size) {
      copyLane(close + 8 * picked, at, 0, IMPEDANCE);
      store<usize>(planes + 4 * picked++, at, PICKED);
      continue;
    }
    for (let plane = S; plane < SUMS_END; plane += PLANE) store<f64>(at + plane, 0);
    const place = atomic.add<i32>(left, 1);
    if (place < load<i32>(left, 4)) store<f64>(left + 8 * place, key + i, 8);
  }
  if (picked === 0) return;
  if (picked & 1) copyLane(close + 8 * picked, close, 0, IMPEDANCE);
  integrate(close, picked, triangle, fine, wavenumber);
  for (let i = 0; i < picked; i++) copyLane(load<usize>(planes + 4 * i, PICKED), close + 8 * i, S, SUMS_END);
}

/** @inline */
function storeInterleaved(at: usize, re: v128, im: v128): void {
  v128.store(at, v128.shuffle<f64>(re, im, 0, 2));
  v128.store(at, v128.shuffle<f64>(re, im, 1, 3), 16);
}

/** Writes at `COLUMNS` the readings of the ramp that rises from `corner`, for α = 1: E = K(M) − ηL(J), H = −K(J) − L(M)/η. */
function readRamp(planes: usize, count: i32, corner: usize, wavenumber: f64): void {
  const vx = v128.load64_splat(corner);
  const vy = v128.load64_splat(corner, 8);
  const vz = v128.load64_splat(corner, 16);
  const charge = f64x2.splat(2 / wavenumber);
  let out = planes + COLUMNS;
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const dx = v128.load(at, DIRECTION);
    const dy = v128.load(at, DIRECTION + PLANE);
    const dz = v128.load(at, DIRECTION + 2 * PLANE);
    const along = dot(at + DIRECTION, vx, vy, vz);
    const currentRe = subtractProduct(v128.load(at, P), along, v128.load(at, S));
    const currentIm = subtractProduct(v128.load(at, P + IMAGINARY), along, v128.load(at, S + IMAGINARY));
    const directRe = addProduct(currentIm, charge, dot(at + D + IMAGINARY, dx, dy, dz));
    const directIm = f64x2.neg(addProduct(currentRe, charge, dot(at + D, dx, dy, dz)));
    const rx = f64x2.sub(v128.load(at), vx);
    const ry = f64x2.sub(v128.load(at, PLANE), vy);
    const rz = f64x2.sub(v128.load(at, 2 * PLANE), vz);
    const x = subtractProduct(f64x2.mul(ry, dz), rz, dy);
    const y = subtractProduct(f64x2.mul(rz, dx), rx, dz);
    const z = subtractProduct(f64x2.mul(rx, dy), ry, dx);
    const curlRe = dot(at + D, x, y, z);
    const curlIm = dot(at + D + IMAGINARY, x, y, z);
    const electric = f64x2.gt(v128.load(at, SIGNS), f64x2.splat(0));
    const eta = v128.load(at, IMPEDANCE);
    const minusEta = f64x2.neg(eta);
    storeInterleaved(
      out,
      v128.bitselect(f64x2.mul(eta, directRe), curlRe, electric),
      v128.bitselect(f64x2.mul(eta, directIm), curlIm, electric),
    );
    storeInterleaved(
      out + 2 * PLANE,
      v128.bitselect(f64x2.mul(minusEta, curlRe), directRe, electric),
      v128.bitselect(f64x2.mul(minusEta, curlIm), directIm, electric),
    );
    out += 32;
  }
}

/**
 * Adds one strip of rows to a matrix of 2·`functions` columns, or with `coefficients` to their product with it. A
 * pair that is left out has the key probe + triangle·`probeCount`.
 */
export function rampRows(
  task: i32,
  scratch: usize,
  out: usize,
  coefficients: usize,
  probes: usize,
  probeCount: i32,
  triangles: usize,
  triangleCount: i32,
  functions: i32,
  rule: usize,
  fine: usize,
  near: f64,
  clear: f64,
  wavenumber: f64,
  left: usize,
): void {
  const first = task * STRIP;
  const count = min(STRIP, probeCount - first);
  loadProbes(scratch, probes + RECORD * first, count, 8);
  for (let t = 0; t < triangleCount; t++) {
    const triangle = triangles + TRIANGLE * t;
    integrate(scratch, count, triangle, rule, wavenumber);
    refine(scratch, count, triangle, fine, near, clear, wavenumber, left, <f64>t * probeCount + first);
    for (let corner = 0; corner < 3; corner++) {
      const alpha = load<f64>(triangle + 16 * corner, RAMPS);
      if (alpha === 0) continue;
      readRamp(scratch, count, triangle + 24 * corner, wavenumber);
      for (let kind = 0; kind < 2; kind++) {
        const unknown = <i32>load<f64>(triangle + 16 * corner, RAMPS + 8) + kind * functions;
        const column = scratch + COLUMNS + 2 * PLANE * kind;
        const factor = coefficients + 16 * unknown;
        if (coefficients) {
          addColumn(
            out + 16 * first,
            column,
            16 * count,
            realFactor(factor, alpha),
            imaginaryFactor(factor, alpha, true),
            true,
          );
        } else {
          addColumn(
            out + 16 * (first + unknown * probeCount),
            column,
            16 * count,
            f64x2.splat(alpha),
            f64x2.splat(0),
            false,
          );
        }
      }
    }
  }
}
