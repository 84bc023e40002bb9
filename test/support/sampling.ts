import { dipoleField } from "../../src/em/operators/dipole-matrix.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { predictedMap } from "../../src/scan/readings.js";

/** Holds the two dipoles of `fieldOn`. */
export const BOX = { min: [-0.015, 0, 0], max: [0.015, 0, 0] };

const DIPOLES = {
  positions: Float64Array.of(-0.012, 0, 0, 0.009, 0, 0),
  directions: Float64Array.of(0, 1, 0, 0.6, 0, 0.8),
  kinds: new Uint8Array(2),
};

function lattice(coordinates, columns, rows, place) {
  const points = Array.from({ length: columns * rows }, (_, i) => place(i % columns, Math.floor(i / columns)));
  return { coordinates, points: Float64Array.from(points.flat()) };
}

/** n × n points over 200 mm, 30 mm up. */
export const plane = (n = 21) =>
  lattice("cartesian", n, n, (i, j) => [(0.2 * i) / (n - 1) - 0.1, (0.2 * j) / (n - 1) - 0.1, 0.03]);
/** With a row of points at each pole. */
export const sphere = (n = 12) =>
  lattice("spherical", 2 * n, n + 1, (i, j) => [0.3, (Math.PI * j) / n, (Math.PI * i) / n]);
export const cylinder = () => lattice("cylindrical", 18, 15, (i, j) => [0.1, (Math.PI * i) / 9, 0.03 * (j - 7)]);

const COMPONENTS = { cartesian: ["hx", "hy"], spherical: ["etheta", "ephi"], cylindrical: ["ez", "ephi"] };

export function fieldOn(set, frequency = 3e9) {
  return predictedMap(set, frequency, COMPONENTS[set.coordinates], (probes) =>
    dipoleField(wavenumberAt(frequency), probes, DIPOLES, Float64Array.of(1e-3, 0, 0, 2e-3)),
  );
}

export const scanOf = (...maps) => ({ maps, hasPhase: true, warnings: [] });

export const poolOf = (set) => ({ ...set, frequencies: [3e9], components: COMPONENTS[set.coordinates] });

/** Hx on one colour and Hy on the other. The grid's side must be odd. */
export function checkerboard(map) {
  const thin = (values, colour) => values.map((value, i) => ((i >> 1) % 2 === colour ? value : Number.NaN));
  return { ...map, components: { hx: thin(map.components.hx, 0), hy: thin(map.components.hy, 1) } };
}

/** Each point as a text, for comparing sets of them. */
export const keysOf = ({ points }) =>
  Array.from({ length: points.length / 3 }, (_, i) =>
    [...points.subarray(3 * i, 3 * i + 3)].map((v) => v.toFixed(6)).join(),
  );
