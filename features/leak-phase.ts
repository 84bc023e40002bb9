import { range, sum } from "d3-array";
import { columnOf } from "../src/diagnosis/fit/band.js";
import { pairAt, quadratic } from "../src/diagnosis/leaks/block.js";
import type { ViaLeak } from "../src/diagnosis/leaks/search.js";
import type { BandFit, ScanFit } from "../src/diagnosis/scan-fit.js";
import { type Complex, innerProduct } from "../src/numerics/linalg/vector.js";

/** At one frequency: the matched filter's output for the moment that the guide model predicts, and that moment's size. Noise alone has the power 1. */
export interface Output {
  readonly value: Complex;
  readonly expected: number;
}

/** Leaks set the phase of the others from these log odds up, and from this many scan heights away at most. */
const REFERENCE = { logOdds: 5, reach: 30 };
/** On full-wave boards a leak's output lies this many radians from the feeds' field, each against its prediction. */
const FROM_FEEDS = 3.4;

/** For each via and frequency. A scan without phase has none. */
export function matchedOutputs({ bands }: ScanFit, leaks: readonly ViaLeak[]): Output[][] {
  const predicted = bands.flatMap(({ model, levels }) =>
    levels.map((_, f) => model.setup.expected.moments.subarray(4 * f * leaks.length)),
  );
  return leaks.map(({ evidence }, via) =>
    predicted.map((moments, f): Output => {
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
function agreement(outputs: readonly Output[], phasors: readonly Complex[]): number {
  const along = sum(
    outputs,
    ({ value: [re, im], expected }, f) => expected * (re * phasors[f][0] + im * phasors[f][1]),
  );
  return Math.asinh(along / Math.sqrt(sum(outputs, ({ expected }) => expected ** 2) / 2) / 5) || 0;
}

/** The guide model knows the currents' phases from via to via, so true leaks agree in phase with one another. */
export function phaseAmongLeaks(
  { placed: { board, height } }: ScanFit,
  leaks: readonly ViaLeak[],
  outputs: readonly Output[][],
): Float64Array {
  const references = range(leaks.length).filter((via) => leaks[via].logOdds > REFERENCE.logOdds);
  return Float64Array.from(board.vias, ({ x, y }, via) => {
    const others = references.filter(
      (other) =>
        other !== via && Math.hypot(board.vias[other].x - x, board.vias[other].y - y) < REFERENCE.reach * height,
    );
    const phasors = outputs[via].map((_, f): Complex => {
      // Each leak counts about alike, however strong, since the doubt lies in the guide model.
      const [re, im] = [0, 1].map((part) =>
        sum(others, (other) => outputs[other][f].value[part] / Math.hypot(2, ...outputs[other][f].value)),
      );
      const size = Math.max(Math.hypot(re, im), 0.8);
      return [re / size, im / size];
    });
    return agreement(outputs[via], phasors);
  });
}

/** The phase of the scan against the guide model's field, where that is strong, with their correlation's root as its size. */
function feedPhasors({ model, corrected, levels }: BandFit): Complex[] {
  const { fields, depths } = model.setup.expected;
  return levels.map((_, f) => {
    const [re, im] = [columnOf(corrected, 2 * f), columnOf(corrected, 2 * f + 1)];
    let [along, across, predicted, measured] = [0, 0, 0, 0];
    for (let row = 0, at = 2 * f * re.length; row < re.length; row++, at += 2) {
      const weight = depths[row] > 0 ? fields[at] ** 2 + fields[at + 1] ** 2 : 0;
      along += weight * (fields[at] * re[row] + fields[at + 1] * im[row]);
      across += weight * (fields[at] * im[row] - fields[at + 1] * re[row]);
      predicted += weight * weight;
      measured += weight * (re[row] ** 2 + im[row] ** 2);
    }
    const [size, angle] = [
      Math.sqrt(Math.hypot(along, across) / Math.sqrt(predicted * measured)) || 0,
      Math.atan2(across, along) + FROM_FEEDS,
    ];
    return [size * Math.cos(angle), size * Math.sin(angle)];
  });
}

/** A true leak also has a fixed phase against the feeds. That shows well over a face with feeds, and roughly over the other. */
export function phaseAgainstFeeds({ bands }: ScanFit, outputs: readonly Output[][]): Float64Array {
  const phasors = bands.flatMap(feedPhasors);
  return Float64Array.from(outputs, (own) => agreement(own, phasors));
}
