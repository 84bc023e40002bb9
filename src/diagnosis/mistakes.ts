import { fitPlacing } from "./find-pose.js";
import { costOf, type FitQuality, leastBetween, qualityOf } from "./fit-quality.js";
import { type Alternative, atHeight, heightMistake, misplacements, swapped } from "./placement/alternatives.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import type { ScanFit, ScanFitter } from "./scan-fit.js";

/** A scan's fit, after the mistakes that it showed were undone. */
export interface MendedFit {
  readonly fit: ScanFit;
  readonly quality: FitQuality;
  readonly mended: readonly Pick<Alternative, "mistake" | "isExact">[];
}

/** Past any of these the alternatives are tried, which takes some seconds. Rightly read full-wave scans stay within them. */
const SUSPECT = { structure: 0.15, detail: 7 };
const WRONG = { structure: 0.26, detail: 10 };
/** In log likelihood for each reading. Two readings of a symmetric design differ by a tenth of this. */
const DECISIVE = 0.4;
/**
 * Heights are tried this factor apart, and at most so many steps away. On full-wave scans the likelihood peaks at `bias`
 * times the true height, give or take a tenth, so only a height that is off by the factor `wrong` is called a mistake.
 */
const HEIGHTS = { factor: 1.35, steps: 5, bias: 1.15, wrong: 1.38 };
/** The alternatives are weighed at one frequency, with weights for this noise floor. */
const TRIAL_FLOOR = 0.003125;
/** With no more structure than this in its residual, a decisive alternative ends the search. */
const EXPLAINED = 0.03;
/** With a white residual at this share of its level, a scan holds nothing that another reading could explain. */
const ONLY_NOISE = 0.1;
const MOST_TILES = 4;

export function isOnlyNoise({ noiseFloor, structure }: FitQuality): boolean {
  return noiseFloor > ONLY_NOISE && structure < SUSPECT.structure;
}

export function isMisfitting({ structure, detail }: FitQuality): boolean {
  return structure > SUSPECT.structure || detail > SUSPECT.detail;
}

/** A very strong leak leaves structure too. But a scan that was read wrongly also strains the nuisance sources. */
function isOnlyLeaky(quality: FitQuality): boolean {
  return quality.detail < 0.5 && !isWrong(quality);
}

/** No longer a poor fit in places, but another scan than the design would give. */
export function isWrong({ structure, detail }: FitQuality): boolean {
  return !(structure < WRONG.structure && detail < WRONG.detail);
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

/** Another reading of the scan that explains it decisively better. The commonest mistakes are tried first. */
function likeliestMistake(
  fitter: ScanFitter,
  { placed, hasPhase, bands }: ScanFit,
  onlyHeight: boolean,
): Alternative | undefined {
  const trial = (each: PlacedScan): ScanFit =>
    fitter.fitInPlace({ ...each, maps: [each.maps[each.maps.length >> 1]] }, hasPhase, TRIAL_FLOOR);
  // Most alternatives are a new factorisation, which a board of many tiles cannot afford.
  const isLarge = bands[0].model.tiles.length > MOST_TILES;
  if (isLarge && onlyHeight) return undefined;
  const asGiven = costOf(trial(placed));
  let best: { each?: Alternative; cost: number } = { cost: asGiven - DECISIVE };
  for (const each of onlyHeight ? [] : [...swapped(placed), ...(isLarge ? [] : misplacements(placed))]) {
    const fit = trial(each.placed);
    const cost = costOf(fit);
    if (cost >= best.cost) continue;
    if (qualityOf(fit).structure < EXPLAINED) return each;
    best = { each, cost };
  }
  const { height, cost } = isLarge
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
  const asGiven = { fit, quality: qualityOf(fit), mended: [] };
  const isSuspect = isMisfitting(asGiven.quality) && !isOnlyLeaky(asGiven.quality);
  if (isOnlyNoise(asGiven.quality)) return asGiven;
  if (!isSuspect && !isHeightSuspect(fit, asGiven.quality)) return asGiven;
  const mistake = likeliestMistake(fitter, fit, !isSuspect);
  const other = mistake && fitPlacing(fitter, mistake.placed, hasPhase);
  if (other && !isWrong(qualityOf(other))) return { fit: other, quality: qualityOf(other), mended: [mistake] };
  return { ...asGiven, fit: fitter.revived(fit) };
}
