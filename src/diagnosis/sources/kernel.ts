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

/** The equal point dipoles that some sites are cut into. */
interface Pieces {
  /** x, y and z of each. */
  readonly positions: readonly number[];
  readonly siteOf: readonly number[];
  /** For each site. */
  readonly counts: readonly number[];
}

/** Cuts finely enough for the lowest of `points`. */
export function piecesOf(sites: readonly Site[], points: Float64Array): Pieces {
  let lowest = Infinity;
  for (let i = 2; i < points.length; i += 3) lowest = Math.min(lowest, points[i]);
  const [positions, siteOf]: number[][] = [[], []];
  const counts = sites.map(({ x, y, z, tx, ty, length }, site) => {
    const count = Math.max(1, Math.min(MOST_PIECES, Math.ceil((PIECES_A_HEIGHT * length) / Math.abs(lowest - z))));
    for (let piece = 0; piece < count; piece++) {
      const along = length * ((piece + 0.5) / count - 0.5);
      positions.push(x + along * tx, y + along * ty, z);
      siteOf.push(site);
    }
    return count;
  });
  return { positions, siteOf, counts };
}

/**
 * x, y and z of (k² + ∇∇)·m·cos(kR)/R at each point, summed over the sites, in single precision. There is a field for each
 * set of `moments`, which holds, for each site, the phasors along it and across it.
 *
 * Up to the constant 1/(2πjωμ), that is the standing part of H from a magnetic current on a conducting plane. The rest,
 * with sin(kR)/R, has no sources, so it is as smooth as the room's field and is left to that. A real kernel makes every
 * factorisation four times cheaper.
 */
export function fieldsOfSites(
  sites: readonly Site[],
  moments: readonly ComplexVector[],
  wavenumber: number,
  points: Float64Array,
): ComplexVector[] {
  const { positions, siteOf, counts } = piecesOf(sites, points);
  const [count, sources, sets] = [points.length / 3, siteOf.length, moments.length];
  return withWorkspace((space) => {
    const turned = space.singles(4 * sources * sets);
    for (const [set, own] of moments.entries()) {
      for (let piece = 0, at = 4 * sources * set; piece < sources; piece++, at += 4) {
        const s = siteOf[piece];
        const { tx, ty } = sites[s];
        for (let part = 0; part < 2; part++) {
          turned[at + part] = (own[4 * s + part] * tx - own[4 * s + 2 + part] * ty) / counts[s];
          turned[at + 2 + part] = (own[4 * s + part] * ty + own[4 * s + 2 + part] * tx) / counts[s];
        }
      }
    }
    const fields = space.reserve(6 * count * sets);
    const [at, from] = [points, positions].map((list) => space.copy(list).byteOffset);
    const values = [fields.byteOffset, at, count, from, turned.byteOffset, sources, sets, wavenumber];
    runKernel("standingSums", Math.ceil(count / STRIP), COUPLING_COST * count * sources, values);
    return moments.map((_, set) => fields.slice(6 * count * set, 6 * count * (set + 1)));
  });
}
