// The field of standing.ts, summed over many dipoles for several sets of moments at once. It serves maps and priors, so it
// is in single precision, four points to a vector: a = far − close and b = 3·close − far, with far = k²·cos(kR)/R and
// close = (cos(kR) + kR·sin(kR))/R³.
import { addSingles } from "./single";
import { STRIP } from "./strip";

const PLANE: usize = 4 * STRIP;
/** Sources whose couplings to four points are held at once. */
const RUN = 64;
// In the scratch space, after the points' three planes:
const POSITIONS: usize = 3 * PLANE;
const COUPLINGS: usize = POSITIONS + 16 * RUN;
const SUMS: usize = COUPLINGS + 80 * RUN;

// Taylor coefficients, exact to rounding for angles up to π/2, and the constants of phase.ts for single precision.
const SINE = memory.data<f32>([1, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800]);
const COSINE = memory.data<f32>([1, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800]);
const REDUCTION = memory.data<f32>([Mathf.PI, 1 / Mathf.PI, 12582912]);

/** @inline */
function series(table: usize, x: v128): v128 {
  let sum = addSingles(v128.load32_splat(table, 16), v128.load32_splat(table, 20), x);
  sum = addSingles(v128.load32_splat(table, 12), sum, x);
  sum = addSingles(v128.load32_splat(table, 8), sum, x);
  sum = addSingles(v128.load32_splat(table, 4), sum, x);
  return addSingles(v128.load32_splat(table), sum, x);
}

/** Stores x, y and z from each source to four points, and then kR and 1/R. A point on a source gets zeros. */
function locate(to: usize, points: usize, positions: usize, count: i32, wavenumber: f32): void {
  for (const end = positions + 16 * count; positions < end; positions += 16, to += 80) {
    const x = f32x4.sub(v128.load(points), v128.load32_splat(positions));
    const y = f32x4.sub(v128.load(points, PLANE), v128.load32_splat(positions, 4));
    const z = f32x4.sub(v128.load(points, 2 * PLANE), v128.load32_splat(positions, 8));
    const distance = f32x4.sqrt(addSingles(addSingles(f32x4.mul(x, x), y, y), z, z));
    v128.store(to, x);
    v128.store(to, y, 16);
    v128.store(to, z, 32);
    v128.store(to, f32x4.mul(f32x4.splat(wavenumber), distance), 48);
    v128.store(to, v128.and(f32x4.div(v128.load32_splat(SINE), distance), f32x4.ne(distance, f32x4.splat(0))), 64);
  }
}

/** Replaces the last two by a and b/R². Short loops overlap better in the processor than one long one. */
function radiate(at: usize, count: i32, wavenumber: f32): void {
  const kSquared = f32x4.splat(wavenumber * wavenumber);
  for (const end = at + 80 * count; at < end; at += 80) {
    const phase = v128.load(at, 48);
    const inverse = v128.load(at, 64);
    const shift = v128.load32_splat(REDUCTION, 8);
    const halfTurns = addSingles(shift, phase, v128.load32_splat(REDUCTION, 4));
    const angle = addSingles(phase, f32x4.sub(shift, halfTurns), v128.load32_splat(REDUCTION));
    const square = f32x4.mul(angle, angle);
    const signed = v128.xor(inverse, i32x4.shl(halfTurns, 31));
    const cos = f32x4.mul(signed, series(COSINE, square));
    const inverseSquare = f32x4.mul(inverse, inverse);
    const close = f32x4.mul(
      addSingles(cos, f32x4.mul(f32x4.mul(signed, angle), phase), series(SINE, square)),
      inverseSquare,
    );
    const a = f32x4.sub(f32x4.mul(kSquared, cos), close);
    v128.store(at, a, 48);
    v128.store(at, f32x4.mul(f32x4.sub(f32x4.add(close, close), a), inverseSquare), 64);
  }
}

/** Replaces all five by the xx, xy, yy, zx and zy of the coupling. */
function couple(at: usize, count: i32): void {
  for (const end = at + 80 * count; at < end; at += 80) {
    const x = v128.load(at);
    const y = v128.load(at, 16);
    const z = v128.load(at, 32);
    const a = v128.load(at, 48);
    const bx = f32x4.mul(v128.load(at, 64), x);
    const by = f32x4.mul(v128.load(at, 64), y);
    v128.store(at, addSingles(a, bx, x));
    v128.store(at, f32x4.mul(bx, y), 16);
    v128.store(at, addSingles(a, by, y), 32);
    v128.store(at, f32x4.mul(bx, z), 48);
    v128.store(at, f32x4.mul(by, z), 64);
  }
}

/** Adds the couplings times one set of moments to six planes of sums. */
function addFields(sums: usize, couplings: usize, moments: usize, count: i32): void {
  let xRe = v128.load(sums);
  let xIm = v128.load(sums, PLANE);
  let yRe = v128.load(sums, 2 * PLANE);
  let yIm = v128.load(sums, 3 * PLANE);
  let zRe = v128.load(sums, 4 * PLANE);
  let zIm = v128.load(sums, 5 * PLANE);
  for (const end = moments + 16 * count; moments < end; moments += 16, couplings += 80) {
    const xy = v128.load(couplings, 16);
    let re = v128.load32_splat(moments);
    let im = v128.load32_splat(moments, 4);
    xRe = addSingles(xRe, v128.load(couplings), re);
    xIm = addSingles(xIm, v128.load(couplings), im);
    yRe = addSingles(yRe, xy, re);
    yIm = addSingles(yIm, xy, im);
    zRe = addSingles(zRe, v128.load(couplings, 48), re);
    zIm = addSingles(zIm, v128.load(couplings, 48), im);
    re = v128.load32_splat(moments, 8);
    im = v128.load32_splat(moments, 12);
    xRe = addSingles(xRe, xy, re);
    xIm = addSingles(xIm, xy, im);
    yRe = addSingles(yRe, v128.load(couplings, 32), re);
    yIm = addSingles(yIm, v128.load(couplings, 32), im);
    zRe = addSingles(zRe, v128.load(couplings, 64), re);
    zIm = addSingles(zIm, v128.load(couplings, 64), im);
  }
  v128.store(sums, xRe);
  v128.store(sums, xIm, PLANE);
  v128.store(sums, yRe, 2 * PLANE);
  v128.store(sums, yIm, 3 * PLANE);
  v128.store(sums, zRe, 4 * PLANE);
  v128.store(sums, zIm, 5 * PLANE);
}

/** Positions are rounded only once they are measured from the strip's first point, so near sources keep their digits. @inline */
function relative(position: usize, origin: usize, axis: i32): f32 {
  return <f32>(load<f64>(position + 8 * axis) - load<f64>(origin + 8 * axis));
}

/**
 * The three phasors at one strip of points, set after set. `moments` is in single precision and holds, set after set, the
 * x and y phasors of each source.
 */
export function standingSums(
  task: i32,
  scratch: usize,
  fields: usize,
  points: usize,
  pointCount: i32,
  sources: usize,
  moments: usize,
  sourceCount: i32,
  sets: i32,
  wavenumber: f64,
): void {
  const first = task * STRIP;
  const count = min(STRIP, pointCount - first);
  const origin = points + 24 * first;
  for (let i = 0; i < 3 * STRIP; i++)
    store<f32>(scratch + 4 * i, relative(origin + 24 * min(i % STRIP, count - 1), origin, i / STRIP));
  memory.fill(scratch + SUMS, 0, 6 * PLANE * sets);
  for (let from = 0; from < sourceCount; from += RUN) {
    const run = min(RUN, sourceCount - from);
    for (let s = 0; s < run; s++) {
      for (let axis = 0; axis < 3; axis++)
        store<f32>(scratch + POSITIONS + 16 * s + 4 * axis, relative(sources + 24 * (from + s), origin, axis));
    }
    for (let at = scratch; at < scratch + 4 * count; at += 16) {
      locate(scratch + COUPLINGS, at, scratch + POSITIONS, run, <f32>wavenumber);
      radiate(scratch + COUPLINGS, run, <f32>wavenumber);
      couple(scratch + COUPLINGS, run);
      for (let set = 0; set < sets; set++)
        addFields(at + SUMS + 6 * PLANE * set, scratch + COUPLINGS, moments + 16 * (set * sourceCount + from), run);
    }
  }
  for (let plane = 0; plane < 6 * sets; plane++) {
    const to = fields + 8 * (6 * (first + (plane / 6) * pointCount) + (plane % 6));
    for (let i = 0; i < count; i++) store<f64>(to + 48 * i, load<f32>(scratch + SUMS + PLANE * plane + 4 * i));
  }
}
