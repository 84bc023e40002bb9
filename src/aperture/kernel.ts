import type { ComplexVector } from "../linalg/matrix.js";

/**
 * A short, straight magnetic current parallel to a face, in that face's frame: x and y as on the board, and z the height
 * above the copper. Its moment has a part along (tx, ty) and a part across, along (-ty, tx).
 */
export interface Site {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** A unit vector. */
  readonly tx: number;
  readonly ty: number;
  /** Over which the moment is spread, along (tx, ty). */
  readonly length: number;
}

const STEPS_A_TURN = 1024;
const STEP = (2 * Math.PI) / STEPS_A_TURN;
const COSINES = Float64Array.from({ length: STEPS_A_TURN }, (_, i) => Math.cos(i * STEP));
const SINES = Float64Array.from({ length: STEPS_A_TURN }, (_, i) => Math.sin(i * STEP));

/** A site is cut into pieces for a point within this many lengths, each piece shorter than the point is high. */
const NEAR_LENGTHS = 4;
const PIECES_A_HEIGHT = 1.15;
const MOST_PIECES = 8;

/**
 * Writes, for each point, the x, y and z of (k² + ∇∇)·m·cos(kR)/R for a unit moment along the site and then across it:
 * six numbers a point. Up to the constant 1/(2πjωμ), that is the standing part of H from a magnetic current on a
 * conducting plane. The rest, with sin(kR)/R, has no sources, so it is as smooth as the room's field and is left to
 * that. A real kernel makes every factorisation four times cheaper.
 */
export function siteField(site: Site, wavenumber: number, points: Float64Array, field: Float64Array): void {
  const { x, y, z, tx, ty, length } = site;
  const k2 = wavenumber * wavenumber;
  const near = (NEAR_LENGTHS * length) ** 2;
  for (let p = 0, at = 0; p < points.length; p += 3, at += 6) {
    const u0 = (points[p] - x) * tx + (points[p + 1] - y) * ty;
    const v = (points[p + 1] - y) * tx - (points[p] - x) * ty;
    const w = points[p + 2] - z;
    const aside = v * v + w * w;
    const pieces =
      u0 * u0 + aside < near ? Math.min(MOST_PIECES, Math.ceil((PIECES_A_HEIGHT * length) / Math.abs(w))) : 1;
    let uu = 0;
    let uv = 0;
    let uw = 0;
    let vv = 0;
    let vw = 0;
    for (let piece = 0; piece < pieces; piece++) {
      const u = pieces === 1 ? u0 : u0 + length * ((piece + 0.5) / pieces - 0.5);
      const r = Math.sqrt(u * u + aside);
      const phase = wavenumber * r;
      const steps = (phase * (1 / STEP) + 0.5) | 0;
      const rest = phase - steps * STEP;
      const [c, s] = [COSINES[steps & (STEPS_A_TURN - 1)], SINES[steps & (STEPS_A_TURN - 1)]];
      const cos = c - rest * (s + 0.5 * rest * c);
      const sin = s + rest * (c - 0.5 * rest * s);
      const inverse = 1 / r;
      const far = k2 * cos * inverse;
      const close = (cos + phase * sin) * inverse * inverse * inverse;
      const radial = (3 * close - far) * inverse * inverse;
      uu += far - close + radial * u * u;
      vv += far - close + radial * v * v;
      uv += radial * u * v;
      uw += radial * u * w;
      vw += radial * v * w;
    }
    const share = pieces === 1 ? 1 : 1 / pieces;
    field[at] = share * (uu * tx - uv * ty);
    field[at + 1] = share * (uu * ty + uv * tx);
    field[at + 2] = share * uw;
    field[at + 3] = share * (uv * tx - vv * ty);
    field[at + 4] = share * (uv * ty + vv * tx);
    field[at + 5] = share * vw;
  }
}

/** Few enough points that a site's field stays in the first cache. */
const BLOCK = 256;

/** x, y and z of the field at each point. `moments` holds, for each site, the phasors along it and across it. */
export function fieldOfSites(
  sites: readonly Site[],
  moments: ComplexVector,
  wavenumber: number,
  points: Float64Array,
): ComplexVector {
  const total = new Float64Array(2 * points.length);
  const unit = new Float64Array(6 * BLOCK);
  for (let first = 0; first < points.length; first += 3 * BLOCK) {
    const block = points.subarray(first, first + 3 * BLOCK);
    for (let s = 0; s < sites.length; s++) {
      siteField(sites[s], wavenumber, block, unit);
      const [alongRe, alongIm] = [moments[4 * s], moments[4 * s + 1]];
      const [acrossRe, acrossIm] = [moments[4 * s + 2], moments[4 * s + 3]];
      for (let from = 0, to = 2 * first; from < 2 * block.length; from += 3) {
        for (const end = from + 3; from < end; from++, to += 2) {
          total[to] += alongRe * unit[from] + acrossRe * unit[from + 3];
          total[to + 1] += alongIm * unit[from] + acrossIm * unit[from + 3];
        }
      }
    }
  }
  return total;
}
