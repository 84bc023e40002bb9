import { mean, sum } from "d3-array";
import { type ComplexVector, diagonalMatrix } from "../../numerics/linalg/matrix.js";
import { length, vectorAt } from "../../numerics/vector3.js";
import { type Dipoles, rescaled } from "../../scan/dipoles.js";
import { filterFactor } from "./regularisation.js";
import type { SingularSystem } from "./singular-system.js";

/** No kind of dipole falls below this share of the strongest kind's variance, and no place below this of the mean. */
const FLOORS = { kind: 1e-3, place: 1e-2 };
/** Neighbours within about this many wavelengths share their strength, since a scan cannot tell them apart. */
const REACH = 0.3;

/** For each unknown, the share of it that the data determine: the diagonal of V·F·Vᴴ. */
function determined({ values, expand }: SingularSystem, weight: number): Float64Array {
  const roots = diagonalMatrix(values.map((value) => Math.sqrt(filterFactor("tikhonov", value / values[0], weight))));
  const { rows, data } = expand(roots);
  const shares = new Float64Array(rows);
  for (let i = 0; i < data.length; i++) shares[(i >> 1) % rows] += data[i] ** 2;
  return shares;
}

/** At each dipole, the ratio of two Gaussian-weighted sums over its neighbours. */
function localRatio(positions: Float64Array, reach: number, above: Float64Array, below: Float64Array): Float64Array {
  return above.map((_, i) => {
    const [x, y, z] = vectorAt(positions, i);
    let [top, bottom] = [0, Number.MIN_VALUE];
    for (let j = 0; j < above.length; j++) {
      const squared =
        ((positions[3 * j] - x) ** 2 + (positions[3 * j + 1] - y) ** 2 + (positions[3 * j + 2] - z) ** 2) / reach ** 2;
      if (squared > 16) continue;
      top += Math.exp(-squared) * above[j];
      bottom += Math.exp(-squared) * below[j];
    }
    return top / bottom;
  });
}

/**
 * One step of MacKay's update towards the largest marginal likelihood: a group's variance becomes its fitted power over
 * the number of its unknowns that the data determine. The groups are the six kinds of dipole, then neighbourhoods.
 * The coefficients were fitted at `weight` to `current`, which is `base` with other lengths.
 */
export function learnedDipoles(
  base: Dipoles,
  current: Dipoles,
  wavenumber: number,
  system: SingularSystem,
  coefficients: ComplexVector,
  weight: number,
): Dipoles {
  const shares = determined(system, weight);
  const groups = base.kinds.map((kind, i) => 3 * kind + vectorAt(base.directions, i).findIndex(Boolean));
  const powers = shares.map((_, i) => {
    const scale = length(vectorAt(current.directions, i)) / length(vectorAt(base.directions, i));
    return scale ** 2 * (coefficients[2 * i] ** 2 + coefficients[2 * i + 1] ** 2);
  });
  const within = (values: Float64Array, group: number): number =>
    sum(values, (value, i) => (groups[i] === group ? value : 0));
  const raw = [0, 1, 2, 3, 4, 5].map((group) => within(powers, group) / (within(shares, group) + 1e-9));
  const byKind = raw.map((variance) => variance / Math.max(...raw) + FLOORS.kind);
  const relative = powers.map((power, i) => power / byKind[groups[i]]);
  const byPlace = localRatio(base.positions, (REACH * 2 * Math.PI) / wavenumber, relative, shares);
  const usual = mean(byPlace) ?? 1;
  return rescaled(base, (i) => Math.sqrt(byKind[groups[i]] * (byPlace[i] / usual + FLOORS.place)));
}
