import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { millimetres } from "../../numerics/units.js";
import type { Vector3 } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import type { Geometry } from "../../scan/grid.js";
import type { Readings } from "../../scan/readings.js";
import type { Box } from "../../scan/scan.js";
import type { Inverse } from "./inverse.js";
import type { Regularisation, Solution } from "./regularisation.js";
import { fittedReadings, type Sensors } from "./sensors.js";

/** What every method starts from. */
export interface Problem {
  readonly wavenumber: number;
  readonly readings: Readings;
  readonly sensors: Sensors;
  readonly geometry: Geometry;
  readonly box: Box;
  /** 3n: where the field will be asked for. The sources keep clear of these points too. */
  readonly targets: Float64Array;
  readonly regularisation: Regularisation;
}

export interface Attempt {
  readonly inverse: Inverse;
  readonly solution: Solution;
  readonly warnings: readonly string[];
}

export function attemptWith(
  inverse: Inverse,
  { readings, regularisation }: Problem,
  warnings: readonly string[] = [],
): Attempt {
  return { inverse, solution: inverse.solve(readings.values, regularisation), warnings };
}

/** The readings less what the sources give. */
export function residualOf({ inverse, solution }: Attempt, { sensors, readings }: Problem): ComplexVector {
  return fittedReadings(sensors, inverse.model, solution.coefficients).map((fitted, i) => readings.values[i] - fitted);
}

export type PointRole = "scan" | "requested";

export function pointInside(role: PointRole, point: Vector3, place: string, remedy: string): InputError {
  return new InputError(`the ${role} point (${millimetres(point)}) mm lies ${place}`, remedy);
}
