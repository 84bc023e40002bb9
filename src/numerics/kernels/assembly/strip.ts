// A strip of probes as planes of numbers in the scratch space, with the geometry of one source position:
// u, the unit vector from source to probe; t = 1/(kR); and g = k·exp(−jkR)/(4πR).
import { addProduct } from "./lanes";
import { polarToParts } from "./phase";

/** Probes worked on at once. Their planes stay in the first-level cache. */
export const STRIP = 128;
export const PLANE: usize = 8 * STRIP;
/** A dipole is eight numbers: position, direction, and the z and the sign of dipoles.ts that it has as a probe. */
export const RECORD: usize = 64;
// The first eight planes hold the probes' records, which start with the position.
export const DIRECTION: usize = 3 * PLANE;
export const IMPEDANCE: usize = 6 * PLANE;
export const SIGNS: usize = 7 * PLANE;
export const UNIT: usize = 8 * PLANE;
export const INVERSE: usize = 11 * PLANE;
export const GREEN_RE: usize = 12 * PLANE;
export const GREEN_IM: usize = 13 * PLANE;
export const FIRST_FREE: usize = 14 * PLANE;

/** The scalar product of (x, y, z) with the vectors in three planes. @inline */
export function dot(planes: usize, x: v128, y: v128, z: v128): v128 {
  const sum = addProduct(f64x2.mul(v128.load(planes), x), v128.load(planes, PLANE), y);
  return addProduct(sum, v128.load(planes, 2 * PLANE), z);
}

/** Spreads records of `fields` numbers into planes. An odd count repeats the last. */
export function loadProbes(planes: usize, probes: usize, count: i32, fields: i32): void {
  for (let i = 0; i < count + (count & 1); i++) {
    const record = probes + 8 * fields * min(i, count - 1);
    for (let field = 0; field < fields; field++)
      store<f64>(planes + PLANE * field + 8 * i, load<f64>(record + 8 * field));
  }
}

/** Fills the planes that depend on the source's position alone. A probe at that very place gets zeros. */
export function locate(planes: usize, count: i32, source: usize, wavenumber: f64): void {
  const k = f64x2.splat(wavenumber);
  const inverseK = f64x2.splat(1 / wavenumber);
  const scale = f64x2.splat(wavenumber / (4 * Math.PI));
  const one = f64x2.mul(k, inverseK);
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const x = f64x2.sub(v128.load(at), v128.load64_splat(source));
    const y = f64x2.sub(v128.load(at, PLANE), v128.load64_splat(source, 8));
    const z = f64x2.sub(v128.load(at, 2 * PLANE), v128.load64_splat(source, 16));
    const distance = f64x2.sqrt(addProduct(addProduct(f64x2.mul(x, x), y, y), z, z));
    const inverse = v128.and(f64x2.div(one, distance), f64x2.ne(distance, f64x2.splat(0)));
    v128.store(at, f64x2.mul(x, inverse), UNIT);
    v128.store(at, f64x2.mul(y, inverse), UNIT + PLANE);
    v128.store(at, f64x2.mul(z, inverse), UNIT + 2 * PLANE);
    v128.store(at, f64x2.mul(inverse, inverseK), INVERSE);
    v128.store(at, f64x2.mul(inverse, scale), GREEN_RE);
    v128.store(at, f64x2.mul(distance, k), GREEN_IM);
  }
  polarToParts(planes + GREEN_RE, planes + GREEN_IM, 8 * count);
}
