// Simulated scans of large antennas. Their dipoles lie at random, unlike the lattices that are fitted, and their far
// field is summed here from the closed form.
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { dipoleField } from "../../src/em/operators/dipole-matrix.js";
import type { Radiators } from "../../src/em/sources/model.js";
import { ETA, SPEED_OF_LIGHT, wavenumberAt } from "../../src/numerics/constants.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { byAxis, dot, vectorAt } from "../../src/numerics/vector3.js";
import { directionAt } from "../../src/scan/coordinates.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Component, FieldMap, PointSet } from "../../src/scan/scan.js";

export const WAVELENGTH = 0.03;
const FREQUENCY = SPEED_OF_LIGHT / WAVELENGTH;
const WAVENUMBER = wavenumberAt(FREQUENCY);
/** The noise's rms as a share of the scan's. */
const NOISE = 1e-3;

/** Electric dipoles of any direction in a box about the origin, with sides in wavelengths, phased for a tilted beam. */
export function randomAntenna(sides: Vector3, count: number): Radiators {
  const random = seededRandom(1);
  const positions = new Float64Array(3 * count).map((_, i) => (random() - 0.5) * sides[i % 3] * WAVELENGTH);
  const directions = positions.map((_, i) => 0.3 * gaussian(random) + Number(i % 3 === 0));
  const beam = directionAt(0.3, 0.7);
  const moments = new Float64Array(2 * count).map((_, i) =>
    Math.cos(WAVENUMBER * dot(beam, vectorAt(positions, i >> 1)) + ((i & 1) * Math.PI) / 2),
  );
  return { dipoles: { positions, directions, kinds: new Uint8Array(count) }, moments };
}

function gridOf(columns: number, rows: number, pointAt: (i: number, j: number) => Vector3): Float64Array {
  return Float64Array.from(
    Array.from({ length: columns * rows }, (_, n) => pointAt(n % columns, Math.floor(n / columns))).flat(),
  );
}

/** `side`² points half a wavelength apart, each up to `jitter` metres off along every axis. The height is in wavelengths. */
export function planePoints(side: number, height: number, jitter = 0): PointSet {
  const random = seededRandom(3);
  const at = (i: number): number => ((i - (side - 1) / 2) * WAVELENGTH) / 2;
  const nominal = gridOf(side, side, (i, j) => [at(i), at(j), height * WAVELENGTH]);
  return { coordinates: "cartesian", points: nominal.map((value) => value + jitter * (2 * random() - 1)) };
}

/** 2·`rings`² points in even steps of both angles. The radius is in wavelengths. */
export function spherePoints(rings: number, radius: number): PointSet {
  const step = Math.PI / rings;
  return {
    coordinates: "spherical",
    points: gridOf(2 * rings, rings, (i, j) => [radius * WAVELENGTH, (j + 0.5) * step, i * step]),
  };
}

export function noisyScan(
  { dipoles, moments }: Radiators,
  points: PointSet,
  components: readonly Component[],
): FieldMap {
  const random = seededRandom(2);
  return predictedMap(points, FREQUENCY, components, (probes) => {
    const field = dipoleField(WAVENUMBER, probes, dipoles, moments);
    const rms = Math.sqrt(field.reduce((sum, part) => sum + part * part, 0) / field.length);
    return field.map((part) => part + NOISE * rms * gaussian(random));
  });
}

/** r·E = −jkη/4π · Σ p·exp(jk·r̂·r'), along θ̂ and φ̂, in the directions of another pattern. */
export function truePattern({ dipoles, moments }: Radiators, like: Pattern): Pattern {
  const [eTheta, ePhi] = [like.eTheta, like.ePhi].map(({ length }) => new Float64Array(length));
  const scale = (WAVENUMBER * ETA) / (4 * Math.PI);
  like.theta.forEach((theta, i) => {
    const outward = directionAt(theta, like.phi[i]);
    const sum = new Float64Array(6);
    for (let n = 0; n < dipoles.kinds.length; n++) {
      const phase = WAVENUMBER * dot(outward, vectorAt(dipoles.positions, n));
      const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
      for (let axis = 0; axis < 3; axis++) {
        const weight = scale * dipoles.directions[3 * n + axis];
        sum[axis] += weight * (moments[2 * n] * sin + moments[2 * n + 1] * cos);
        sum[3 + axis] += weight * (moments[2 * n + 1] * sin - moments[2 * n] * cos);
      }
    }
    const parts = [0, 3].map((start) => byAxis((axis) => sum[start + axis]));
    eTheta.set(
      parts.map((part) => dot(part, directionAt(theta + Math.PI / 2, like.phi[i]))),
      2 * i,
    );
    ePhi.set(
      parts.map((part) => dot(part, directionAt(Math.PI / 2, like.phi[i] + Math.PI / 2))),
      2 * i,
    );
  });
  return { ...like, eTheta, ePhi };
}
