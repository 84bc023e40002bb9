// Between sites and patterns. A pattern is the θ and φ parts of F = Σ (ηJ − k̂ × M)·exp(jk·k̂·r), two complex numbers
// for each direction k̂ of a grid, row by row. Along a row, with c = cos φ and s = sin φ:
//   Fθ = c·(cos θ·Jx + My) + s·(cos θ·Jy − Mx) − sin θ·Jz        Fφ = c·(Jy − cos θ·Mx) − s·(Jx + cos θ·My) + sin θ·Mz
import { accumulate, addProduct, complexProduct } from "./lanes";
import { polarToParts } from "./phase";

export const SAMPLE_BYTES: usize = 32;
const FIRST_SIGN = memory.data<u64>([0x8000000000000000, 0], 16);

/** Rows of equal θ and columns of equal φ. Both counts are even. */
@unmanaged
export class Grid {
  rows: i32;
  columns: i32;
  cosTheta: usize;
  sinTheta: usize;
  cosPhi: usize;
  sinPhi: usize;
}

/** Fills two planes at `phases` with the parts of exp(−j·k̂·(x, y, z)) along a row. */
export function rowPhases(phases: usize, grid: Grid, row: i32, x: f64, y: f64, z: f64): void {
  const bytes = <usize>grid.columns * 8;
  const sinTheta = load<f64>(grid.sinTheta + 8 * row);
  const alongX = f64x2.splat(x * sinTheta);
  const alongY = f64x2.splat(y * sinTheta);
  const alongZ = f64x2.splat(z * load<f64>(grid.cosTheta + 8 * row));
  const cosPhi = grid.cosPhi;
  const sinPhi = grid.sinPhi;
  for (let i: usize = 0; i < bytes; i += 16) {
    v128.store(phases + i, f64x2.splat(1));
    const angle = addProduct(addProduct(alongZ, alongX, v128.load(cosPhi + i)), alongY, v128.load(sinPhi + i));
    v128.store(phases + bytes + i, angle);
  }
  polarToParts(phases, phases + bytes, bytes);
}

/** The number at an address as (−x, x). @inline */
export function signedPair(at: usize): v128 {
  return v128.xor(v128.load64_splat(at), v128.load(FIRST_SIGN));
}

/** Adds one site to a row of a pattern, given its `rowPhases`. */
export function radiateRow(samples: usize, grid: Grid, row: i32, site: usize, phases: usize): void {
  const cosTheta = v128.load64_splat(grid.cosTheta + 8 * row);
  const sinTheta = v128.load64_splat(grid.sinTheta + 8 * row);
  const thetaCos = addProduct(v128.load(site, 64), cosTheta, v128.load(site));
  const thetaSin = f64x2.sub(f64x2.mul(cosTheta, v128.load(site, 16)), v128.load(site, 48));
  const thetaFixed = f64x2.neg(f64x2.mul(sinTheta, v128.load(site, 32)));
  const phiCos = f64x2.sub(v128.load(site, 16), f64x2.mul(cosTheta, v128.load(site, 48)));
  const phiSin = f64x2.neg(addProduct(v128.load(site), cosTheta, v128.load(site, 64)));
  const phiFixed = f64x2.mul(sinTheta, v128.load(site, 80));
  const bytes = <usize>grid.columns * 8;
  const cosPhi = grid.cosPhi;
  const sinPhi = grid.sinPhi;
  for (let i: usize = 0; i < bytes; i += 8) {
    const c = v128.load64_splat(cosPhi + i);
    const s = v128.load64_splat(sinPhi + i);
    const re = v128.load64_splat(phases + i);
    const im = signedPair(phases + bytes + i);
    accumulate(samples, complexProduct(addProduct(addProduct(thetaFixed, c, thetaCos), s, thetaSin), re, im));
    accumulate(samples + 16, complexProduct(addProduct(addProduct(phiFixed, c, phiCos), s, phiSin), re, im));
    samples += SAMPLE_BYTES;
  }
}

/** Adds a row of incoming plane waves to the E and ηH of one site, given its `rowPhases`. */
export function receiveRow(samples: usize, grid: Grid, row: i32, site: usize, phases: usize): void {
  let thetaCos = f64x2.splat(0);
  let thetaSin = thetaCos;
  let thetaFixed = thetaCos;
  let phiCos = thetaCos;
  let phiSin = thetaCos;
  let phiFixed = thetaCos;
  const bytes = <usize>grid.columns * 8;
  const cosPhi = grid.cosPhi;
  const sinPhi = grid.sinPhi;
  for (let i: usize = 0; i < bytes; i += 8) {
    const re = v128.load64_splat(phases + i);
    const im = signedPair(phases + bytes + i);
    const theta = complexProduct(v128.load(samples), re, im);
    const phi = complexProduct(v128.load(samples, 16), re, im);
    const c = v128.load64_splat(cosPhi + i);
    const s = v128.load64_splat(sinPhi + i);
    thetaCos = addProduct(thetaCos, c, theta);
    thetaSin = addProduct(thetaSin, s, theta);
    thetaFixed = f64x2.add(thetaFixed, theta);
    phiCos = addProduct(phiCos, c, phi);
    phiSin = addProduct(phiSin, s, phi);
    phiFixed = f64x2.add(phiFixed, phi);
    samples += SAMPLE_BYTES;
  }
  const cosTheta = v128.load64_splat(grid.cosTheta + 8 * row);
  const sinTheta = v128.load64_splat(grid.sinTheta + 8 * row);
  accumulate(site, f64x2.sub(f64x2.mul(cosTheta, thetaCos), phiSin));
  accumulate(site + 16, addProduct(phiCos, cosTheta, thetaSin));
  accumulate(site + 32, f64x2.neg(f64x2.mul(sinTheta, thetaFixed)));
  accumulate(site + 48, f64x2.neg(addProduct(thetaSin, cosTheta, phiCos)));
  accumulate(site + 64, f64x2.sub(thetaCos, f64x2.mul(cosTheta, phiSin)));
  accumulate(site + 80, f64x2.mul(sinTheta, phiFixed));
}

/** to += from·phases along a row. */
export function addShiftedRow(to: usize, from: usize, columns: i32, phases: usize): void {
  const bytes = <usize>columns * 8;
  for (let i: usize = 0; i < bytes; i += 8) {
    const re = v128.load64_splat(phases + i);
    const im = signedPair(phases + bytes + i);
    accumulate(to + 4 * i, complexProduct(v128.load(from + 4 * i), re, im));
    accumulate(to + 4 * i + 16, complexProduct(v128.load(from + 4 * i, 16), re, im));
  }
}
