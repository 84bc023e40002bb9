import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { norm } from "../../numerics/linalg/vector.js";
import { powerOf } from "../farfield/power-grid.js";
import type { Solver, WeightRule } from "../methods.js";
import { RESOLUTION } from "./singular-system.js";

export interface Regularisation {
  readonly solver?: Solver;
  readonly rule?: WeightRule;
  /** The noise's rms as a share of the scan's. When stated, it replaces the rule: the fit stops at that residual. */
  readonly noise?: number;
  /** No smaller weight is chosen. */
  readonly leastWeight?: number;
}

/** The data b in the singular vectors of the operator. */
export interface PicardData {
  readonly rows: number;
  /** r singular values, descending. */
  readonly values: Float64Array;
  /** r: |uᵢᴴb|². */
  readonly powers: Float64Array;
  /** |b|² */
  readonly total: number;
}

/** The solution at one weight: a point of the L-curve. */
export interface Trial {
  /** Tikhonov's α, or the cut-off of a truncated SVD, as a share of the largest singular value. */
  readonly weight: number;
  /** |Ax − b| / |b| */
  readonly residual: number;
  /** |x|, in units of |b| over the largest singular value. */
  readonly size: number;
  /** The number of parameters that the data determine. */
  readonly freedom: number;
  /** The log marginal likelihood of Gaussian sources and white noise, at the best common scale, less a constant. */
  readonly evidence: number;
  /** The rms of that noise, as a share of the scan's. */
  readonly noise: number;
}

const TRIALS_A_DECADE = 20;
/** A solution that leaves this residual is no corner of the L-curve. */
const UNFITTED = 0.7;

/** The share of a singular component that the solution keeps. Both arguments are shares of the largest value. */
export function filterFactor(solver: Solver, value: number, weight: number): number {
  return solver === "tsvd" ? Number(value >= weight) : value ** 2 / (value ** 2 + weight ** 2);
}

function trialAt({ rows, values, powers, total }: PicardData, solver: Solver, weight: number): Trial {
  let [inside, misfit, size, freedom, mahalanobis, logDeterminant] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i] / values[0];
    const power = powers[i] / total;
    const kept = filterFactor(solver, value, weight);
    const variance = 1 + (value / weight) ** 2;
    inside += power;
    misfit += (1 - kept) ** 2 * power;
    size += (kept / value) ** 2 * power;
    freedom += kept;
    mahalanobis += power / variance;
    logDeterminant += Math.log(variance);
  }
  const outside = values.length < rows ? Math.max(1 - inside, RESOLUTION ** 2) : 0;
  return {
    weight,
    residual: Math.sqrt(misfit + outside),
    size: Math.sqrt(size),
    freedom,
    evidence: -rows * Math.log(mahalanobis + outside) - logDeterminant,
    noise: Math.sqrt(mahalanobis + outside),
  };
}

/** Solutions from the largest weight to the smallest. */
export function lCurve(data: PicardData, solver: Solver = "tikhonov"): Trial[] {
  const count = Math.floor(-TRIALS_A_DECADE * Math.log10(RESOLUTION));
  return Array.from({ length: count + 1 }, (_, i) => trialAt(data, solver, 10 ** (-i / TRIALS_A_DECADE)));
}

function least(trials: readonly Trial[], cost: (trial: Trial) => number): Trial {
  return trials.reduce((best, trial) => (cost(trial) < cost(best) ? trial : best));
}

export function mostLikely(curve: readonly Trial[]): Trial {
  return least(curve, ({ evidence }) => -evidence);
}

export function chooseTrial(
  trials: readonly Trial[],
  rows: number,
  { rule = "evidence", noise, leastWeight = 0 }: Regularisation,
): Trial {
  const curve = trials.filter(({ weight }) => weight >= leastWeight);
  // A noise level below what any weight reaches would otherwise ask for no regularisation at all.
  if (noise !== undefined) return curve.find(({ residual }) => residual <= noise) ?? mostLikely(curve);
  // With fewer readings than unknowns the residual falls to zero at the curve's end, which is no corner.
  const candidates = curve.filter(({ freedom }, i) => i === 0 || freedom <= 0.95 * rows);
  switch (rule) {
    case "evidence":
      return mostLikely(curve);
    case "gcv":
      return least(candidates, ({ residual, freedom }) => residual / (rows - freedom));
    case "l-curve":
      // Regińska's corner, where the slope on logarithmic axes is -1. Unlike curvature, it suits TSVD's staircase too.
      // The product also vanishes at the other end, where next to nothing is fitted.
      return least(candidates, ({ residual, size }) =>
        residual < UNFITTED ? residual * size : Number.MAX_VALUE * residual,
      );
  }
}

/** Data b in the singular vectors of an operator. */
export interface Projection {
  /** The singular values that were resolved, descending. */
  readonly values: Float64Array;
  /** Uᴴ·b */
  readonly projected: ComplexVector;
  /** V·c */
  expand(c: ComplexVector): ComplexVector;
  /** False if an iterative solver stopped at its limit. */
  readonly converged?: boolean;
}

export interface Solution extends Pick<Projection, "values" | "converged"> {
  readonly coefficients: ComplexVector;
  readonly chosen: Trial;
  readonly curve: readonly Trial[];
}

/** From a singular component of the data to that of the solution. */
export function gainAt(
  values: Float64Array,
  i: number,
  weight: number,
  { solver = "tikhonov" }: Regularisation = {},
): number {
  return filterFactor(solver, values[i] / values[0], weight) / values[i];
}

export function filtered(
  { values, projected, expand }: Projection,
  weight: number,
  regularisation?: Regularisation,
): ComplexVector {
  return expand(projected.map((part, i) => part * gainAt(values, i >> 1, weight, regularisation)));
}

export function solutionOf(projection: Projection, b: ComplexVector, regularisation: Regularisation = {}): Solution {
  const { values, projected, converged } = projection;
  const rows = b.length / 2;
  const curve = lCurve({ rows, values, powers: powerOf(projected), total: norm(b) ** 2 }, regularisation.solver);
  const chosen = chooseTrial(curve, rows, regularisation);
  return { coefficients: filtered(projection, chosen.weight, regularisation), chosen, curve, values, converged };
}
