import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { AnyRealMatrix } from "../../numerics/linalg/resident.js";
import { plusScaled, type Small, smallZeros, transposedTimes } from "../../numerics/linalg/small.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import type { LeakPrior } from "../sources/faults.js";
import { type Evidence, posterior } from "./likelihood.js";

/** The normal equations of some vias' leaks at one frequency, in units of the noise, via after via. */
export interface LeakEquations {
  readonly normal: AnyRealMatrix;
  /** For each unknown, its row and column of `normal`, or −1 if they would be zero. By default they stand in order. */
  readonly places?: Int32Array;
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

export type Linearised = Pick<LeakEquations, "normal" | "places" | "scale" | "side">;

/** The entry of the normal matrix for two unknowns. */
export function entryOf({ normal, places, scale = 1 }: Linearised, i: number, j: number): number {
  const row = places ? places[i] : i;
  const column = places ? places[j] : j;
  return row < 0 || column < 0 ? 0 : scale * normal.values[row + column * normal.rows];
}

/** One via's part of the equations. `lost` is Wᵀ, where the last leak that was marginalised took W·Wᵀ off the normal matrix. */
interface Part extends Pick<Evidence, "information" | "side"> {
  readonly lost: Small;
}

/** A leak that was marginalised, with its posterior, and the equations before that. */
interface Allowed extends ReturnType<typeof posterior> {
  readonly via: number;
  readonly before: Conditioned;
}

/** The equations with some vias' leaks marginalised. A Schur complement, of which only the blocks that are asked for are formed. */
export class Conditioned {
  private readonly width: number;
  private readonly parts = new Map<number, Part>();

  constructor(
    private readonly equations: LeakEquations,
    private readonly last?: Allowed,
  ) {
    this.width = equations.side.length / 2 / equations.priorsOf.length;
  }

  /** The block of the normal matrix in the rows of via `a` and the columns of via `b`. */
  private between(a: number, b: number): Small {
    const n = this.width;
    if (this.last)
      return plusScaled(this.last.before.between(a, b), -1, transposedTimes(this.part(a).lost, this.part(b).lost, n));
    const block = smallZeros(n * n);
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) block[i * n + j] = entryOf(this.equations, n * a + i, n * b + j);
    return block;
  }

  private part(via: number): Part {
    const part = this.parts.get(via) ?? (this.last ? this.conditioned(via, this.last) : this.given(via));
    this.parts.set(via, part);
    return part;
  }

  private given(via: number): Part {
    const side = smallZeros(2 * this.width);
    for (let i = 0; i < side.length; i++) side[i] = this.equations.side[side.length * via + i];
    return { information: this.between(via, via), side, lost: smallZeros(0) };
  }

  private conditioned(via: number, { before, via: leak, mean, root }: Allowed): Part {
    const n = this.width;
    const { information, side } = before.part(via);
    const across = before.between(leak, via);
    const lost = transposedTimes(root, across, n);
    return {
      information: plusScaled(information, -1, transposedTimes(lost, lost, n)),
      side: plusScaled(side, -1, transposedTimes(across, mean, n)),
      lost,
    };
  }

  evidence(via: number, phasor: Complex): Evidence {
    const { information, side } = this.part(via);
    return { information, side, isReal: this.equations.isReal, phasor, priorOf: this.equations.priorsOf[via] };
  }

  /** With one more via's leak marginalised. */
  allowing(via: number, prior: LeakPrior): Conditioned {
    return new Conditioned(this.equations, { ...posterior(this.part(via), prior), via, before: this });
  }
}
