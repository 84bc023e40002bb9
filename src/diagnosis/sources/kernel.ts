import { STRIP } from "../../em/operators/dipole-matrix.js";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";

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

/** A site is cut into point dipoles that lie closer together than the lowest point is high, or its field would ripple. */
const PIECES_A_HEIGHT = 1.15;
const MOST_PIECES = 8;
/** The rough cost of one coupling, in floating-point operations. */
export const COUPLING_COST = 80;

/** Returns what cuts a site into the positions of equal point dipoles, finely enough for `points`. */
export function cutterFor(points: Float64Array): (site: Site) => [number, number, number][] {
  const lowest = points.reduce((least, value, i) => (i % 3 === 2 ? Math.min(least, value) : least), Infinity);
  return ({ x, y, z, tx, ty, length }) => {
    const count = Math.max(1, Math.min(MOST_PIECES, Math.ceil((PIECES_A_HEIGHT * length) / Math.abs(lowest - z))));
    return Array.from({ length: count }, (_, piece) => {
      const along = length * ((piece + 0.5) / count - 0.5);
      return [x + along * tx, y + along * ty, z];
    });
  };
}

/**
 * x, y and z of (k² + ∇∇)·m·cos(kR)/R at each point, summed over the sites. `moments` holds, for each site, the phasors
 * along it and across it.
 *
 * Up to the constant 1/(2πjωμ), that is the standing part of H from a magnetic current on a conducting plane. The rest,
 * with sin(kR)/R, has no sources, so it is as smooth as the room's field and is left to that. A real kernel makes every
 * factorisation four times cheaper.
 */
export function fieldOfSites(
  sites: readonly Site[],
  moments: ComplexVector,
  wavenumber: number,
  points: Float64Array,
): ComplexVector {
  return fieldOfDipoles(dipolesOf(sites, moments, wavenumber, points), wavenumber, points);
}

/** The numbers of one point dipole: its position, and the x and y phasors of its moment. */
export const DIPOLE = 7;

export function dipolesOf(
  sites: readonly Site[],
  moments: ComplexVector,
  wavenumber: number,
  points: Float64Array,
): Float64Array {
  const cut = cutterFor(points);
  const records: number[] = [];
  for (const [s, site] of sites.entries()) {
    const pieces = cut(site);
    const [tx, ty] = [site.tx, site.ty].map((part) => (4 * Math.PI * wavenumber * part) / pieces.length);
    const [alongRe, alongIm, acrossRe, acrossIm] = moments.subarray(4 * s, 4 * s + 4);
    const moment = [
      alongRe * tx - acrossRe * ty,
      alongIm * tx - acrossIm * ty,
      alongRe * ty + acrossRe * tx,
      alongIm * ty + acrossIm * tx,
    ];
    for (const position of pieces) records.push(...position, ...moment);
  }
  return Float64Array.from(records);
}

export function fieldOfDipoles(records: Float64Array, wavenumber: number, points: Float64Array): ComplexVector {
  const [count, sources] = [points.length / 3, records.length / DIPOLE];
  return withWorkspace((space) => {
    const field = space.reserve(6 * count);
    const values = [
      field.byteOffset,
      space.copy(points).byteOffset,
      count,
      space.copy(records).byteOffset,
      sources,
      wavenumber,
    ];
    runKernel("standingSums", Math.ceil(count / STRIP), COUPLING_COST * count * sources, values);
    return field.slice();
  });
}
