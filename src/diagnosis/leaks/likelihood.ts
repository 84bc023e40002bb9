// The likelihood of a leak. Every score, detection limit and strength comes from here.
import { range, sum } from "d3-array";
import type { Complex } from "../../numerics/linalg/vector.js";
import { FAULTS, type Fault, type LeakPrior, type Small, smallZeros } from "../sources/faults.js";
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

/** In place, the lower triangle L of a small matrix L·Lᵀ, row by row. A direction that has no variance gets a column of zeros. */
function factorSmall(matrix: Small, n: number): Small {
  for (let j = 0; j < n; j++) {
    let pivot = matrix[j * n + j];
    for (let k = 0; k < j; k++) pivot -= matrix[j * n + k] ** 2;
    const root = pivot > 1e-12 * matrix[j * n + j] ? Math.sqrt(pivot) : 0;
    matrix[j * n + j] = root;
    for (let i = j + 1; i < n; i++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= matrix[i * n + k] * matrix[j * n + k];
      matrix[i * n + j] = root && rest / root;
      matrix[j * n + i] = 0;
    }
  }
  return matrix;
}

/** Aᵀ·B, where A is n×n and B has n rows. A complex vector is two columns. */
export function transposedTimes(a: Small, b: Small, n: number): Small {
  const product = b.slice();
  const columns = (b.length / n) | 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < n; k++) total += a[k * n + i] * b[k * columns + j];
      product[i * columns + j] = total;
    }
  }
  return product;
}

function transposed(a: Small, n: number): Small {
  const result = a.slice();
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) result[i * n + j] = a[j * n + i];
  return result;
}

/** a + scale·b */
export function plusScaled(a: Small, scale: number, b: Small): Small {
  const result = a.slice();
  for (let i = 0; i < a.length; i++) result[i] += scale * b[i];
  return result;
}

function times(a: Small, scale: number): Small {
  return plusScaled(smallZeros(a.length), scale, a);
}

/** In place, L⁻¹·B. */
function forward(factor: Small, b: Small, n: number): Small {
  const columns = (b.length / n) | 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < i; k++) b[i * columns + j] -= factor[i * n + k] * b[k * columns + j];
      b[i * columns + j] = factor[i * n + i] && b[i * columns + j] / factor[i * n + i];
    }
  }
  return b;
}

function dot(a: Small, b: Small): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Into `matrix`, the factor of I + power·A. */
function factorWithUnit(matrix: Small, a: Small, power: number, n: number): Small {
  for (let i = 0; i < n * n; i++) matrix[i] = power * a[i];
  for (let i = 0; i < n; i++) matrix[i * (n + 1)] += 1;
  return factorSmall(matrix, n);
}

/** For a prior with the mean m and the covariance P = L·Lᵀ: L, Lᵀ·G·L and G·m. */
function against(
  { information, side }: Pick<Evidence, "information" | "side">,
  { mean, covariance }: LeakPrior,
): { n: number; root: Small; seen: Small; expected: Small } {
  const n = side.length >> 1;
  const root = factorSmall(covariance.slice(), n);
  const seen = transposedTimes(root, transposedTimes(information, root, n), n);
  return { n, root, seen, expected: transposedTimes(information, mean, n) };
}

/** The posterior of a leak's amplitudes: its mean, and a matrix K with the covariance K·Kᵀ. */
export function posterior(
  evidence: Pick<Evidence, "information" | "side">,
  prior: LeakPrior,
): { mean: Small; root: Small } {
  const { n, root, seen, expected } = against(evidence, prior);
  const gain = forward(factorWithUnit(seen, seen, 1, n), transposed(root, n), n);
  const shift = transposedTimes(transposedTimes(gain, gain, n), plusScaled(evidence.side, -1, expected), n);
  return { mean: plusScaled(prior.mean, 1, shift), root: transposed(gain, n) };
}

/**
 * For each of `strengths`, the log likelihood ratio of a fault against none. With the prior scaled by s it is, summed over
 * the frequencies, 2s·Re(mᴴ·b) − s²·mᴴ·G·m + rᴴ·(P⁻¹/s² + G)⁻¹·r − log det(I + s²·G·P), where r = b − s·G·m.
 */
export function logRatios(
  evidence: readonly Evidence[],
  fault: Fault,
  priors: Priors,
  strengths: readonly number[],
): number[] {
  const totals = Array.from(strengths, () => -0);
  for (const each of evidence) {
    const prior = each.priorOf(fault, each.phasor, priors);
    const { n, root, seen, expected } = against(each, prior);
    const own = transposedTimes(root, each.side, n);
    const offset = transposedTimes(root, expected, n);
    const along = dot(prior.mean, each.side);
    const power = dot(prior.mean, expected);
    const room = seen.slice();
    const surprise = own.slice();
    for (let at = 0; at < strengths.length; at++) {
      const s = strengths[at];
      const factor = factorWithUnit(room, seen, s * s, n);
      let volume = 1;
      for (let i = 0; i < n; i++) volume *= factor[i * (n + 1)] ** 2;
      for (let i = 0; i < 2 * n; i++) surprise[i] = s * (own[i] - s * offset[i]);
      forward(factor, surprise, n);
      const ratio =
        (2 * s * along - s * s * power + dot(surprise, surprise) - Math.log(volume)) / (each.isReal ? 2 : 1);
      totals[at] += ratio || 0;
    }
  }
  return totals;
}

export function logSumExp(values: readonly number[]): number {
  const most = Math.max(...values);
  return Number.isFinite(most) ? most + Math.log(sum(values, (value) => Math.exp(value - most))) : most;
}

/**
 * The logarithm of a leak's strength, in standard deviations, and its weight: three-point Gauss-Hermite quadrature, and a
 * tail for two open vias side by side, or a defect that detunes a resonator.
 */
const STRENGTHS = [
  [-Math.sqrt(3), 0.16],
  [0, 0.65],
  [Math.sqrt(3), 0.16],
  [4.5, 0.03],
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

export function weigh(
  evidence: readonly Evidence[],
  priors: Priors,
  faults: readonly Fault[] = Object.values(FAULTS),
): Ratios {
  const strengths = STRENGTHS.map(([node]) => Math.exp(node * priors["leak.spread"]));
  const [open, partial]: number[][] = [[], []];
  let best = { ratio: -Infinity, fault: FAULTS.unplated as Fault, strength: 1 };
  for (const fault of faults) {
    for (const [i, plain] of logRatios(evidence, fault, priors, strengths).entries()) {
      const ratio = plain + Math.log(fault.share * STRENGTHS[i][1]);
      (fault.isOpen ? open : partial).push(ratio);
      if (ratio > best.ratio) best = { ratio, fault, strength: strengths[i] };
    }
  }
  const both = [logSumExp(open), logSumExp(partial)];
  return { open: both[0], partial: both[1], any: logSumExp(both) - Math.LN2, ...best };
}

/** How many times its variance the model's error may reach in places. */
const EXCESSES = [3, 10, 30, 100, 300];

/** bᴴ·G⁻¹·b over all the frequencies, and what noise alone would make of it: for the patterns along the edges, and for all. */
export function whitened(evidence: readonly Evidence[]): Record<"edge" | "all", { drop: number; count: number }> {
  const [edge, all] = [0, 1].map(() => ({ drop: 0, count: 0 }));
  for (const { information, side, isReal } of evidence) {
    // In reverse, so that the edges' patterns come first.
    const n = side.length / 2;
    const factor = factorSmall(information.slice().reverse(), n);
    const white = forward(factor, side.slice().reverse(), n);
    for (const i of range(n).filter((i) => factor[i * (n + 1)] > 0)) {
      for (const total of i < n - 2 ? [edge, all] : [all]) {
        total.drop += (white[2 * i] ** 2 + white[2 * i + 1] ** 2) / (isReal ? 2 : 1);
        total.count += isReal ? 0.5 : 1;
      }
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
  const { mean, covariance } = evidence.priorOf({ ...fault, isUnforeseen: false }, [1, 0], priors);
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
  const mean = (value: (level: number) => number): number =>
    sum(LEVELS, (level, i) => value(level) * Math.exp(logs[i] - total));
  const decibels = mean((level) => level);
  return { decibels, error: Math.sqrt(mean((level) => (level - decibels) ** 2)) };
}

/** The leak against an unplated via's, in dB: the mean and the standard deviation of its posterior under a flat prior. */
export function strengthOf(evidence: readonly Evidence[], priors: Priors): { decibels: number; error: number } {
  const incoherent = evidence.map((each): Evidence => ({ ...each, phasor: [0, 0] }));
  return levelFrom(logRatios(incoherent, FAULTS.unplated, priors, FACTORS));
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
    const logs = FACTORS.map((drive) => {
      const under = evidence.map(
        (each): Evidence => ({ ...each, priorOf: (...of) => driven(each.priorOf(...of), drive) }),
      );
      return logSumExp([weigh(under, priors).any, stray]);
    });
    const best = Math.max(...logs);
    return logs.map((log) => Math.log1p((MOST_SAY - 1) * Math.exp(log - best)));
  });
  const logs = FACTORS.map(
    (drive, i) => sum(says, (say) => say[i]) - (Math.log(drive) / priors["leak.drive"]) ** 2 / 2,
  );
  return 10 ** (levelFrom(logs).decibels / 20);
}
