import { adjointOf } from "../../numerics/linalg/block.js";
import { type ComplexMatrix, diagonalMatrix } from "../../numerics/linalg/matrix.js";
import { multiply } from "../../numerics/linalg/product.js";
import { length, vectorAt } from "../../numerics/vector3.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { type Sensors, sensorMatrix } from "../inverse/sensors.js";
import { type SingularSystem, singularSystem } from "../inverse/singular-system.js";
import { dipoleModel } from "../sources/model.js";

/** The few hundred combinations of some dipoles that a scan can see, strongest first. */
export interface ReducedBasis {
  readonly dipoles: Dipoles;
  readonly system: SingularSystem;
  /** n×r: the dipoles' coefficients in each combination, scaled so that the strongest has rows of unit length. */
  readonly combinations: ComplexMatrix;
  /** m×r: the rows that each combination gives. */
  readonly fields: ComplexMatrix;
  /** r: their lengths. */
  readonly strengths: Float64Array;
  /** Weaker combinations than this were left out. */
  readonly resolution: number;
}

/** Many dipoles are factored more coarsely, since the time grows with the rank. */
const RESOLUTION = { few: 1e-5, many: 2e-4, dipoles: 1200 };

function basisFrom(
  dipoles: Dipoles,
  matrix: ComplexMatrix,
  resolution: number,
  fieldsOf: (combinations: ComplexMatrix) => ComplexMatrix,
): ReducedBasis {
  const system = singularSystem(matrix, resolution);
  const { values } = system;
  const combinations = system.expand(diagonalMatrix(values.map(() => 1 / values[0])));
  const strengths = values.map((value) => value / values[0]);
  return { dipoles, system, combinations, fields: fieldsOf(combinations), strengths, resolution };
}

export function basisOf(wavenumber: number, dipoles: Dipoles, sensors: Sensors): ReducedBasis {
  const matrix = sensorMatrix(sensors, dipoleModel(wavenumber, dipoles));
  const resolution = dipoles.kinds.length > RESOLUTION.dipoles ? RESOLUTION.many : RESOLUTION.few;
  return basisFrom(dipoles, matrix, resolution, (combinations) => multiply(matrix, combinations));
}

/**
 * The basis of the same dipoles with other lengths D. With A ≈ U·Σ·Vᴴ, only the small matrix Σ·Vᴴ·D is factored again.
 */
export function reweighed(
  { dipoles: old, system, combinations, fields, strengths, resolution }: ReducedBasis,
  dipoles: Dipoles,
): ReducedBasis {
  const [rank, top] = [strengths.length, system.values[0]];
  const ratios = Float64Array.from(
    old.kinds,
    (_, i) => length(vectorAt(dipoles.directions, i)) / length(vectorAt(old.directions, i)),
  );
  const small = adjointOf(combinations);
  for (let i = 0; i < small.data.length; i++)
    small.data[i] *= top * top * strengths[(i >> 1) % rank] * ratios[Math.floor(i / 2 / rank)];
  return basisFrom(dipoles, small, resolution, (next) => {
    const mix = multiply(small, next);
    return multiply(fields, { ...mix, data: mix.data.map((part, i) => part / strengths[(i >> 1) % rank]) });
  });
}
