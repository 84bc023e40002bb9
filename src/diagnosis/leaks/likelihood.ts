// The likelihood of a leak. Every score, detection limit and strength comes from here.
import { range, sum } from "d3-array";
import {
  dot,
  factorSmall,
  forward,
  plusScaled,
  type Small,
  surprise,
  times,
  transposed,
  transposedTimes,
} from "../../numerics/linalg/small.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { FAULTS, type Fault, type LeakPrior } from "../sources/faults.js";
import type { Priors } from "../sources/priors.js";

/** What a scan says of the n amplitudes of one via's leak at one frequency, in units of the noise. */
export interface Evidence {
  /** G = Dᵀ·C⁻¹·D, n×n. */
  readonly information: Small;
  /** b = Dᵀ·C⁻¹·y */
  readonly side: Small;
  /** Of a scan without phase: the unknowns are the real and the imaginary part of the hole's moment, and b is real. */
  readonly isReal: boolean;
  /** As `leakPrior` takes it. */
  readonly phasor: Complex;
  readonly priorOf: (fault: Fault, phasor: Complex, priors: Priors) => LeakPrior;
}

/** The posterior of a leak's amplitudes: its mean, and a matrix K with the covariance K·Kᵀ. */
export function posterior(
  { information, side }: Pick<Evidence, "information" | "side">,
  { mean, covariance }: LeakPrior,
): { mean: Small; root: Small } {
  const n = side.length >> 1;
  const root = factorSmall(covariance.slice(), n);
  const seen = transposedTimes(root, transposedTimes(information, root, n), n);
  for (let i = 0; i < n; i++) seen[i * (n + 1)] += 1;
  const gain = forward(factorSmall(seen, n), transposed(root, n), n);
  const unexpected = plusScaled(side, -1, transposedTimes(information, mean, n));
  return {
    mean: plusScaled(mean, 1, transposedTimes(transposedTimes(gain, gain, n), unexpected, n)),
    root: transposed(gain, n),
  };
}

/** What `logRatios` works in: z, Wᵀ·m and Wᵀ·P·W, each filled up with zeros to n = 4. */
const [WHITE, MEAN, SEEN] = [8, 8, 16].map((length) => new Float64Array(length));

/** Sets `MEAN` and `SEEN`, for a lower triangular W. */
function see({ mean, covariance }: LeakPrior, root: Small, n: number): void {
  for (let i = 0; i < 16; i++) SEEN[i] = MEAN[i >> 1] = 0;
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      let through = 0;
      for (let l = i; l < n; l++) through += root[l * n + i] * covariance[l * n + k];
      for (let j = 0; j <= i; j++) SEEN[4 * i + j] += through * root[k * n + j];
      MEAN[2 * i] += root[k * n + i] * mean[2 * k];
      MEAN[2 * i + 1] += root[k * n + i] * mean[2 * k + 1];
    }
  }
}

/**
 * For each fault, and within that for each of `strengths`, the log likelihood ratio against no fault, summed over the frequencies.
 * With G = W·Wᵀ, z = W⁻¹·b is white noise if the via is sound. A prior with the mean m and the covariance P, scaled by s, gives z
 * the mean s·Wᵀ·m and the covariance I + s²·Wᵀ·P·W.
 */
export function logRatios(
  evidence: readonly Evidence[],
  faults: readonly Fault[],
  priors: Priors,
  strengths: readonly number[],
): number[] {
  const totals = new Array<number>(faults.length * strengths.length).fill(-0);
  for (const { information, side, isReal, phasor, priorOf } of evidence) {
    const n = side.length >> 1;
    const root = factorSmall(information.slice(), n);
    const white = forward(root, side.slice(), n);
    for (let i = 0; i < 8; i++) WHITE[i] = i < 2 * n ? white[i] : 0;
    const plain = dot(white, white);
    for (let fault = 0, at = 0; fault < faults.length; fault++) {
      see(priorOf(faults[fault], phasor, priors), root, n);
      for (let i = 0; i < strengths.length; i++)
        totals[at++] += (plain - surprise(SEEN, MEAN, WHITE, strengths[i])) / (isReal ? 2 : 1) || 0;
    }
  }
  return totals;
}

export function logSumExp(values: readonly number[]): number {
  let most = -Infinity;
  let total = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, values[i]);
  for (let i = 0; i < values.length; i++) total += Math.exp(values[i] - most);
  return Number.isFinite(most) ? most + Math.log(total) : most;
}

/**
 * The logarithm of a leak's strength, in standard deviations, and its weight: three-point Gauss-Hermite quadrature, and a
 * tail for two open vias side by side, or a defect that detunes a resonator.
 */
const STRENGTHS = [
  { deviations: -Math.sqrt(3), weight: 0.16 },
  { deviations: 0, weight: 0.65 },
  { deviations: Math.sqrt(3), weight: 0.16 },
  { deviations: 4.5, weight: 0.03 },
];

/** The logarithms of how much likelier a scan is if a via is open, and if it has a crack or a void, than under plain noise. */
export interface Ratios {
  readonly open: number;
  readonly partial: number;
  /** With half of all defects open. */
  readonly any: number;
  /** The likeliest fault, and its strength. */
  readonly fault: Fault;
  readonly strength: number;
}

const ALL_FAULTS: readonly Fault[] = Object.values(FAULTS);

export function weigh(evidence: readonly Evidence[], priors: Priors, faults = ALL_FAULTS, drive = 1): Ratios {
  const strengths = STRENGTHS.map((node) => drive * Math.exp(node.deviations * priors["leak.spread"]));
  const logs = logRatios(evidence, faults, priors, strengths);
  const count = strengths.length;
  let best = 0;
  for (let i = 0; i < logs.length; i++) {
    logs[i] += Math.log(faults[Math.floor(i / count)].share * STRENGTHS[i % count].weight);
    if (logs[i] > logs[best]) best = i;
  }
  const open = logSumExp(logs.filter((_, i) => faults[Math.floor(i / count)].isOpen));
  const partial = logSumExp(logs.filter((_, i) => !faults[Math.floor(i / count)].isOpen));
  const any = logSumExp([open, partial]) - Math.LN2;
  return { open, partial, any, fault: faults[Math.floor(best / count)], strength: strengths[best % count] };
}

/** How many times its variance the model's error may reach in places. */
const EXCESSES = [3, 10, 30, 100, 300];

/** bᴴ·G⁻¹·b over all the frequencies, and what noise alone would make of it: for the patterns along the edges, and for all. */
export function whitened(evidence: readonly Evidence[]): Record<"edge" | "all", { drop: number; count: number }> {
  const edge = { drop: 0, count: 0 };
  const all = { drop: 0, count: 0 };
  for (const { information, side, isReal } of evidence) {
    // In reverse, so that the edges' patterns come first.
    const n = side.length >> 1;
    const factor = factorSmall(information.slice().reverse(), n);
    const white = forward(factor, side.slice().reverse(), n);
    for (let i = 0; i < n; i++) {
      const count = factor[i * (n + 1)] > 0 ? (isReal ? 0.5 : 1) : 0;
      const drop = count * (white[2 * i] ** 2 + white[2 * i + 1] ** 2);
      all.drop += drop;
      all.count += count;
      if (i >= n - 2) continue;
      edge.drop += drop;
      edge.count += count;
    }
  }
  return { edge, all };
}

/**
 * The nuisance sources are not Gaussian: here and there a feed or an edge strays far from its prior, and then passes a sound via's
 * filters with any phase. This is the log likelihood ratio of that against plain noise: along the edges, and in every pattern.
 */
export function strayRatios(evidence: readonly Evidence[]): number[] {
  return Object.values(whitened(evidence)).map(
    ({ drop, count }) =>
      logSumExp(EXCESSES.map((excess) => drop * (1 - 1 / excess) - count * Math.log(excess))) -
      Math.log(EXCESSES.length),
  );
}

/** The log likelihood ratio of a sound via, with the chance of strays, against plain noise. */
export function soundRatio(evidence: readonly Evidence[], priors: Priors): number {
  // Phases are retrieved frequency by frequency, and one retrieval that sticks looks like a leak at that frequency alone.
  if (evidence.length > 1 && evidence[0].isReal) return sum(evidence, (each) => soundRatio([each], priors));
  const [edge, all] = strayRatios(evidence);
  return logSumExp([0, edge + Math.log(priors["stray.edge"]), all + Math.log(priors["stray.all"])]);
}

/** The evidence if the noise is `variance` times as strong. */
export function discounted(evidence: Evidence, variance: number): Evidence {
  const { information, side, isReal, phasor, priorOf } = evidence;
  return { information: times(information, 1 / variance), side: times(side, 1 / variance), isReal, phasor, priorOf };
}

/** The prior if the board is driven `drive` times as hard as the guide model expects. */
export function driven({ mean, covariance }: LeakPrior, drive: number): LeakPrior {
  return { mean: times(mean, drive), covariance: times(covariance, drive ** 2) };
}

/** A prior without a mean, `strength` times as wide as a fault's. */
export function widePrior(evidence: Evidence, fault: Fault, priors: Priors, strength: number): LeakPrior {
  return driven(evidence.priorOf(fault, [0, 0], priors), strength);
}

/** At each frequency, the drop in misfit when the via may have nearly any leak. */
export function dropsOf(evidence: readonly Evidence[], priors: Priors): number[] {
  return evidence.map((each) => {
    const { mean } = posterior(each, widePrior(each, FAULTS.unplated, priors, 10));
    return Math.max(0, dot(mean, each.side)) / (each.isReal ? 2 : 1) || 0;
  });
}

/** The output of the filter that is matched to a fault as the guide model predicts it, and the output that such a fault gives. */
export function matchedOutput(evidence: Evidence, fault: Fault, priors: Priors): { value: Complex; expected: number } {
  const { mean, covariance } = evidence.priorOf(fault.isUnforeseen ? FAULTS.unplated : fault, [1, 0], priors);
  const { information, side, isReal } = evidence;
  if (isReal) return { value: [0, 0], expected: Math.sqrt(Math.max(0, dot(information, covariance) / 2)) };
  const expected = Math.sqrt(Math.max(0, misfitOf(evidence, mean)));
  const across = sum(range(0, side.length, 2), (i) => mean[i] * side[i + 1] - mean[i + 1] * side[i]);
  return { value: [dot(mean, side) / expected || 0, across / expected || 0], expected };
}

/** aᴴ·G·a: the misfit that a leak with these amplitudes makes. */
export function misfitOf({ information }: Evidence, amplitudes: Small): number {
  return dot(amplitudes, transposedTimes(information, amplitudes, amplitudes.length / 2));
}

/** The drop in misfit to count on, in units of the noise power, from the faintest of some faults. */
export function sensitivityOf(evidence: readonly Evidence[], faults: readonly Fault[], priors: Priors): number {
  return Math.min(...faults.map((fault) => sum(evidence, (each) => matchedOutput(each, fault, priors).expected ** 2)));
}

/** In dB. */
const LEVELS = range(-30, 31, 3);
const FACTORS = LEVELS.map((level) => 10 ** (level / 20));

/** The mean and the standard deviation of a level, from the logarithm of its posterior at each of `LEVELS`. */
function levelFrom(logs: readonly number[]): { decibels: number; error: number } {
  const total = logSumExp(logs);
  const shares = logs.map((log) => Math.exp(log - total));
  const decibels = shares.reduce((mean, share, i) => mean + share * LEVELS[i], 0);
  const variance = shares.reduce((mean, share, i) => mean + share * (LEVELS[i] - decibels) ** 2, 0);
  return { decibels, error: Math.sqrt(variance) };
}

/** The leak against an unplated via's, in dB: the mean and the standard deviation of its posterior under a flat prior. */
export function strengthOf(evidence: readonly Evidence[], priors: Priors): { decibels: number; error: number } {
  const incoherent = evidence.map((each): Evidence => ({ ...each, phasor: [0, 0] }));
  return levelFrom(logRatios(incoherent, [FAULTS.unplated], priors, FACTORS));
}

/** However strong it is, one leak makes one drive only this much likelier than another, since its defect may detune the board. */
const MOST_SAY = 4;

/**
 * How many times harder than expected a design is driven, as some of its leaks show. The expectation rests on the scan's level,
 * which on a face without feeds is that of the cables, so it can be 10 dB off.
 */
export function driveOf(leaks: readonly (readonly Evidence[])[], priors: Priors): number {
  const says = leaks.map((evidence) => {
    const stray = soundRatio(evidence, priors);
    const logs = FACTORS.map((drive) => logSumExp([weigh(evidence, priors, ALL_FAULTS, drive).any, stray]));
    const best = Math.max(...logs);
    return logs.map((log) => Math.log1p((MOST_SAY - 1) * Math.exp(log - best)));
  });
  const logs = FACTORS.map(
    (drive, i) => sum(says, (say) => say[i]) - (Math.log(drive) / priors["leak.drive"]) ** 2 / 2,
  );
  return 10 ** (levelFrom(logs).decibels / 20);
}
