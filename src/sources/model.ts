import { dipoleField, dipoleMatrix } from "../kernels/dipole-matrix.js";
import type { Dipoles } from "../kernels/dipoles.js";
import type { ComplexMatrix, ComplexVector } from "../linalg/matrix.js";

/** Point sources with their complex moments. */
export interface Radiators {
  readonly dipoles: Dipoles;
  readonly moments: ComplexVector;
}

/** n sources of unknown strength in free space, scaled so that before a scan all are equally likely. */
export interface SourceModel {
  /** In rad/m. */
  readonly wavenumber: number;
  readonly unknowns: number;
  /** m×n: what each probe reads from each source. */
  matrix(probes: Dipoles): ComplexMatrix;
  /** `matrix` times the coefficients, without storing it. */
  field(probes: Dipoles, coefficients: ComplexVector): ComplexVector;
  /** The point sources that have the same far field. */
  radiators(coefficients: ComplexVector): Radiators;
}

export function dipoleModel(wavenumber: number, dipoles: Dipoles): SourceModel {
  return {
    wavenumber,
    unknowns: dipoles.kinds.length,
    matrix: (probes) => dipoleMatrix(wavenumber, probes, dipoles),
    field: (probes, moments) => dipoleField(wavenumber, probes, dipoles, moments),
    radiators: (moments) => ({ dipoles, moments }),
  };
}
