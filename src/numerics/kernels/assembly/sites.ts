// Direct sums between sites. A site is a position with two complex vectors: ηJ and M as a source, E and ηH as a probe.
// With u, t and g as in strip.ts, α = g·(−t − j(1 − t²)), β = g·(3t + j(1 − 3t²)) and γ = g·(t + j):
//   E  = α·ηJ + β·(u·ηJ)·u + γ·u × M        ηH = α·M + β·(u·M)·u − γ·u × ηJ
import { accumulate, addProduct } from "./lanes";
import { dot, FIRST_FREE, GREEN_IM, GREEN_RE, INVERSE, loadProbes, locate, PLANE, UNIT } from "./strip";

export const POSITION_BYTES: usize = 24;
export const VECTOR_BYTES: usize = 48;
export const SITE_BYTES: usize = 96;
const ELECTRIC = 1;
const MAGNETIC = 2;
/** Twelve planes: the parts of E and ηH. */
const SUMS: usize = FIRST_FREE;

/** Adds (aRe + j·aIm) times a component of a vector, and `extra`, to two planes. @inline */
function addComponent(sum: usize, aRe: v128, aIm: v128, component: usize, extraRe: v128, extraIm: v128): void {
  const re = v128.load64_splat(component);
  const im = v128.load64_splat(component, 8);
  accumulate(sum, f64x2.sub(addProduct(extraRe, aRe, re), f64x2.mul(aIm, im)));
  accumulate(sum + PLANE, addProduct(addProduct(extraIm, aRe, im), aIm, re));
}

/** One part, real or imaginary, of u·v. @inline */
function radialPart(at: usize, part: usize): v128 {
  return dot(at + UNIT, v128.load64_splat(part), v128.load64_splat(part, 16), v128.load64_splat(part, 32));
}

/** sums += α·v + β·(u·v)·u */
function addLike(planes: usize, count: i32, sums: usize, vector: usize): void {
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const t = v128.load(at, INVERSE);
    const gRe = v128.load(at, GREEN_RE);
    const gIm = v128.load(at, GREEN_IM);
    // With n = g·t·(1 − jt), α = −jg − n and β = jg + 3n.
    const nRe = f64x2.mul(t, addProduct(gRe, t, gIm));
    const nIm = f64x2.mul(t, f64x2.sub(gIm, f64x2.mul(t, gRe)));
    const alphaRe = f64x2.sub(gIm, nRe);
    const minusAlphaIm = f64x2.add(gRe, nIm);
    const betaRe = f64x2.sub(f64x2.add(nRe, nRe), alphaRe);
    const betaIm = f64x2.add(f64x2.add(nIm, nIm), minusAlphaIm);
    const radialRe = radialPart(at, vector);
    const radialIm = radialPart(at, vector + 8);
    const re = f64x2.sub(f64x2.mul(betaRe, radialRe), f64x2.mul(betaIm, radialIm));
    const im = addProduct(f64x2.mul(betaRe, radialIm), betaIm, radialRe);
    const alphaIm = f64x2.neg(minusAlphaIm);
    const sum = at + sums;
    let u = v128.load(at, UNIT);
    addComponent(sum, alphaRe, alphaIm, vector, f64x2.mul(re, u), f64x2.mul(im, u));
    u = v128.load(at, UNIT + PLANE);
    addComponent(sum + 2 * PLANE, alphaRe, alphaIm, vector + 16, f64x2.mul(re, u), f64x2.mul(im, u));
    u = v128.load(at, UNIT + 2 * PLANE);
    addComponent(sum + 4 * PLANE, alphaRe, alphaIm, vector + 32, f64x2.mul(re, u), f64x2.mul(im, u));
  }
}

/** Adds γ·(u_b·v_c − u_c·v_b) to two planes. @inline */
function addCross(sum: usize, gammaRe: v128, gammaIm: v128, uB: v128, uC: v128, vB: usize, vC: usize): void {
  const re = f64x2.sub(f64x2.mul(uB, v128.load64_splat(vC)), f64x2.mul(uC, v128.load64_splat(vB)));
  const im = f64x2.sub(f64x2.mul(uB, v128.load64_splat(vC, 8)), f64x2.mul(uC, v128.load64_splat(vB, 8)));
  accumulate(sum, f64x2.sub(f64x2.mul(gammaRe, re), f64x2.mul(gammaIm, im)));
  accumulate(sum + PLANE, addProduct(f64x2.mul(gammaRe, im), gammaIm, re));
}

/** sums += sign·γ·u × v */
function addUnlike(planes: usize, count: i32, sums: usize, vector: usize, sign: f64): void {
  const signs = f64x2.splat(sign);
  for (let at = planes; at < planes + 8 * count; at += 16) {
    const t = v128.load(at, INVERSE);
    const gRe = f64x2.mul(v128.load(at, GREEN_RE), signs);
    const gIm = f64x2.mul(v128.load(at, GREEN_IM), signs);
    const gammaRe = f64x2.sub(f64x2.mul(t, gRe), gIm);
    const gammaIm = addProduct(gRe, t, gIm);
    const x = v128.load(at, UNIT);
    const y = v128.load(at, UNIT + PLANE);
    const z = v128.load(at, UNIT + 2 * PLANE);
    addCross(at + sums, gammaRe, gammaIm, y, z, vector + 16, vector + 32);
    addCross(at + sums + 2 * PLANE, gammaRe, gammaIm, z, x, vector + 32, vector);
    addCross(at + sums + 4 * PLANE, gammaRe, gammaIm, x, y, vector, vector + 16);
  }
}

function addSite(planes: usize, count: i32, site: usize, sourceKinds: i32, probeKinds: i32): void {
  if (probeKinds & ELECTRIC) {
    if (sourceKinds & ELECTRIC) addLike(planes, count, SUMS, site);
    if (sourceKinds & MAGNETIC) addUnlike(planes, count, SUMS, site + VECTOR_BYTES, 1);
  }
  if (probeKinds & MAGNETIC) {
    if (sourceKinds & MAGNETIC) addLike(planes, count, SUMS + 6 * PLANE, site + VECTOR_BYTES);
    if (sourceKinds & ELECTRIC) addUnlike(planes, count, SUMS + 6 * PLANE, site, -1);
  }
}

/**
 * Adds to one strip of probe sites the field of some ranges of source sites. `strips` holds four integers a task: the
 * first probe, their count, and the start and end of its entries in `ranges`, each a first and an end source.
 */
export function directSums(
  task: i32,
  scratch: usize,
  strips: usize,
  ranges: usize,
  probes: usize,
  fields: usize,
  probeKinds: i32,
  sources: usize,
  moments: usize,
  sourceKinds: i32,
  wavenumber: f64,
): void {
  const strip = strips + 16 * task;
  const first = load<i32>(strip);
  const count = load<i32>(strip, 4);
  loadProbes(scratch, probes + POSITION_BYTES * first, count, 3);
  memory.fill(scratch + SUMS, 0, 12 * PLANE);
  for (let range = load<i32>(strip, 8); range < load<i32>(strip, 12); range++) {
    for (let j = load<i32>(ranges + 8 * range); j < load<i32>(ranges + 8 * range, 4); j++) {
      locate(scratch, count, sources + POSITION_BYTES * j, wavenumber);
      addSite(scratch, count, moments + SITE_BYTES * j, sourceKinds, probeKinds);
    }
  }
  for (let i = 0; i < count; i++) {
    for (let part = 0; part < 12; part++) {
      const at = fields + SITE_BYTES * (first + i) + 8 * part;
      store<f64>(at, load<f64>(at) + load<f64>(scratch + SUMS + PLANE * part + 8 * i));
    }
  }
}
