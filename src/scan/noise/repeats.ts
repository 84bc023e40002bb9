import { sum } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { type Complex, correlation, innerProduct, norm, quotient, scaled } from "../../numerics/linalg/vector.js";

/** What repeated readings of one field say about it and about their noise. */
export interface Repeats {
  /** Each repeat's gain and phase against the first. It is divided out before anything is called noise. */
  readonly gains: readonly Complex[];
  /** The mean of the aligned repeats. */
  readonly mean: ComplexVector;
  /** Each aligned repeat less the mean, scaled to have the power of one repeat's noise. */
  readonly residuals: readonly ComplexVector[];
  /** γ², from 0 to 1. Noise is a share 1 − γ of a reading's power. */
  readonly coherence: number;
  /** Of one repeat: γ / (1 − γ). */
  readonly snrDb: number;
}

/** Rounding leaves identical repeats about this share of noise. */
const LEAST_NOISE = 1e-15;

/** Needs two or more equally long series, none of them zero. */
export function compareRepeats(series: readonly ComplexVector[]): Repeats {
  const count = series.length;
  // A least-squares gain shrinks with the noise. The ratio of the norms does not.
  const gains = series.map((repeat): Complex => {
    const [re, im] = innerProduct(series[0], repeat);
    const [size, phase] = [norm(repeat) / norm(series[0]), Math.atan2(im, re)];
    return [size * Math.cos(phase), size * Math.sin(phase)];
  });
  const aligned = series.map((repeat, i) => scaled(repeat, quotient([1, 0], gains[i])));
  const mean = aligned[0].map((_, i) => sum(aligned, (repeat) => repeat[i]) / count);
  const residuals = aligned.map((repeat) =>
    repeat.map((value, i) => (value - mean[i]) * Math.sqrt(count / (count - 1))),
  );
  const pairs = series.flatMap((a, i) => series.slice(i + 1).map((b) => correlation(a, b)));
  const gamma = Math.min(1 - LEAST_NOISE, sum(pairs) / pairs.length);
  return { gains, mean, residuals, coherence: gamma ** 2, snrDb: 10 * Math.log10(gamma / (1 - gamma)) };
}
