import { ETA } from "../../../src/numerics/constants.js";
import { seededRandom } from "../../../src/numerics/random.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";

/** From a list of [position, direction, kind]. */
export function dipolesOf(list) {
  return {
    positions: Float64Array.from(list.flatMap(([position]) => position)),
    directions: Float64Array.from(list.flatMap(([, direction]) => direction)),
    kinds: Uint8Array.from(list, ([, , kind]) => kind),
  };
}

/** A randomly turned dipole of each kind at each place, scaled so that the kinds matter equally. */
export function scattered(count, placeOf, { kinds = [ELECTRIC, MAGNETIC], seed = 1 } = {}) {
  const random = seededRandom(seed);
  const places = Array.from({ length: count }, (_, i) => placeOf(random, i));
  const direction = (kind) => [0, 1, 2].map(() => (random() - 0.5) * (kind === MAGNETIC ? ETA : 1));
  return dipolesOf(kinds.flatMap((kind) => places.map((place) => [place, direction(kind), kind])));
}

export const inBox =
  (sides, centre = [0, 0, 0]) =>
  (random) =>
    sides.map((side, axis) => centre[axis] + side * (random() - 0.5));

export const onSphere = (radius) => (random) => {
  const [z, angle] = [2 * random() - 1, 2 * Math.PI * random()];
  return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z].map((x) => radius * x);
};

/** Row after row of `columns` points about the z axis, and after as many rows, the next plane one unit down. */
export const onLattice = (columns, step, height) => (_, i) => [
  step * ((i % columns) - columns / 2),
  step * ((Math.floor(i / columns) % columns) - columns / 2),
  height - Math.floor(i / columns ** 2),
];
