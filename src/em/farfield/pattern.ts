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
  /** Without it, a writer integrates the pattern for its directivity, and states no gain. */
  readonly power?: PatternPower;
}

/** In watts, on the pattern's own scale. 4π·|r·E|²/2η over one is the directivity, and over the other the gain. */
export interface PatternPower {
  /** Absent where the scan does not show it. */
  readonly radiated?: number;
  /** Known only by comparison with a reference antenna. */
  readonly accepted?: number;
  readonly gainErrorDb?: number;
}
