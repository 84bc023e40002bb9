import { sensorMatrix, sensorsOf } from "../em/inverse/sensors.js";
import type { EquivalentSources } from "../em/sources/model.js";
import type { ComplexMatrix } from "../numerics/linalg/matrix.js";
import { multiplyVector } from "../numerics/linalg/product.js";
import { norm } from "../numerics/linalg/vector.js";
import type { Dipoles } from "../scan/dipoles.js";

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
