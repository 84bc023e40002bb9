// Vector spherical waves as J. E. Hansen normalises them, conjugated for exp(+jωt). A wave has a degree n ≥ 1, an order
// m with |m| ≤ n, and is TE or TM. With coefficients Q in √W, the field is k·√η·Σ Q·F and the power is ½·Σ|Q|².
import { ETA } from "../../numerics/constants.js";
import { powerOfJ, sphericalHankels } from "../../numerics/hankel.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../numerics/linalg/matrix.js";
import { dot, length, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { anglesTowards, directionAt, tangentsAt } from "../../scan/coordinates.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";

/** What some readers see of the waves of order m: a TE and a TM column for each degree from `lowestDegree(m)` up. */
export type WaveRows = (m: number) => ComplexMatrix;

/** One reading of one component. */
interface Reader {
  readonly theta: number;
  readonly phi: number;
  /** The component along r, θ and φ. */
  readonly along: Vector3;
  readonly magnetic: boolean;
  /** For each degree from 0, three complex numbers: hₙ, (x·hₙ)′/x and n(n + 1)·hₙ/x, each times a common scale. */
  readonly radial: ComplexVector;
}

/** A wave that is this much stronger at a reader than far away cannot be told from its neighbours in degree. */
const LARGEST_HANKEL = 1e60;

export function lowestDegree(m: number): number {
  return Math.max(1, Math.abs(m));
}

/** The degree that holds the field of any sources within `radius` of the origin, to about -70 dB. */
export function degreeFor(wavenumber: number, radius: number): number {
  const size = wavenumber * radius;
  return Math.ceil(size + Math.max(3, 4 * Math.cbrt(size)));
}

/** `Reader.radial` at x = kr. No wave has degree 0. */
function radialAt(x: number, degree: number, scale: number): ComplexVector {
  const [radial, h] = [new Float64Array(6 * (degree + 1)), sphericalHankels(degree, x)];
  for (let n = 1; n <= degree && Math.abs(h[2 * n + 1]) < LARGEST_HANKEL; n++) {
    for (const part of [0, 1]) {
      const [before, here] = [h[2 * n - 2 + part], h[2 * n + part]];
      radial[6 * n + part] = scale * here;
      radial[6 * n + 2 + part] = scale * (before - (n * here) / x);
      radial[6 * n + 4 + part] = (scale * n * (n + 1) * here) / x;
    }
  }
  return radial;
}

/** The same for r·E·exp(+jkr): jⁿ⁺¹, jⁿ and 0. */
function radialFarAway(degree: number): ComplexVector {
  const radial = new Float64Array(6 * (degree + 1));
  for (let n = 0; n <= degree; n++) radial.set([...powerOfJ(n + 1), ...powerOfJ(n)], 6 * n);
  return radial.map((value) => value * Math.sqrt(ETA));
}

/** Each reader's row, with the normalised Legendre function P and its slope by recurrence in the degree. */
function rowsOf(readers: readonly Reader[], degree: number, m: number): ComplexMatrix {
  const [order, lowest, rows] = [Math.abs(m), lowestDegree(m), readers.length];
  const { data, columns } = complexMatrix(rows, 2 * (degree - lowest + 1));
  const growth = Float64Array.from({ length: degree + 2 }, (_, n) => Math.sqrt((4 * n * n - 1) / (n * n - m * m)));
  const norms = growth.map((_, n) => (m > 0 && m % 2 === 1 ? -1 : 1) / Math.sqrt(2 * Math.PI * n * (n + 1)));
  let first = Math.SQRT1_2;
  for (let n = 1; n <= order; n++) first *= Math.sqrt((2 * n + 1) / (2 * n));
  readers.forEach(({ theta, phi, along: [onR, onTheta, onPhi], magnetic, radial }, row) => {
    const [cos, sin] = [Math.cos(theta), Math.max(1e-12, Math.sin(theta))];
    // η·H of a wave is j times E of its twin.
    const turn = -m * phi + (magnetic ? Math.PI / 2 : 0);
    const [turnRe, turnIm] = [Math.cos(turn), Math.sin(turn)];
    const [te, tm] = magnetic ? [2 * rows, 0] : [0, 2 * rows];
    let p = first * sin ** order;
    let slope = (order * cos * p) / sin;
    let pBefore = 0;
    let slopeBefore = 0;
    for (let n = order; n <= degree; n++) {
      if (n >= lowest) {
        const at = 2 * row + 4 * rows * (n - lowest);
        const re = turnRe * norms[n];
        const im = turnIm * norms[n];
        const spin = (-m * p) / sin;
        const h = 6 * n;
        const teRe = -radial[h] * slope * onPhi - radial[h + 1] * spin * onTheta;
        const teIm = radial[h] * spin * onTheta - radial[h + 1] * slope * onPhi;
        const tmRe = radial[h + 2] * slope * onTheta - radial[h + 3] * spin * onPhi + radial[h + 4] * p * onR;
        const tmIm = radial[h + 2] * spin * onPhi + radial[h + 3] * slope * onTheta + radial[h + 5] * p * onR;
        data[at + te] = teRe * re - teIm * im;
        data[at + te + 1] = teRe * im + teIm * re;
        data[at + tm] = tmRe * re - tmIm * im;
        data[at + tm + 1] = tmRe * im + tmIm * re;
      }
      const pNext = growth[n + 1] * (cos * p - pBefore);
      const slopeNext = growth[n + 1] * (cos * slope - sin * p - slopeBefore);
      pBefore = p / growth[n + 1];
      slopeBefore = slope / growth[n + 1];
      p = pNext;
      slope = slopeNext;
    }
  });
  return { rows, columns, data };
}

/** The waves up to a degree, as point probes read them. */
export function nearRows(wavenumber: number, { positions, directions, kinds }: Dipoles, degree: number): WaveRows {
  const readers = Array.from(kinds, (kind, row): Reader => {
    const [point, direction] = [vectorAt(positions, row), vectorAt(directions, row)];
    const [theta, phi] = anglesTowards(point);
    const [alongTheta, alongPhi] = tangentsAt(theta, phi);
    const scale = (wavenumber * Math.sqrt(ETA)) / (kind === MAGNETIC ? ETA : 1);
    return {
      theta,
      phi,
      along: [dot(direction, directionAt(theta, phi)), dot(direction, alongTheta), dot(direction, alongPhi)],
      magnetic: kind === MAGNETIC,
      radial: radialAt(wavenumber * length(point), degree, scale),
    };
  });
  return (m) => rowsOf(readers, degree, m);
}

/** The waves' far fields on the meridian φ = 0: Eθ at each θ, and then Eφ at each. */
export function farRows(thetas: Float64Array, degree: number): WaveRows {
  const radial = radialFarAway(degree);
  const readers = [0, 1].flatMap((part) =>
    Array.from(thetas, (theta): Reader => ({ theta, phi: 0, along: [0, 1 - part, part], magnetic: false, radial })),
  );
  return (m) => rowsOf(readers, degree, m);
}
