import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
import {
  applied,
  blockAt,
  type MomentBlock,
  type Pair,
  pairAt,
  posterior,
  sandwich,
  scaledBlock,
  widened,
} from "./block.js";

/** The normal equations of some vias' leaks at one frequency, in units of the noise: x and then y for each via. */
export interface LeakEquations {
  readonly normal: RealMatrix;
  readonly rightHandSide: ComplexVector;
  /** xx, xy, yy of each via's moment were it open. */
  readonly priors: Float64Array;
  /** For each via, how many times the noise power the fit leaves around it. */
  readonly misfits: Float64Array;
  /**
   * Of a scan without phase: x and y of the direction of each via's moment. Its two unknowns are then the real and the
   * imaginary part of the moment along that, and the right-hand side is real.
   */
  readonly directions?: Float64Array;
}

export type Linearised = Pick<LeakEquations, "normal" | "rightHandSide">;

/** What the vias of a sound board seem to leak at one frequency. */
export interface SteadyMoments {
  /** x and y for each via of the board. */
  readonly moments: ComplexVector;
  /** For each via, the noise that comes with its moment, against that of one scan. */
  readonly noise: readonly number[];
}

/** In place. `vias` are the board's indices of those in the equations. */
export function subtractSteady(equations: LeakEquations, { moments, noise }: SteadyMoments, vias: Int32Array): void {
  const system = new Conditioned(equations);
  for (const [i, via] of vias.entries()) {
    const steady = applied(system.evidence(i).information, pairAt(moments, via));
    for (const [part, value] of steady.entries()) equations.rightHandSide[4 * i + part] -= value;
    equations.misfits[i] += noise[via];
  }
}

/** A leak that was found may have this strength, and this share of its variance in any direction. */
const FOUND = { strength: 4, undirected: 0.1 };

export function foundPrior(open: MomentBlock): MomentBlock {
  return widened(scaledBlock(open, FOUND.strength ** 2), FOUND.undirected);
}

/** What the scan says of one via's moment. */
export interface Evidence {
  readonly information: MomentBlock;
  readonly rightHandSide: Pair;
}

/** The evidence if the noise is `misfit` times as strong, and the via has a moment of variance `sound` even when it is sound. */
export function discounted(evidence: Evidence, misfit: number, sound: number): Evidence {
  const information = scaledBlock(evidence.information, 1 / misfit);
  const side = applied({ xx: 1 / misfit, xy: 0, yy: 1 / misfit }, evidence.rightHandSide);
  if (sound === 0) return { information, rightHandSide: side };
  const gain = posterior(information, { xx: sound, xy: 0, yy: sound });
  const [lost, less] = [sandwich(information, gain), applied(information, applied(gain, side))];
  return {
    information: { xx: information.xx - lost.xx, xy: information.xy - lost.xy, yy: information.yy - lost.yy },
    rightHandSide: [side[0] - less[0], side[1] - less[1], side[2] - less[2], side[3] - less[3]],
  };
}

/** With the columns X = [x y]: normal −= X·gain·Xᵀ, and side −= X·moment. */
function subtractUpdate(
  normal: Float64Array,
  side: ComplexVector,
  x: Float64Array,
  y: Float64Array,
  gain: MomentBlock,
  moment: Float64Array,
): void {
  const rows = x.length;
  for (let j = 0; j < rows; j++) {
    side[2 * j] -= x[j] * moment[0] + y[j] * moment[2];
    side[2 * j + 1] -= x[j] * moment[1] + y[j] * moment[3];
    const p = gain.xx * x[j] + gain.xy * y[j];
    const q = gain.xy * x[j] + gain.yy * y[j];
    for (let i = 0, at = j * rows; i < rows; i++, at++) normal[at] -= x[i] * p + y[i] * q;
  }
}

/** The equations once some vias' leaks are marginalised. It changes the arrays that it is given. */
export class Conditioned {
  readonly equations: LeakEquations;

  constructor(equations: LeakEquations) {
    this.equations = equations;
  }

  evidence(via: number): Evidence {
    const { normal, rightHandSide } = this.equations;
    const at = 2 * via * (normal.rows + 1);
    return {
      information: { xx: normal.values[at], xy: normal.values[at + 1], yy: normal.values[at + normal.rows + 1] },
      rightHandSide: pairAt(rightHandSide, via),
    };
  }

  /** The gain with which a leak is marginalised, for a `sign` of 1. With −1 that is undone. */
  private gain(leak: number, sign: number): { gain: MomentBlock; moment: Pair } {
    const { information, rightHandSide } = this.evidence(leak);
    const gain = posterior(information, scaledBlock(foundPrior(blockAt(this.equations.priors, leak)), sign));
    return { gain, moment: applied(gain, rightHandSide) };
  }

  /** The squared size of a marginalised leak's likeliest moment. */
  power(leak: number): number {
    const { priors, rightHandSide } = this.equations;
    return applied(foundPrior(blockAt(priors, leak)), pairAt(rightHandSide, leak)).reduce(
      (total, part) => total + part * part,
      0,
    );
  }

  /** What `evidence(via)` would be if `leak` were no longer marginalised. */
  evidenceWithout(leak: number, via: number): Evidence {
    const { rows, values } = this.equations.normal;
    const { gain, moment } = this.gain(leak, -1);
    const [a, b, c, d] = [0, rows, 1, rows + 1].map((offset) => values[2 * via + 2 * leak * rows + offset]);
    const [p, , q] = applied(gain, [a, 0, b, 0]);
    const [r, , s] = applied(gain, [c, 0, d, 0]);
    const { information, rightHandSide: own } = this.evidence(via);
    return {
      information: {
        xx: information.xx - a * p - b * q,
        xy: information.xy - c * p - d * q,
        yy: information.yy - c * r - d * s,
      },
      rightHandSide: [
        own[0] - a * moment[0] - b * moment[2],
        own[1] - a * moment[1] - b * moment[3],
        own[2] - c * moment[0] - d * moment[2],
        own[3] - c * moment[1] - d * moment[3],
      ],
    };
  }

  /** Marginalises a leak, or with a `sign` of −1 undoes that. */
  allow(leak: number, sign: number): void {
    const { normal, rightHandSide } = this.equations;
    const { rows, values } = normal;
    const { gain, moment } = this.gain(leak, sign);
    const [x, y] = [0, 1].map((axis) => values.slice((2 * leak + axis) * rows, (2 * leak + axis + 1) * rows));
    subtractUpdate(values, rightHandSide, x, y, gain, new Float64Array(moment));
  }
}
