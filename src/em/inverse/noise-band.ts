import { addScaled } from "../../numerics/linalg/entrywise.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import type { Random } from "../../numerics/random.js";
import { length, vectorAt } from "../../numerics/vector3.js";
import type { AngleGrid } from "../../scan/coordinates.js";
import { distinctPlaces } from "../../scan/interpolation/places.js";
import { colouredNoise, type Density, withSeries } from "../../scan/noise/generate.js";
import { readingCount, readingsOf } from "../../scan/readings.js";
import type { FieldMap } from "../../scan/scan.js";
import type { Pattern } from "../farfield/pattern.js";
import { powerOf } from "../farfield/power-grid.js";
import { radiationOf } from "../farfield/radiation.js";
import type { Radiators } from "../sources/model.js";
import type { SourceFit } from "./fit.js";

/** The fitted currents at n nodes, as the magnitude of each node's dipole moment. */
export interface CurrentBand {
  /** 3n, in metres. */
  readonly positions: Float64Array;
  /** 2n: each node's electric moment in A·m, then its magnetic moment in V·m. */
  readonly moments: Float64Array;
  /** 2n: the rms error of each from the noise. */
  readonly sigmas: Float64Array;
}

/** What a scan's noise does to the results. An error stays within 2σ in 98 % of scans. */
export interface ErrorBand {
  readonly currents: CurrentBand;
  readonly pattern: Pattern;
  /** The rms error of the complex Eθ and Eφ in each of the pattern's directions, in volts. */
  readonly sigmaTheta: Float64Array;
  readonly sigmaPhi: Float64Array;
}

/** Each σ is then known to about 6 %. */
const DRAWS = 64;

/** The squared moment of each node and kind. A node's dipoles of one kind are at right angles. */
function nodePowers({ dipoles, moments }: Radiators, nodes: number, nodeOf: Int32Array): Float64Array {
  const result = new Float64Array(2 * nodes);
  powerOf(moments).forEach((power, i) => {
    result[2 * nodeOf[i] + dipoles.kinds[i]] += power * length(vectorAt(dipoles.directions, i)) ** 2;
  });
  return result;
}

/**
 * Carries noise of a given density through the fit of `map`. The inverse is linear at a fixed weight, so seeded draws
 * of the noise alone go through it, in the order of the scan, which keeps the correlation of 1/f noise.
 */
export function errorBand(map: FieldMap, fit: SourceFit, density: Density, grid: AngleGrid, random: Random): ErrorBand {
  const fitted = fit.model.radiators(fit.coefficients);
  const { firsts, placeOf } = distinctPlaces(fitted.dipoles.positions);
  const pattern = radiationOf(fitted, map.frequency).pattern(grid);
  const sums = [2 * firsts.length, pattern.theta.length, pattern.theta.length].map((size) => new Float64Array(size));
  for (let draw = 0; draw < DRAWS; draw++) {
    const noise = withSeries(map, colouredNoise(readingCount(map), density, random));
    const error = fit.model.radiators(fit.refit(readingsOf(noise).values));
    const { eTheta, ePhi } = radiationOf(error, map.frequency).pattern(grid);
    const powers = [nodePowers(error, firsts.length, placeOf), powerOf(eTheta), powerOf(ePhi)];
    for (const [part, sum] of sums.entries()) addScaled(sum, 1, powers[part]);
  }
  const [sigmas, sigmaTheta, sigmaPhi] = sums.map((sum) => sum.map((power) => Math.sqrt(power / DRAWS)));
  const moments = nodePowers(fitted, firsts.length, placeOf).map(Math.sqrt);
  const positions = gatherRows(fitted.dipoles.positions, 3, firsts);
  return { currents: { positions, moments, sigmas }, pattern, sigmaTheta, sigmaPhi };
}
