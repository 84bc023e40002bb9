import type { ComplexVector } from "../../numerics/linalg/matrix.js";

/** The far field at one frequency in n directions: r·E·exp(+jkr) in volts, about the origin. */
export interface Pattern {
  /** In Hz. */
  readonly frequency: number;
  /** n, in radians. On a grid φ runs fastest, from 0 to 2π less one step. */
  readonly theta: Float64Array;
  readonly phi: Float64Array;
  readonly eTheta: ComplexVector;
  readonly ePhi: ComplexVector;
}
