import { range, sum } from "d3-array";
import { fitSources, type SourceFit } from "../em/inverse/fit.js";
import { rowValues, sensorsOf } from "../em/inverse/sensors.js";
import { clampedTo } from "../em/mesh/box.js";
import { SPEED_OF_LIGHT } from "../numerics/constants.js";
import { norm } from "../numerics/linalg/vector.js";
import { diagonalOf, posteriorCovariance } from "../numerics/linear-model.js";
import { minus, plus, unit, vectorAt } from "../numerics/vector3.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { Dipoles } from "../scan/dipoles.js";
import { readingCount, readingsOf } from "../scan/readings.js";
import type { Box, FieldMap } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import { candidateProbes } from "./candidates.js";
import { spreadPoints, voronoiCounts } from "./spread.js";
import type { Candidates, Estimate, Progress } from "./strategy.js";
import { hasField, noiseVariance, probeRows, spacingFor } from "./uncertainty.js";

/** The error is summed over this many points of the pool. */
const CHECKPOINTS = 300;
/**
 * In wavelengths, how far outside the pool the error is taken. Close to a device it falls by up to 9 dB from the pool
 * to the thesis's plane, 0.1 further out, so a place between the two stands for both.
 */
const STANDOFF = 0.075;
/** One point in this many is held out to check the estimate. */
const HELD_OUT = 8;

/**
 * Points that stand for the pool, and the weight of each of their readings. A grid crowds its points at the poles, so
 * errors summed by point and by area differ; the weight is the geometric mean of the two.
 */
function checkpointsOf(candidates: Candidates, box: Box): { probes: Dipoles; shares: Float64Array } {
  const positions = cartesianPoints(candidates);
  const spacing = spacingFor(positions, box);
  const points = spreadPoints(positions, [], CHECKPOINTS, spacing);
  const counts = voronoiCounts(positions, points);
  const { probes, pointIndex } = candidateProbes(candidates, points);
  const shares = Float64Array.from(pointIndex, (place) => Math.sqrt(counts[place]) * spacing[points[place]]);
  return { probes, shares };
}

function movedOut(probes: Dipoles, box: Box, frequency: number): Dipoles {
  const positions = probes.positions.slice();
  for (let row = 0; row < probes.kinds.length; row++) {
    const point = vectorAt(positions, row);
    const foot = clampedTo(box, point);
    positions.set(plus(point, unit(minus(point, foot)), (STANDOFF * SPEED_OF_LIGHT) / frequency), 3 * row);
  }
  return { ...probes, positions };
}

/** The variance that a fit of `map` expects of its own field at each probe, and that of the noise on a reading. */
function expectedErrors(map: FieldMap, fit: SourceFit, probes: Dipoles): { variances: Float64Array; noise: number } {
  const measured = probeRows(fit.model, readingsOf(map).probes);
  const noise = noiseVariance(measured, fit.chosen.weight);
  const sourcePower = norm(fit.coefficients) ** 2 / fit.chosen.freedom;
  const variances = diagonalOf(posteriorCovariance(measured, probeRows(fit.model, probes), noise));
  return { variances: variances.map((variance) => sourcePower * variance), noise: sourcePower * noise };
}

/** How far the true errors exceed the expected ones, as a ratio of powers, at points that a second fit does not see. */
function overconfidence(map: FieldMap, box: Box): number {
  const points = range(map.points.length / 3);
  const [seen, hidden] = [false, true]
    .map((held) => points.filter((point) => (point % HELD_OUT === 3) === held))
    .map((part) => selectPoints(map, part));
  if (!hasField(seen) || !hasField(hidden)) return 1;
  const fit = fitSources(seen, box);
  const { probes, values } = readingsOf(hidden);
  const { variances, noise } = expectedErrors(seen, fit, probes);
  const misses = fit.fieldAt(probes).map((part, i) => part - values[i]);
  return norm(rowValues(sensorsOf(probes), misses)) ** 2 / sum(variances, (variance) => variance + noise);
}

function estimateFor(map: FieldMap, box: Box, probes: Dipoles, shares: Float64Array): Estimate {
  if (!hasField(map)) return { errorDb: 0, warnings: ["the field is zero at every point"] };
  const fit = fitSources(map, box);
  // A fit with few readings to spare has not been tested by them.
  const factor = fit.chosen.freedom > 0.9 * readingCount(map) ? overconfidence(map, box) : 1;
  const { variances } = expectedErrors(map, fit, probes);
  const error = factor * sum(variances, (variance, row) => shares[row] * variance);
  const field = rowValues(sensorsOf(probes), fit.fieldAt(probes));
  const power = sum(field, (part, i) => shares[i >> 1] * part * part);
  // A fit that doubts its own sources has taken part of the field for noise, and that part is error too.
  const unexplained = fit.warnings.length > 0 ? fit.chosen.residual ** 2 : 0;
  return { errorDb: 10 * Math.log10(Math.max(error / (error + power), unexplained)), warnings: fit.warnings };
}

/**
 * The error, in dB, that the default fit expects of its own field just outside the pool: the posterior variance over
 * the field's power. It is the worst of the lowest, middle and highest frequency.
 */
export function errorEstimator(candidates: Candidates, box: Box): (progress: Progress) => Estimate {
  const { probes, shares } = checkpointsOf(candidates, box);
  return ({ maps }) => {
    const checked = [...new Set([0, maps.length >> 1, maps.length - 1])].map((slot) => maps[slot]);
    const estimates = checked.map((map) => estimateFor(map, box, movedOut(probes, box, map.frequency), shares));
    return estimates.reduce((worst, estimate) => (estimate.errorDb > worst.errorDb ? estimate : worst));
  };
}
