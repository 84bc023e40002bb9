import { iterateBand, type Rotations, rotationOf } from "./rotations.js";

/** A real upper bidiagonal matrix of order one. Both arrays have its size, and `beside` ends with a zero. */
export interface Bidiagonal {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
}

/** A zero on the diagonal would stop the sweep, so it is raised to this, which is below the rounding error. */
const FLOOR = 1e-3 * Number.EPSILON;

/** The smaller singular value of [[f, g], [0, h]]. */
function smallerValue(f: number, g: number, h: number): number {
  const larger = (Math.hypot(f + h, g) + Math.hypot(f - h, g)) / 2;
  return Math.abs(f * h) / larger;
}

/** One implicit QR step of Golub and Kahan. */
function sweep({ diagonal: d, beside: e }: Bidiagonal, first: number, last: number, sides: readonly Rotations[]): void {
  for (let i = first; i <= last; i++) if (Math.abs(d[i]) < FLOOR) d[i] = FLOOR;
  const [left, right] = sides;
  const shift = smallerValue(d[last - 1], e[last - 1], d[last]);
  let f = (d[first] - shift) * (d[first] + shift);
  let g = d[first] * e[first];
  for (const side of sides) side.beginSweep(first, last - first);
  for (let i = first; i < last; i++) {
    let [c, s, length] = rotationOf(f, g);
    if (i > first) e[i - 1] = length;
    f = c * d[i] + s * e[i];
    e[i] = c * e[i] - s * d[i];
    g = s * d[i + 1];
    d[i + 1] *= c;
    right?.add(c, s);
    [c, s, d[i]] = rotationOf(f, g);
    f = c * e[i] + s * d[i + 1];
    d[i + 1] = c * d[i + 1] - s * e[i];
    g = s * e[i + 1];
    e[i + 1] *= c;
    left?.add(c, s);
  }
  e[last - 1] = f;
}

/** Leaves the singular values, signed and unsorted, on the diagonal. `sides` is empty, or gathers U and V. */
export function diagonalise(band: Bidiagonal, sides: readonly Rotations[]): void {
  iterateBand(band.diagonal, band.beside, (first, last) => sweep(band, first, last, sides));
}
