import { greatest, range, sum } from "d3-array";
import type { Via } from "../../board/board.js";
import type { Priors } from "../sources/priors.js";
import {
  adjugate,
  applied,
  blockAt,
  determinant,
  type MomentBlock,
  type Pair,
  posterior,
  quadratic,
  scaledBlock,
  traceOfProduct,
} from "./block.js";
import { Conditioned, discounted, type Evidence, foundPrior, type LeakEquations } from "./equations.js";

/** What a scan says of one via, with every other leak that was found allowed for. */
export interface ViaLeak {
  /** Whether it is likelier to leak than not. */
  readonly found: boolean;
  /** The log odds that it leaks. Neighbours that could each explain one leak share its probability. */
  readonly logOdds: number;
  /** The logarithms of how much likelier the scan is if the via is open, and if it is cracked, than if it is sound. */
  readonly openRatio: number;
  readonly partialRatio: number;
  /** For each frequency, what the scan said of it before any other leak was allowed for. */
  readonly alone: readonly Evidence[];
  /** The mean of `LeakEquations.misfits` over the frequencies. */
  readonly misfit: number;
  /** For each frequency, with the local misfit counted as noise. `prior` is that of an open via. */
  readonly evidence: readonly (Evidence & { readonly prior: MomentBlock; readonly direction?: Float64Array })[];
}

/** Before a scan, one via in fifty is taken to be defective, and half of those to be open. */
export const PREVALENCE = 0.02;
/** Log odds that noise does not give. */
const STRONG = 10;
/** In scan heights: how far apart two vias can be taken for each other. */
const CONFUSABLE = 2.4;
/**
 * A leak also escapes at the nearest edge and drives the holes near it. This is the share of its moment that a sound via
 * beside it may seem to have, and how far that reaches, in scan heights.
 */
const SHADOW = { share: 0.08, reach: 2.5 };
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

/**
 * Without phase, a retrieval that sticks shows as a leak at that one frequency. So in the end each frequency's log
 * likelihood ratio grows only as its logarithm past this, and a leak must show at several.
 */
const DOUBTED_FROM = 4;

export function logSumExp(values: ArrayLike<number>): number {
  let [most, total] = [-Infinity, 0];
  for (let i = 0; i < values.length; i++) most = Math.max(most, values[i]);
  for (let i = 0; i < values.length; i++) total += Math.exp(values[i] - most);
  return Number.isFinite(most) ? most + Math.log(total) : most;
}

/**
 * For each of `strengths`, the log likelihood ratio of a leak whose moment has the prior of an open via's times that, against
 * none. With the prior s²·P it is bᴴ·(P⁻¹/s² + G)⁻¹·b − log det(I + s²·G·P), and both parts are short polynomials in s².
 */
export function logRatios(evidence: ViaLeak["evidence"], strengths: Float64Array, isDoubted = false): Float64Array {
  const totals = new Float64Array(strengths.length);
  for (const { information, rightHandSide, prior, direction } of evidence) {
    const first = quadratic(prior, rightHandSide);
    const second = determinant(prior) * quadratic(adjugate(information), rightHandSide);
    const trace = traceOfProduct(information, prior);
    const both = determinant(information) * determinant(prior);
    for (let i = 0; i < strengths.length; i++) {
      const power = strengths[i] * strengths[i];
      const volume = 1 + power * (trace + power * both);
      const ratio = ((power * (first + power * second)) / volume - Math.log(Math.max(1, volume))) / (direction ? 2 : 1);
      totals[i] += isDoubted && direction && ratio > 0 ? DOUBTED_FROM * Math.log1p(ratio / DOUBTED_FROM) : ratio;
    }
  }
  return totals;
}

/** The drop in misfit to be expected were the via open, in units of the noise power. */
export function sensitivityOf({ evidence }: ViaLeak): number {
  return sum(
    evidence,
    ({ information, prior, direction }) => Math.max(0, traceOfProduct(information, prior)) / (direction ? 2 : 1),
  );
}

/** At each frequency, the drop in misfit when the via may have nearly any moment. */
export function dropsOf({ evidence }: ViaLeak): number[] {
  return evidence.map(
    ({ information, rightHandSide, prior, direction }) =>
      Math.max(0, quadratic(posterior(information, scaledBlock(foundPrior(prior), 10)), rightHandSide)) /
      (direction ? 2 : 1),
  );
}

const LEVELS = range(-30, 31, 2);
const LEVEL_STRENGTHS = Float64Array.from(LEVELS, (level) => 10 ** (level / 20));

/** The leak against an open via's, in dB: the mean and the standard deviation of its posterior under a flat prior. */
export function strengthOf({ evidence }: ViaLeak): { decibels: number; error: number } {
  const ratios = logRatios(evidence, LEVEL_STRENGTHS);
  const total = logSumExp(ratios);
  const shares = ratios.map((ratio) => Math.exp(ratio - total));
  const mean = (value: (level: number) => number): number =>
    LEVELS.reduce((partial, level, i) => partial + value(level) * shares[i], 0);
  const decibels = mean((level) => level);
  return { decibels, error: Math.sqrt(mean((level) => (level - decibels) ** 2)) };
}

/** The likeliest moment at one frequency, should the via leak. */
export function momentOf({ information, rightHandSide, prior, direction }: ViaLeak["evidence"][number]): Pair {
  const moment = applied(posterior(information, foundPrior(prior)), rightHandSide);
  if (!direction) return moment;
  const [re, , im] = moment;
  return [direction[0] * re, direction[0] * im, direction[1] * re, direction[1] * im];
}

/**
 * Takes the likeliest leak first and goes on while another is likelier than not. After each, those near it choose
 * again, since a sound via between two leaks explains more than either does alone. `height` is the scan's, in metres.
 * The equations are used up.
 */
export function searchLeaks(
  equations: readonly LeakEquations[],
  vias: readonly Via[],
  height: number,
  priors: Priors,
): ViaLeak[] {
  const systems = equations.map((each) => new Conditioned(each));
  const alone = vias.map((_, via) => systems.map((system) => system.evidence(via)));
  const found = new Set<number>();
  const apart = (a: number, b: number): number =>
    Math.sqrt((vias[a].x - vias[b].x) ** 2 + (vias[a].y - vias[b].y) ** 2) / height;
  const strengths = [1, priors["leak.partial"]].map((typical) =>
    Float64Array.from(STRENGTHS, ([node]) => typical * Math.exp(node * priors["leak.spread"])),
  );
  const weigh = (via: number, without?: number, isFinal = false): ViaLeak => {
    const shades = [...found]
      .filter((leak) => leak !== via && leak !== without && apart(leak, via) < 3 * SHADOW.reach)
      .map((leak) => [leak, (SHADOW.share / (1 + (apart(leak, via) / SHADOW.reach) ** 2)) ** 2]);
    const evidence = systems.map((system) => {
      const { misfits, priors: covariances, directions } = system.equations;
      const shadow = shades.reduce((total, [leak, share]) => total + share * system.power(leak), 0);
      const raw = without === undefined ? system.evidence(via) : system.evidenceWithout(without, via);
      const { information, rightHandSide } = discounted(raw, isFinal ? misfits[via] : 1, shadow);
      const direction = directions?.subarray(2 * via, 2 * via + 2);
      return { information, rightHandSide, prior: blockAt(covariances, via), direction };
    });
    const [openRatio, partialRatio] = strengths.map((each) =>
      logSumExp(logRatios(evidence, each, isFinal).map((ratio, i) => ratio + Math.log(STRENGTHS[i][1]))),
    );
    const logOdds = logSumExp([openRatio, partialRatio]) + Math.log(PREVALENCE / 2);
    const misfit = sum(equations, ({ misfits }) => misfits[via]) / equations.length;
    return { found: found.has(via), alone: alone[via], misfit, logOdds, openRatio, partialRatio, evidence };
  };
  const near = (a: number): number[] => range(vias.length).filter((b) => apart(a, b) < CONFUSABLE);
  const rivalsOf = (leak: number): [number, ViaLeak][] =>
    near(leak)
      .filter((via) => via === leak || !found.has(via))
      .map((via) => [via, weigh(via, leak)]);
  const odds = Float64Array.from(vias, (_, via) => weigh(via).logOdds);
  const toggle = (via: number): void => {
    for (const system of systems) system.allow(via, found.has(via) ? -1 : 1);
    if (!found.delete(via)) found.add(via);
    for (const other of near(via)) odds[other] = found.has(other) ? -Infinity : weigh(other).logOdds;
  };
  const chooseAgain = (among: () => Iterable<number>): void => {
    for (let sweep = 0, moved = true; sweep < 3 && moved; sweep++) {
      moved = false;
      for (const leak of [...among()].filter((via) => found.has(via))) {
        const [best, { logOdds }] = rivalsOf(leak).reduce((most, rival) =>
          rival[1].logOdds > most[1].logOdds ? rival : most,
        );
        if (best === leak && logOdds > 0) continue;
        toggle(leak);
        if (logOdds > 0) toggle(best);
        moved = true;
      }
    }
  };
  // Two leaks side by side look much like the two vias that flank them with the opposite sign, and one at a time can take
  // that wrong turn. So each strong candidate near the best is judged along with the best partner that it would leave.
  const bestStart = (best: number): number[] => {
    const candidates = near(best).filter((via) => odds[via] > Math.max(STRONG, odds[best] / 2));
    if (candidates.length < 2) return [best];
    const starts = candidates.map((via) => {
      const own = weigh(via).logOdds;
      toggle(via);
      const partner = greatest(near(via), (other) => odds[other]) as number;
      const start =
        odds[partner] > STRONG ? { vias: [via, partner], odds: own + odds[partner] } : { vias: [via], odds: own };
      toggle(via);
      return start;
    });
    return greatest(starts, (start) => start.odds)?.vias ?? [best];
  };
  const tried = new Set<string>();
  for (let round = 0; round < 2 * vias.length; round++) {
    const best = odds.reduce((most, value, via) => (value > odds[most] ? via : most), 0);
    if (!(odds[best] > 0)) break;
    // The odds of a via far from the last leak were not brought up to date.
    odds[best] = weigh(best).logOdds;
    if (odds[best] <= 0) continue;
    // Choosing again can undo a step, and the search would then go round in a circle.
    const step = `${best} after ${[...found].sort()}`;
    if (tried.has(step)) {
      odds[best] = 0;
      continue;
    }
    tried.add(step);
    for (const via of bestStart(best)) toggle(via);
    chooseAgain(() => near(best));
  }
  chooseAgain(() => found);

  const leaks = vias.map((_, via) =>
    found.has(via) ? { ...weigh(via, via, true), logOdds: -Infinity } : weigh(via, undefined, true),
  );
  for (const leak of found) {
    const rivals = rivalsOf(leak);
    // The local misfit weighs against any leak here, and not for one via against another.
    const none = weigh(leak, leak).logOdds - weigh(leak, leak, true).logOdds;
    for (const [via, { logOdds }] of rivals) {
      const others = logSumExp([none, ...rivals.filter(([other]) => other !== via).map(([, rival]) => rival.logOdds)]);
      leaks[via] = { ...leaks[via], logOdds: logSumExp([leaks[via].logOdds, logOdds - others]) };
    }
  }
  return leaks;
}
