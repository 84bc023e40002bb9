import { least } from "d3-array";
import { flippedPasses } from "./bench/report.js";
import { fitPlacing } from "./find-pose.js";
import {
  costOf,
  type FitQuality,
  isMisfitting,
  isOnlyNoise,
  isTooCoarse,
  isWrong,
  leastBetween,
  qualityOf,
} from "./fit-quality.js";
import {
  type Alternative,
  atHeight,
  heightMistake,
  misplacements,
  otherFaces,
  swapped,
} from "./placement/alternatives.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import type { ScanFit, ScanFitter } from "./scan-fit.js";

/** A scan's fit, after the mistakes that it showed were undone. */
export interface MendedFit {
  readonly fit: ScanFit;
  readonly quality: FitQuality;
  readonly mistakes: readonly Pick<Alternative, "mistake" | "isExact">[];
}

/** Full-wave scans of a face with feeds have a likeness of 0.48 or more, and scans of the other face 0.34 or less. */
const LEAST_LIKENESS = 0.45;
/** In log likelihood for each reading. Two readings of a symmetric design differ by a tenth of this. */
const DECISIVE = 0.4;
/**
 * Heights are tried this factor apart, and at most so many steps away. On full-wave scans the likelihood peaks at `bias`
 * times the true height, give or take a tenth, so only a height that is off by the factor `wrong` is called a mistake.
 */
const HEIGHTS = { factor: 1.35, steps: 5, bias: 1.05, wrong: 1.3 };
/** The alternatives are weighed at one frequency, with weights for this noise floor. */
const TRIAL_FLOOR = 0.003125;
/** A decisive alternative ends the search if it leaves no more `structure` than this, or if it fits and wins by this `lead`. */
const EXPLAINED = { structure: 0.03, lead: 2 };
const MOST_TILES = 4;
/** A very strong leak leaves structure too. But a scan that was read wrongly also strains the nuisance sources. */
function isOnlyLeaky(quality: FitQuality): boolean {
  return quality.detail < 0.5 && !isWrong(quality);
}

/**
 * A wrong height shows as a scan that is sharper or smoother than its sources would make it. The two measures are linear
 * discriminants of full-wave scans whose stated height was 1.5 times off, and each limit lets 96 % of the right ones by. Over a
 * face with feeds they vary too much from design to design, and only a misfit shows the height.
 */
function isHeightSuspect({ bands, hasPhase }: ScanFit, { smoothness, structure, detail }: FitQuality): boolean {
  const sharper = Math.log(detail) + 12 * structure - smoothness;
  const smoother = 0.7 * Math.log(detail) - 14 * structure + smoothness;
  return hasPhase && !bands[0].model.setup.showsFeeds && (sharper > -0.3 || smoother > 2.1);
}

/** The height at which the cost is least, and that cost. */
function bestHeight(
  placed: PlacedScan,
  cost: (placed: PlacedScan) => number,
  start: number,
): { height: number; cost: number } {
  const costs = new Map([[0, start]]);
  const at = (step: number): number => {
    if (!costs.has(step)) costs.set(step, cost(atHeight(placed, placed.height * HEIGHTS.factor ** step)));
    return costs.get(step) as number;
  };
  const way = at(1) < at(0) ? 1 : -1;
  let step = 0;
  while (Math.abs(step) < HEIGHTS.steps && at(step + way) < at(step)) step += way;
  const shift = leastBetween(at(step - 1), at(step), at(step + 1));
  return { height: (placed.height * HEIGHTS.factor ** (step + shift)) / HEIGHTS.bias, cost: at(step) };
}

interface Weighed {
  readonly each?: Alternative;
  readonly cost: number;
  readonly explains?: boolean;
}

/** The alternatives that a fit gives cause to try, the commonest first. Undefined if it gives none to try other heights either. */
function suspicionsOf(placed: PlacedScan, fit: ScanFit, quality: FitQuality): Alternative[][] | undefined {
  if (isOnlyNoise(quality)) return undefined;
  const isUnexplained = isMisfitting(quality) && !isOnlyLeaky(quality);
  // All but the swap are a new factorisation, which a board of many tiles cannot afford.
  if (isLarge(fit)) return isUnexplained ? [swapped(placed)] : undefined;
  if (isUnexplained) return [swapped(placed), ...misplacements(placed)];
  // The many sources of a face with feeds can explain a scan of the other face too.
  if (isTooCoarse(quality) || (quality.likeness ?? 1) < LEAST_LIKENESS) return [otherFaces(placed)];
  return isHeightSuspect(fit, quality) ? [] : undefined;
}

function isLarge({ bands }: ScanFit): boolean {
  return bands[0].model.tiles.length > MOST_TILES;
}

/** Another reading of the scan that explains it decisively better: one of the `suspicions`, or another height. */
function likeliestMistake(
  fitter: ScanFitter,
  placed: PlacedScan,
  given: ScanFit,
  suspicions: readonly Alternative[][],
): Alternative | undefined {
  const { hasPhase } = given;
  const trial = (each: PlacedScan): ScanFit =>
    fitter.fitInPlace({ ...each, maps: [each.maps[each.maps.length >> 1]] }, hasPhase, TRIAL_FLOOR);
  const asGiven = costOf(trial(placed));
  const weigh = (each: Alternative): Weighed => {
    const fit = trial(each.placed);
    const quality = qualityOf(fit);
    // On a symmetric design, a half turn with a flipped sign is also a mirror image. One mistake is likelier than two.
    const isSecond = fit.bands.some(({ estimates }) => flippedPasses(estimates).length > 0);
    const cost = costOf(fit) + (isSecond ? DECISIVE / 2 : 0);
    const isFarAhead = cost < asGiven - EXPLAINED.lead && !isWrong(quality);
    return { each, cost, explains: !isSecond && (quality.structure < EXPLAINED.structure || isFarAhead) };
  };
  let best: Weighed = { cost: asGiven - DECISIVE };
  for (const alike of suspicions) {
    best = least([best, ...alike.map(weigh)], ({ cost }) => cost) as Weighed;
    if (best.explains) return best.each;
  }
  const { height, cost } = isLarge(given)
    ? { height: placed.height, cost: asGiven }
    : bestHeight(placed, (each) => costOf(trial(each)), asGiven);
  if (best.each && best.cost < cost) return best.each;
  return Math.abs(Math.log(height / placed.height)) > Math.log(HEIGHTS.wrong)
    ? heightMistake(placed, height)
    : undefined;
}

/** Fits a scan. If that looks wrong, it tries the usual mistakes, and undoes the one that explains the scan. */
export function fitMending(fitter: ScanFitter, placed: PlacedScan, hasPhase: boolean): MendedFit {
  const fit = fitPlacing(fitter, placed, hasPhase);
  const asGiven = { fit, quality: qualityOf(fit), mistakes: [] };
  const suspicions = suspicionsOf(placed, fit, asGiven.quality);
  if (!suspicions) return asGiven;
  // A scan that was read wrongly misleads the search for the board.
  const mistake = likeliestMistake(fitter, suspicions.length > 0 ? placed : fit.placed, fit, suspicions);
  const other = mistake && fitPlacing(fitter, mistake.placed, hasPhase);
  const quality = other && qualityOf(other);
  if (other && quality && !isWrong(quality) && (mistake.isExact || !isTooCoarse(quality)))
    return { fit: other, quality, mistakes: [mistake] };
  return asGiven;
}
