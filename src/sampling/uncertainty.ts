import { fitSources } from "../em/inverse/fit.js";
import { sensorMatrix, sensorsOf } from "../em/inverse/sensors.js";
import { clearanceOf, distanceToBox } from "../em/mesh/box.js";
import { dipolesOnBox } from "../em/sources/lattice.js";
import { dipoleModel, type EquivalentSources } from "../em/sources/model.js";
import { wavenumberAt } from "../numerics/constants.js";
import type { ComplexMatrix } from "../numerics/linalg/matrix.js";
import { multiplyVector } from "../numerics/linalg/product.js";
import { norm } from "../numerics/linalg/vector.js";
import { posteriorCovariance } from "../numerics/linear-model.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { Dipoles } from "../scan/dipoles.js";
import { type Box, componentsOf, type FieldMap } from "../scan/scan.js";
import { candidateProbes } from "./candidates.js";
import { chooseInSteps } from "./greedy.js";
import type { Candidates, Strategy } from "./strategy.js";

/** A smaller weight, squared, would drown in the rounding of the covariances. */
const LEAST_WEIGHT = 3e-6;

/** m×n: the probes' rows of the inverse problem, in which E and H weigh alike. */
export function probeRows(model: EquivalentSources, probes: Dipoles): ComplexMatrix {
  return sensorMatrix(sensorsOf(probes), model);
}

/** By power iteration. A few per cent off is close enough for setting a noise level. */
function largestSingularValue(rows: ComplexMatrix): number {
  let vector: Float64Array = new Float64Array(2 * rows.rows).map((_, i) => Math.cos(i * i));
  for (let pass = 0; pass < 8; pass++) {
    const size = norm(vector);
    vector = multiplyVector(rows, multiplyVector(rows, vector, { adjoint: true })).map((value) => value / size);
  }
  return Math.sqrt(norm(vector));
}

/** The noise's variance when each source's is 1, for a regularisation weight given as `Trial.weight` is. */
export function noiseVariance(measured: ComplexMatrix, weight: number): number {
  return (Math.max(weight, LEAST_WEIGHT) * largestSingularValue(measured)) ** 2;
}

/** The regularisation weight that is assumed until there are values. */
const FIRST_WEIGHT = 1e-2;

/** Whether any value is other than zero. */
export function hasField(map: FieldMap): boolean {
  return componentsOf(map).some(([, values]) => values.some(Boolean));
}

/** The relative gap between points that suits each position: a field's detail coarsens away from its sources. */
export function spacingFor(positions: Float64Array, box: Box): Float64Array {
  return new Float64Array(positions.length / 3).map((_, i) => distanceToBox(box, positions, i) ** 0.75);
}

/**
 * Takes next the points that remove most of the source model's uncertainty about the field over the pool. The model
 * and its noise level are fitted to the values so far, at the highest frequency, where the field has most detail.
 */
export function uncertaintyStrategy(candidates: Candidates, box: Box): Strategy {
  const positions = cartesianPoints(candidates);
  const spacing = spacingFor(positions, box);
  const wavenumber = wavenumberAt(candidates.frequencies[candidates.frequencies.length - 1]);

  return ({ chosen, maps }, count) => {
    const map = maps.findLast(hasField);
    const fit = map && fitSources(map, box, { adapt: false });
    const model = fit?.model ?? dipoleModel(wavenumber, dipolesOnBox(box, wavenumber, clearanceOf(box, positions)));
    let noise: number | undefined;
    return chooseInSteps(positions, spacing, chosen, count, (taken, shortlist) => {
      const { probes, pointIndex } = candidateProbes(candidates, shortlist);
      const [measured, wanted] = [
        probeRows(model, candidateProbes(candidates, taken).probes),
        probeRows(model, probes),
      ];
      noise ??= fit ? noiseVariance(measured, fit.chosen.weight) : noiseVariance(wanted, FIRST_WEIGHT);
      const covariance = posteriorCovariance(measured, wanted, noise);
      // A shortlisted point stands for an area of its spacing squared.
      const reach = Float64Array.from(pointIndex, (place) => spacing[shortlist[place]]);
      const crossCovariance = { ...covariance, data: covariance.data.slice() };
      for (let i = 0; i < crossCovariance.data.length; i++) crossCovariance.data[i] *= reach[(i >> 1) % reach.length];
      return { covariance, crossCovariance, noise, pointIndex };
    });
  };
}
