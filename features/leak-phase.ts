import { range, sum } from "d3-array";
import { partsOf } from "../src/diagnosis/fit/fields.js";
import { pairAt, quadratic } from "../src/diagnosis/leaks/block.js";
import { logSumExp, type ViaLeak } from "../src/diagnosis/leaks/search.js";
import type { BandFit, ScanFit } from "../src/diagnosis/scan-fit.js";
import { type Complex, innerProduct } from "../src/numerics/linalg/vector.js";

/** At one frequency, in units in which noise alone has the power 1. */
interface FilterOutput {
  /** Of the matched filter for the moment that the guide model predicts. */
  readonly value: Complex;
  /** The size of that moment. */
  readonly expected: number;
}

/** Leaks set the phase of the others from these log odds up, and from this many scan heights away at most. */
const REFERENCE = { logOdds: 5, reach: 30 };
/**
 * How many leaks the feeds count for. Over a face with feeds, a leak's output lies opposite to their field, each against its
 * prediction. Over the other face the cables and edges hardly tell.
 */
const FEED_WEIGHT = { shown: 3, hidden: 0.1 };
/** A reference of `weak` leaks is known to 3 dB, and none better than `best`, as the guide model has its own errors. */
const CERTAINTY = { weak: 0.4, best: 0.93 };
/** Cracks and open barrels together: the moment against that of `leak.size`, and its probability. */
const STRENGTHS = [
  [0.1, 0.1],
  [0.2, 0.2],
  [0.4, 0.27],
  [0.8, 0.3],
  [1.6, 0.1],
  [4, 0.03],
];
/** At a sound via: the power of the outputs against the noise's, and its probability. */
const CLUTTER = [
  [1, 0.98],
  [3, 0.01],
  [10, 0.01],
];

/** For each via and frequency. A scan without phase has none. */
export function matchedOutputs({ bands }: ScanFit, leaks: readonly ViaLeak[]): FilterOutput[][] {
  const predicted = bands.flatMap(({ model, levels }) =>
    levels.map((_, f) => model.setup.expected.moments.subarray(4 * f * leaks.length)),
  );
  return leaks.map(({ evidence }, via) =>
    predicted.map((moments, f): FilterOutput => {
      const moment = pairAt(moments, via);
      const expected =
        evidence[f] && !evidence[f].direction ? Math.sqrt(Math.max(0, quadratic(evidence[f].information, moment))) : 0;
      if (!(expected > 0)) return { value: [0, 0], expected: 0 };
      const [re, im] = innerProduct(Float64Array.from(moment), Float64Array.from(evidence[f].rightHandSide));
      return { value: [re / expected, im / expected], expected };
    }),
  );
}

/**
 * How far the outputs lie along a phasor for each frequency, in standard deviations of the noise. A phasor's size, up to 1,
 * says how well it is known.
 */
export function phaseAgreement(outputs: readonly FilterOutput[], phasors: readonly Complex[]): number {
  const along = sum(
    outputs,
    ({ value: [re, im], expected }, f) => expected * (re * phasors[f][0] + im * phasors[f][1]),
  );
  return Math.asinh(along / Math.sqrt(sum(outputs, ({ expected }) => expected ** 2) / 2) / 5) || 0;
}

/** The phase of the scan against the guide model's field, where that is strong, turned to that of a leak. Its size is in leaks. */
function feedPhasors({ model, corrected, levels }: BandFit): Complex[] {
  const { fields, depths } = model.setup.expected;
  const count = FEED_WEIGHT[model.setup.showsFeeds ? "shown" : "hidden"];
  return levels.map((_, f) => {
    const [re, im] = partsOf(corrected, f);
    let along = 0;
    let across = 0;
    let predicted = 0;
    let measured = 0;
    for (let row = 0, at = 2 * f * re.length; row < re.length; row++, at += 2) {
      const weight = depths[row] > 0 ? fields[at] ** 2 + fields[at + 1] ** 2 : 0;
      along += weight * (fields[at] * re[row] + fields[at + 1] * im[row]);
      across += weight * (fields[at] * im[row] - fields[at + 1] * re[row]);
      predicted += weight * weight;
      measured += weight * (re[row] ** 2 + im[row] ** 2);
    }
    const size = count * Math.sqrt(Math.hypot(along, across) / Math.sqrt(predicted * measured)) || 0;
    const angle = Math.atan2(across, along) + Math.PI;
    return [size * Math.cos(angle), size * Math.sin(angle)];
  });
}

/**
 * For each via and frequency, the phase that its output would have if it leaked. The guide model knows the currents' phases
 * from via to via, so the feeds and the other leaks show it. A phasor's size, below 1, says how well.
 */
export function expectedPhasors(
  { bands, placed: { board, height } }: ScanFit,
  leaks: readonly ViaLeak[],
  outputs: readonly FilterOutput[][],
): Complex[][] {
  const feeds = bands.flatMap(feedPhasors);
  const references = range(leaks.length).filter((via) => leaks[via].logOdds > REFERENCE.logOdds);
  return board.vias.map(({ x, y }, via) => {
    const others = references.filter(
      (other) =>
        other !== via && Math.hypot(board.vias[other].x - x, board.vias[other].y - y) < REFERENCE.reach * height,
    );
    return feeds.map((feed, f): Complex => {
      // Each leak counts about alike, however strong, since the doubt lies in the guide model.
      const [re, im] = [0, 1].map(
        (part) =>
          feed[part] +
          sum(others, (other) => outputs[other][f].value[part] / Math.hypot(2, ...outputs[other][f].value)),
      );
      const scale = CERTAINTY.best / Math.hypot(re, im, CERTAINTY.weak);
      return [scale * re, scale * im];
    });
  });
}

/** The log likelihood ratio of a leak with the expected phases against none. `size` is the prior `leak.size`. */
export function coherentRatio(outputs: readonly FilterOutput[], phasors: readonly Complex[], size: number): number {
  const likelihood = (strength: number, noise: number): number =>
    sum(outputs, ({ value: [re, im], expected }, f) => {
      const [amplitude, [cos, sin]] = [strength * size * expected, phasors[f]];
      const variance = noise + amplitude ** 2 * (1 - cos * cos - sin * sin);
      return -((re - amplitude * cos) ** 2 + (im - amplitude * sin) ** 2) / variance - Math.log(variance);
    });
  return (
    logSumExp(STRENGTHS.map(([strength, share]) => Math.log(share) + likelihood(strength, 1))) -
    logSumExp(CLUTTER.map(([noise, share]) => Math.log(share) + likelihood(0, noise)))
  );
}
