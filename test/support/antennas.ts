import { packagePath } from "../../src/runtime/package.js";
import { predictedMap } from "../../src/scan/readings.js";

// Closed forms from the textbook, in spherical components: they share no code with the product's kernels.
export const FREQUENCY = 2.99792458e9;
export const WAVELENGTH = 0.1;
export const K = (2 * Math.PI) / WAVELENGTH;
export const Z0 = 376.730313412;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const sum = (terms) => terms.reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);

/** One component of a Hertzian dipole's E or H. A source is {at, along, moment?, magnetic?}; magnetic moments are over η. */
export function hertzian({ at, along, moment = [1, 0], magnetic = false }, point, direction, readsH, k = K) {
  const offset = point.map((value, axis) => value - at[axis]);
  const r = Math.hypot(...offset);
  const out = offset.map((value) => value / r);
  const x = 1 / (k * r);
  const wave = times(moment, [Math.cos(k * r) / (4 * Math.PI * r), -Math.sin(k * r) / (4 * Math.PI * r)]);
  const around = cross(along, out);
  if (readsH !== magnetic) {
    const size = k * dot(around, direction) * (magnetic ? -Z0 : 1);
    return times(wave, [size * x, size]);
  }
  const [radial, polar] = [2 * dot(along, out) * dot(out, direction), dot(cross(around, out), direction)];
  const size = k * (magnetic ? 1 : Z0);
  return times(wave, [size * x * (radial + polar), size * (polar * (1 - x * x) - radial * x * x)]);
}

export const vector = (values, i) => Array.from(values.subarray(3 * i, 3 * i + 3));

export function fieldOf(sources, { positions, directions, kinds }, k = K) {
  const rows = Array.from(kinds, (kind, i) =>
    sum(sources.map((source) => hertzian(source, vector(positions, i), vector(directions, i), kind === 1, k))),
  );
  return Float64Array.from(rows.flat());
}

export function mapOf(sources, points, components, frequency = FREQUENCY) {
  return predictedMap(points, frequency, components, (probes) => fieldOf(sources, probes, (K * frequency) / FREQUENCY));
}

export const scanOf = (...maps) => ({ maps, hasPhase: true, warnings: [] });

/** Eθ then Eφ of r·E·exp(+jkr), in the directions that `keep` accepts: ours, and the closed form's. */
export function patternPair(sources, pattern, keep = (_theta) => true, k = K) {
  const [ours, truth] = [[], []];
  pattern.theta.forEach((theta, i) => {
    if (!keep(theta)) return;
    const [c, s] = [Math.cos(pattern.phi[i]), Math.sin(pattern.phi[i])];
    const out = [Math.sin(theta) * c, Math.sin(theta) * s, Math.cos(theta)];
    for (const [name, direction] of Object.entries({ eTheta: cross([-s, c, 0], out), ePhi: [-s, c, 0] })) {
      const terms = sources.map(({ at, along, moment = [1, 0], magnetic }) => {
        const size = (-k * Z0 * dot(magnetic ? cross(along, out) : along, direction)) / (4 * Math.PI);
        return times(times(moment, [0, size]), [Math.cos(k * dot(out, at)), Math.sin(k * dot(out, at))]);
      });
      ours.push(pattern[name][2 * i], pattern[name][2 * i + 1]);
      truth.push(...sum(terms));
    }
  });
  return [Float64Array.from(ours), Float64Array.from(truth)];
}

export function gridPoints(coordinates, columns, rows, at) {
  return {
    coordinates,
    points: Float64Array.from(
      Array.from({ length: columns * rows }, (_, i) => at(i % columns, Math.floor(i / columns))).flat(),
    ),
  };
}

export const plane = (count, step, z) =>
  gridPoints("cartesian", count, count, (i, j) => [(i - (count - 1) / 2) * step, (j - (count - 1) / 2) * step, z]);

/** With a row of points on each pole and both sides of the φ seam. */
export const sphere = (steps, radius, rings = steps) =>
  gridPoints("spherical", 2 * steps + 1, rings + 1, (i, j) => [radius, (j * Math.PI) / steps, (i * Math.PI) / steps]);

export const cube = (half, [x, y, z] = [0, 0, 0]) => ({
  min: [x - half, y - half, z - half],
  max: [x + half, y + half, z + half],
});

/** Every component of E and H at each point. */
export function allProbes(points) {
  const rows = points.flatMap((point) => [0, 1].flatMap((kind) => [0, 1, 2].map((axis) => ({ point, kind, axis }))));
  return {
    positions: Float64Array.from(rows.flatMap(({ point }) => point)),
    directions: Float64Array.from(
      rows.flatMap(({ kind, axis }) => [0, 1, 2].map((along) => Number(along === axis) * (kind ? Z0 : 1))),
    ),
    kinds: Uint8Array.from(rows, ({ kind }) => kind),
  };
}

export const antennaFile = (name, file) => packagePath("datasets", "antennas", name, file);
