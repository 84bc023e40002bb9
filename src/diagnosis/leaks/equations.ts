import { addScaled } from "../../numerics/linalg/entrywise.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import type { LeakPrior, Small } from "../sources/faults.js";
import { type Evidence, posterior } from "./likelihood.js";

/** The normal equations of some vias' leaks at one frequency, in units of the noise, via after via. */
export interface LeakEquations {
  readonly normal: RealMatrix;
  /** A factor on `normal`, so that the frequencies can share that. By default 1. */
  readonly scale?: number;
  readonly side: ComplexVector;
  /** For each via, as in `Evidence`. */
  readonly priorsOf: readonly Evidence["priorOf"][];
  readonly isReal: boolean;
  /** For each via, how many times the noise power the fit leaves around it. */
  readonly misfits: Float64Array;
  /** The scan's phase against the guide model's, as the feeds and other boards show it. Its size counts in leaks that would show the same. */
  readonly feeds: Complex;
}

export type Linearised = Pick<LeakEquations, "normal" | "scale" | "side">;

/** The equations with some vias' leaks marginalised. A Schur complement, of which only the blocks on the diagonal are formed. */
export class Conditioned {
  private constructor(
    private readonly equations: LeakEquations,
    /** The normal matrix has lost W·Wᵀ, and these are the columns of W. */
    private readonly lost: readonly Float64Array[],
    private readonly side: ComplexVector,
  ) {}

  static on(equations: LeakEquations): Conditioned {
    return new Conditioned(equations, [], equations.side);
  }

  private get width(): number {
    return this.equations.normal.rows / this.equations.priorsOf.length;
  }

  evidence(via: number, phasor: Complex): Evidence {
    const { normal, scale = 1, priorsOf, isReal } = this.equations;
    const [n, first] = [this.width, this.width * via];
    const [information, side]: Small[] = [[], []];
    for (let i = first; i < first + n; i++) {
      side.push(this.side[2 * i], this.side[2 * i + 1]);
      for (let j = first; j < first + n; j++) {
        let value = scale * normal.values[i + j * normal.rows];
        for (let k = 0; k < this.lost.length; k++) value -= this.lost[k][i] * this.lost[k][j];
        information.push(value);
      }
    }
    return { information, side, isReal, phasor, priorOf: priorsOf[via] };
  }

  /** With one more via's leak marginalised. */
  allowing(via: number, prior: LeakPrior): Conditioned {
    const [{ rows, values }, { scale = 1 }] = [this.equations.normal, this.equations];
    const [n, side] = [this.width, this.side.slice()];
    const { mean, root } = posterior(this.evidence(via, [0, 0]), prior);
    const added = Array.from({ length: n }, () => new Float64Array(rows));
    for (let j = 0, at = n * via; j < n; j++, at++) {
      const column = values.slice(at * rows, (at + 1) * rows).map((value) => scale * value);
      for (const each of this.lost) addScaled(column, -each[at], each);
      for (let i = 0; i < rows; i++) {
        side[2 * i] -= column[i] * mean[2 * j];
        side[2 * i + 1] -= column[i] * mean[2 * j + 1];
      }
      for (let k = 0; k < n; k++) addScaled(added[k], root[k * n + j], column);
    }
    return new Conditioned(this.equations, [...this.lost, ...added], side);
  }
}
