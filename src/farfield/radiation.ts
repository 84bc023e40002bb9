import { ETA, wavenumberAt } from "../kernels/constants.js";
import { MAGNETIC } from "../kernels/dipoles.js";
import type { ComplexMatrix, ComplexVector } from "../linalg/matrix.js";
import { multiply } from "../linalg/product.js";
import { boxAround, centreOf } from "../mesh/box.js";
import { dot, length, minus, vectorAt } from "../mesh/vector3.js";
import type { Vector3 } from "../scan/coordinates.js";
import type { Radiators } from "../sources/model.js";
import type { Pattern } from "./pattern.js";

/** The lines of a grid of directions, in radians. */
export interface AngleGrid {
  readonly thetas: Float64Array;
  readonly phis: Float64Array;
}

/** The far field of fixed sources, in any grid of directions. */
export interface Radiation {
  /** The highest order of spherical wave about the sources' own centre: lobes are at least π/order wide. */
  readonly order: number;
  pattern(grid: AngleGrid): Pattern;
}

/** θ from 0 to π in `steps` steps, and φ from 0 to 2π less one such step. */
export function sphereGrid(steps: number): AngleGrid {
  const angles = (count: number): Float64Array => Float64Array.from({ length: count }, (_, i) => (i * Math.PI) / steps);
  return { thetas: angles(steps + 1), phis: angles(2 * steps) };
}

export function directionAt(theta: number, phi: number): Vector3 {
  return [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
}

/** A site is a position from the centre, then the complex vectors ηJ and M of all the dipoles there. */
const SITE = 15;

function sitesOf({ dipoles, moments }: Radiators, centre: Vector3): Float64Array {
  const { positions, directions, kinds } = dipoles;
  const sites = new Float64Array(SITE * kinds.length);
  let at = -SITE;
  kinds.forEach((kind, i) => {
    const position = minus(vectorAt(positions, i), centre);
    if (at < 0 || position.some((value, axis) => value !== sites[at + axis])) {
      at += SITE;
      sites.set(position, at);
    }
    const [start, scale] = kind === MAGNETIC ? [at + 9, 1] : [at + 3, ETA];
    for (let part = 0; part < 6; part++) {
      sites[start + part] += scale * directions[3 * i + (part >> 1)] * moments[2 * i + (part & 1)];
    }
  });
  return sites.slice(0, at + SITE);
}

/** Σ (ηJ, M)·exp(±jk r̂·r'): in a direction and its opposite, which share every sine and cosine. */
function radiationVectors(sites: Float64Array, wavenumber: number, [x, y, z]: Vector3): Float64Array[] {
  const [even, odd] = [new Float64Array(12), new Float64Array(12)];
  for (let at = 0; at < sites.length; at += SITE) {
    const phase = wavenumber * (x * sites[at] + y * sites[at + 1] + z * sites[at + 2]);
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    for (let i = 0; i < 12; i++) {
      even[i] += cos * sites[at + 3 + i];
      odd[i] += sin * sites[at + 3 + i];
    }
  }
  return [1, -1].map((sign) => even.map((value, i) => value + sign * (i & 1 ? odd[i - 1] : -odd[i + 1])));
}

/** r·E = jk/4π · r̂ × (r̂ × N + L), as x, y, z. */
function farVector(wavenumber: number, direction: Vector3, vectors: Float64Array): ComplexVector {
  const result = new Float64Array(6);
  for (let part = 0; part < 2; part++) {
    const [n, l] = [part, 6 + part].map((start): Vector3 => [vectors[start], vectors[start + 2], vectors[start + 4]]);
    for (let axis = 0; axis < 3; axis++) {
      const [b, c] = [(axis + 1) % 3, (axis + 2) % 3];
      const value = direction[axis] * dot(direction, n) - n[axis] + direction[b] * l[c] - direction[c] * l[b];
      result[2 * axis + 1 - part] = ((part ? -wavenumber : wavenumber) / (4 * Math.PI)) * value;
    }
  }
  return result;
}

/** The x, y and z of the far field on a 2n×2n grid of (φ, θ), both running round a whole circle. */
function torusSamples(sites: Float64Array, wavenumber: number, n: number): ComplexVector[] {
  const samples = [0, 1, 2].map(() => new Float64Array(8 * n * n));
  const store = (i: number, j: number, vectors: Float64Array): void => {
    const field = farVector(wavenumber, directionAt((j * Math.PI) / n, (i * Math.PI) / n), vectors);
    for (const cell of [i + 2 * n * j, ((i + n) % (2 * n)) + 2 * n * ((2 * n - j) % (2 * n))]) {
      for (let part = 0; part < 6; part++) samples[part >> 1][2 * cell + (part & 1)] = field[part];
    }
  };
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i < n; i++) {
      const [ahead, behind] = radiationVectors(sites, wavenumber, directionAt((j * Math.PI) / n, (i * Math.PI) / n));
      store(i, j, ahead);
      store(i + n, n - j, behind);
    }
  }
  return samples;
}

/** 2n×angles: the weights of trigonometric interpolation from 2n even samples of a circle. */
function interpolation(n: number, angles: Float64Array): ComplexMatrix {
  const data = new Float64Array(4 * n * angles.length);
  angles.forEach((angle, column) => {
    for (let i = 0; i < 2 * n; i++) {
      const offset = angle - (i * Math.PI) / n;
      const tangent = Math.tan(offset / 2);
      data[2 * (i + 2 * n * column)] = Math.abs(tangent) < 1e-7 ? 1 : Math.sin(n * offset) / (2 * n * tangent);
    }
  });
  return { rows: 2 * n, columns: angles.length, data };
}

/**
 * Sources within a radius a radiate no harmonic much above ka, so their far field is summed in the few directions
 * that fix it, to about eight digits, and interpolated to any other.
 */
export function radiationOf(radiators: Radiators, frequency: number): Radiation {
  const wavenumber = wavenumberAt(frequency);
  const centre = centreOf(boxAround(radiators.dipoles.positions));
  const sites = sitesOf(radiators, centre);
  let radius = 0;
  for (let at = 0; at < sites.length; at += SITE) radius = Math.max(radius, length(vectorAt(sites, at / 3)));
  const size = wavenumber * radius;
  const n = Math.ceil(size + 6 * Math.cbrt(size) + 5);
  const samples = torusSamples(sites, wavenumber, n).map((data) => ({ rows: 2 * n, columns: 2 * n, data }));
  return {
    order: size + 1,
    pattern({ thetas, phis }) {
      const [alongPhi, alongTheta] = [interpolation(n, phis), interpolation(n, thetas)];
      const [x, y, z] = samples.map((part) => multiply(multiply(alongPhi, part, { adjointA: true }), alongTheta).data);
      const count = thetas.length * phis.length;
      const [theta, phi, eTheta, ePhi] = [1, 1, 2, 2].map((parts) => new Float64Array(parts * count));
      const [cosPhi, sinPhi] = [phis.map(Math.cos), phis.map(Math.sin)];
      thetas.forEach((angle, row) => {
        const [cosTheta, sinTheta] = [Math.cos(angle), Math.sin(angle)];
        for (let column = 0; column < phis.length; column++) {
          const i = column + row * phis.length;
          const [c, s] = [cosPhi[column], sinPhi[column]];
          const shift = wavenumber * (sinTheta * (c * centre[0] + s * centre[1]) + cosTheta * centre[2]);
          const [cos, sin] = [Math.cos(shift), Math.sin(shift)];
          theta[i] = angle;
          phi[i] = phis[column];
          for (let at = 2 * i; at < 2 * i + 2; at++) {
            const [other, turn] = at & 1 ? [at - 1, sin] : [at + 1, -sin];
            const [ex, ey] = [cos * x[at] + turn * x[other], cos * y[at] + turn * y[other]];
            eTheta[at] = cosTheta * (c * ex + s * ey) - sinTheta * (cos * z[at] + turn * z[other]);
            ePhi[at] = c * ey - s * ex;
          }
        }
      });
      return { frequency, theta, phi, eTheta, ePhi };
    },
  };
}
