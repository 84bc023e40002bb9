import type { ComplexVector } from "../../numerics/linalg/matrix.js";

/** A complex matrix that is applied and never stored. */
export interface Operator {
  readonly rows: number;
  readonly columns: number;
  /** A·x */
  apply(x: ComplexVector): ComplexVector;
  /** Aᴴ·y */
  applyAdjoint(y: ComplexVector): ComplexVector;
}

export type OperatorMethod = "fft" | "multipole" | "direct";

/** Stands for `dipoleMatrix(wavenumber, probes, sources)`, to a relative error of 1e-4 or less. */
export interface DipoleOperator extends Operator {
  readonly method: OperatorMethod;
  /** Its plan's. */
  readonly cost: number;
  /** Frees the tables at once. The operator cannot be applied afterwards. */
  release(): void;
}

/** A way to apply an operator, before any table is made. */
export interface OperatorPlan {
  /** An estimate for one product, in nanoseconds of one core. It is the same on every machine, and so are the choices made by it. */
  readonly cost: number;
  build(): DipoleOperator;
}

export function requireLength(vector: ComplexVector, count: number): void {
  if (vector.length !== 2 * count) throw new RangeError(`expected ${count} complex values, not ${vector.length / 2}`);
}
