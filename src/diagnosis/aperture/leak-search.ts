import type { Via } from "../../board/board.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";

/** The normal equations of the vias' leaks at one frequency, in units of the noise: x and then y for each via. */
export interface LeakEquations {
  /** It may have further rows, of holes that are not diagnosed. */
  readonly normal: RealMatrix;
  readonly side: ComplexVector;
  /** xx, xy, yy of each via's moment were it unplated. */
  readonly prior: Float64Array;
}

/** For each via, summed over the frequencies, with every other leak that was found allowed for. */
export interface Leaks {
  /** The vias that are likelier to leak than not. */
  readonly found: readonly number[];
  /** The log odds that it leaks. Neighbours that could each explain one leak share its probability. */
  readonly logOdds: Float64Array;
  /** The drop in misfit when it may have any moment at all. */
  readonly evidence: Float64Array;
  /** The drop in misfit to be expected were it unplated. */
  readonly sensitivity: Float64Array;
}

export const SEARCH = {
  /** A defect's moment against the predicted one of an unplated via: from a ring crack to a poor prediction. */
  strengths: [0.2, 0.4, 0.8, 1.5],
  /** The strength that a leak may have once it is found, and the share of its variance that has no direction. */
  freed: 1.2,
  freedUndirected: 0.02,
  prevalence: 0.02,
  /** In scan heights: how far apart two vias can be taken for each other. */
  confusable: 2.4,
  /** Past this many, further leaks are still scored, but no longer taken out from under their neighbours. */
  most: 24,
};

type Conditioned = Omit<Leaks, "found">;

function logSumExp(values: readonly number[]): number {
  const most = Math.max(...values);
  return most + Math.log(values.reduce((sum, value) => sum + Math.exp(value - most), 0));
}

/** The covariance of a leak that was found: xx, xy, yy. */
function freedPrior(prior: Float64Array, via: number): [number, number, number] {
  const [xx, xy, yy] = prior.subarray(3 * via, 3 * via + 3).map((value) => value * SEARCH.freed ** 2);
  const undirected = SEARCH.freedUndirected * (xx + yy);
  return [xx + undirected, xy, yy + undirected];
}

/** The variance that a hole's moment has on top of a sound one's, given the leaks that were found. */
export function freedVariance(prior: Float64Array, found: readonly number[], hole: number): number {
  const [xx, , yy] = found.includes(hole) ? freedPrior(prior, hole) : [0, 0, 0];
  return xx + yy;
}

/** Marginalises the leaks of `freed`. Returns the right side, and xx, xy, yy of each via's block of the matrix. */
function withFreed({ normal, side, prior }: LeakEquations, freed: readonly number[]): [ComplexVector, Float64Array] {
  const size = (2 * prior.length) / 3;
  const rest = side.slice(0, 2 * size);
  const blocks = prior.map((_, i) => {
    const first = 2 * Math.floor(i / 3);
    return normal.values[first + Number(i % 3 > 0) + (first + Number(i % 3 > 1)) * normal.rows];
  });
  const removed: Float64Array[] = [];
  for (const via of freed) {
    const [xx, xy, yy] = freedPrior(prior, via);
    if (xx === 0) continue;
    // The columns of the prior's Cholesky factor are two independent leaks of unit variance.
    for (const [x, y] of [
      [Math.sqrt(xx), xy / Math.sqrt(xx)],
      [0, Math.sqrt(yy - (xy * xy) / xx)],
    ]) {
      const along = (vector: Float64Array): number => x * vector[2 * via] + y * vector[2 * via + 1];
      const column = new Float64Array(size);
      const first = 2 * via * normal.rows;
      for (let i = 0; i < size; i++)
        column[i] = x * normal.values[first + i] + y * normal.values[first + normal.rows + i];
      for (const earlier of removed) {
        const overlap = along(earlier);
        for (let i = 0; i < size; i++) column[i] -= overlap * earlier[i];
      }
      const scale = 1 / Math.sqrt(1 + along(column));
      const [re, im] = [0, 1].map((part) => scale * (x * rest[4 * via + part] + y * rest[4 * via + 2 + part]));
      for (let i = 0; i < size; i++) {
        column[i] *= scale;
        rest[2 * i] -= column[i] * re;
        rest[2 * i + 1] -= column[i] * im;
      }
      for (let v = 0; 2 * v < size; v++) {
        blocks[3 * v] -= column[2 * v] ** 2;
        blocks[3 * v + 1] -= column[2 * v] * column[2 * v + 1];
        blocks[3 * v + 2] -= column[2 * v + 1] ** 2;
      }
      removed.push(column);
    }
  }
  return [rest, blocks];
}

/** Each via tried alone, on top of the leaks of `freed`. Those themselves get odds of zero. */
function tryEach(equations: readonly LeakEquations[], freed: readonly number[]): Conditioned {
  const count = equations[0].prior.length / 3;
  const { strengths, prevalence } = SEARCH;
  const ratios = Array.from({ length: count }, () => strengths.map(() => 0));
  const [evidence, sensitivity] = [new Float64Array(count), new Float64Array(count)];
  for (const system of equations) {
    const [side, blocks] = withFreed(system, freed);
    const { prior } = system;
    for (let v = 0; v < count; v++) {
      const [gxx, gxy, gyy] = [blocks[3 * v], blocks[3 * v + 1], blocks[3 * v + 2]];
      const [pxx, pxy, pyy] = [prior[3 * v], prior[3 * v + 1], prior[3 * v + 2]];
      const rxx = side[4 * v] ** 2 + side[4 * v + 1] ** 2;
      const rxy = side[4 * v] * side[4 * v + 2] + side[4 * v + 1] * side[4 * v + 3];
      const ryy = side[4 * v + 2] ** 2 + side[4 * v + 3] ** 2;
      // With G the block, P the prior and r the side: tr(PG), rᴴPr, rᴴ·adj(G)·r and the two determinants.
      const expected = Math.max(0, pxx * gxx + 2 * pxy * gxy + pyy * gyy);
      const matched = pxx * rxx + 2 * pxy * rxy + pyy * ryy;
      const adjugate = Math.max(0, gyy * rxx - 2 * gxy * rxy + gxx * ryy);
      const [ofBlock, ofPrior] = [Math.max(0, gxx * gyy - gxy * gxy), pxx * pyy - pxy * pxy];
      for (let s = 0; s < strengths.length; s++) {
        const variance = strengths[s] ** 2;
        const determinant = 1 + variance * (expected + variance * ofPrior * ofBlock);
        ratios[v][s] += (variance * (matched + variance * ofPrior * adjugate)) / determinant - Math.log(determinant);
      }
      if (ofBlock > 0) evidence[v] += adjugate / ofBlock;
      sensitivity[v] += expected;
    }
  }
  const logOdds = Float64Array.from(ratios, (ofVia) => logSumExp(ofVia) + Math.log(prevalence / strengths.length));
  for (const via of freed) logOdds[via] = Number.NEGATIVE_INFINITY;
  return { logOdds, evidence, sensitivity };
}

/**
 * Takes the likeliest leak first and goes on while another is likelier than not. After each, those near it choose
 * again, since a sound via between two leaks explains more than either does alone. `height` is the scan's, in metres.
 */
export function searchLeaks(equations: readonly LeakEquations[], vias: readonly Via[], height: number): Leaks {
  const tried = new Map<string, Conditioned>();
  const given = (freed: readonly number[]): Conditioned => {
    const sorted = freed.toSorted((a, b) => a - b);
    const result = tried.get(sorted.join()) ?? tryEach(equations, sorted);
    tried.set(sorted.join(), result);
    return result;
  };
  const extended = (freed: readonly number[]): number[] => {
    const { logOdds } = given(freed);
    const best = logOdds.reduce((most, value, via) => (value > logOdds[most] ? via : most), 0);
    return logOdds[best] > 0 ? [...freed, best] : [...freed];
  };
  const near = (a: number, b: number): boolean =>
    Math.hypot(vias[a].x - vias[b].x, vias[a].y - vias[b].y) < SEARCH.confusable * height;

  let found: number[] = [];
  const chooseAgain = (which: (via: number) => boolean): void => {
    for (let sweep = 0; sweep < 3; sweep++) {
      for (const via of found.filter(which)) found = extended(found.filter((other) => other !== via));
    }
  };
  for (let round = 0; round < SEARCH.most; round++) {
    const [added] = extended(found).slice(found.length);
    if (added === undefined) break;
    found.push(added);
    chooseAgain((via) => near(via, added));
  }
  chooseAgain(() => true);

  const { logOdds, evidence, sensitivity } = structuredClone(given(found));
  for (const leak of found) {
    const without = given(found.filter((via) => via !== leak));
    const rivals = vias.map((_, via) => via).filter((via) => near(via, leak) && Number.isFinite(without.logOdds[via]));
    for (const via of rivals) {
      const others = logSumExp([0, ...rivals.filter((other) => other !== via).map((other) => without.logOdds[other])]);
      logOdds[via] = logSumExp([logOdds[via], without.logOdds[via] - others]);
    }
    evidence[leak] = without.evidence[leak];
    sensitivity[leak] = without.sensitivity[leak];
  }
  return { found, logOdds, evidence, sensitivity };
}
