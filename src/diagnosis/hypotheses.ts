// One search over the ways to read a scan: where the board lay, which face it is, what its axes mean and how high it was taken.
// Each way costs a factorisation, so the fit as given says which are worth trying, and the evidence of their fits ranks them.
import { least } from "d3-array";
import { leastBetween } from "../numerics/parabola.js";
import { flippedPasses } from "./bench/report.js";
import { followBoard } from "./follow-board.js";
import { costOf, type FitQuality, type Flaw, flawsOf, qualityOf } from "./goodness-of-fit.js";
import type { Limits } from "./limits.js";
import {
  type Alternative,
  atHeight,
  heightMistake,
  otherFaces,
  swapped,
  turnsAndMirrors,
  upsideDown,
} from "./placement/alternatives.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import type { ScanFit, ScanFitter } from "./scan-fit.js";

/** A scan's fit, after the mistakes that it showed were undone. */
export interface Explained {
  readonly fit: ScanFit;
  readonly quality: FitQuality;
  readonly flaws: readonly Flaw[];
  readonly mistakes: readonly Pick<Alternative, "mistake" | "isExact">[];
}

/**
 * The prior odds against a hypothesis, in log likelihood for each reading. A move is far commoner than a mistake, and a mistake is
 * nearly certain once it alone explains a leak over solid copper. Two readings of a symmetric design differ by about 0.04.
 */
const LEAD = { mistake: 0.4, move: 0.2, strayLeak: 0.12, final: 2 };
/**
 * Heights are tried this factor apart, and at most so many steps away. On full-wave scans the likelihood peaks at `bias`
 * times the true height, give or take a tenth, so only a height that is off by the factor `wrong` is called a mistake.
 */
const HEIGHTS = { factor: 1.35, steps: 5, bias: 1.1, wrong: 1.3 };
/** The hypotheses are weighed at one frequency, with weights for this noise floor. */
const TRIAL_FLOOR = 0.003125;
/** A board of more tiles cannot afford a factorisation for each hypothesis. */
const MOST_TILES = 4;
/** Where the sources take up this share of the readings, a mistake may leave no flaw, so the commonest are always tried. Of a raster they take a sixth. */
const SPARSE = 0.27;

/** The fit where the board is said to lie, or where its edges lead if that is likelier. */
export function fitPlacing(fitter: ScanFitter, given: PlacedScan, hasPhase: boolean): ScanFit {
  const still = fitter.fitOverBoard(given, hasPhase);
  if (!hasPhase) return still;
  const { register = false } = fitter.options;
  let place = followBoard(still, register);
  let fit = still;
  // The readings that are fitted are those over the model, so the board shows more exactly once that has moved.
  for (let move = 0; place.nearest && move < 2; move++) {
    fit = fitter.fitOverBoard({ ...given, pose: place.nearest }, hasPhase);
    place = followBoard(fit, true);
  }
  // A scan that is wrong in another way can lead a board astray that lay right.
  const isBetter = fit !== still && place.found && (register || costOf(fit) < costOf(still) - LEAD.move);
  return { ...(isBetter ? fit : still), found: place.found };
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

/** The mistakes that some flaws give cause to try, the commonest first. Those in one list are so alike that all must be weighed. */
function suspicionsOf(
  placed: PlacedScan,
  flaws: readonly Flaw[],
  isLarge: boolean,
  isSparse: boolean,
): Alternative[][] {
  if (flaws.includes("unlike") || flaws.includes("rough"))
    return [swapped(placed), ...(isLarge ? [] : [...turnsAndMirrors(placed), otherFaces(placed), upsideDown(placed)])];
  // The many sources of a face with feeds can explain a scan of the other face too.
  const isOtherFace = !isLarge && (flaws.includes("coarse") || flaws.includes("other feeds"));
  if (isSparse && !isLarge)
    return [swapped(placed), ...turnsAndMirrors(placed), ...(isOtherFace ? [otherFaces(placed)] : [])];
  // The edges fit, so only the vias can be elsewhere.
  if (flaws.includes("faint stray") && !isLarge) return turnsAndMirrors(placed);
  return isOtherFace ? [otherFaces(placed)] : [];
}

/** Another reading of the scan that explains it decisively better. */
function likeliestMistake(
  fitter: ScanFitter,
  stated: PlacedScan,
  { fit: given, quality, flaws }: Explained,
  limits: Limits,
): Alternative | undefined {
  const isLarge = given.bands[0].model.tiles.length > MOST_TILES;
  const { resolved, freedom } = given.bands[0].model;
  const suspicions = suspicionsOf(stated, flaws, isLarge, resolved > SPARSE * freedom.length);
  const triesHeights = !isLarge && flaws.some((flaw) => !["stray leak", "faint stray", "gaps"].includes(flaw));
  if (flaws.includes("noise") || !(suspicions.length > 0 || triesHeights)) return undefined;
  // A scan that was read wrongly misleads the search for the board.
  const placed = suspicions.length > 0 ? stated : given.placed;
  const trial = (each: PlacedScan): ScanFit =>
    fitter.fitInPlace({ ...each, maps: [each.maps[each.maps.length >> 1]] }, given.hasPhase, TRIAL_FLOOR);
  const asGiven = costOf(trial(placed));
  const isStray = flaws.includes("faint stray");
  let best: { each?: Alternative; cost: number; isFinal?: boolean } = { cost: asGiven };
  for (const alike of suspicions) {
    const weighed = alike.map((each) => {
      const fit = trial(each.placed);
      const left = flawsOf(qualityOf(fit), limits).filter((flaw) => flaw !== "other height");
      const lead = isStray && left.length === 0 ? LEAD.strayLeak : LEAD.mistake;
      // On a symmetric design, a half turn with a flipped sign is also a mirror image. One mistake is likelier than two.
      const count = fit.bands.some(({ estimates }) => flippedPasses(estimates).length > 0) ? 1.5 : 1;
      const cost = costOf(fit) + count * lead;
      const isFarAhead = cost < asGiven - LEAD.final && !left.includes("unlike");
      return { each, cost, isFinal: count === 1 && (isFarAhead || (left.length === 0 && !isStray)) };
    });
    best = least([best, ...weighed], ({ cost }) => cost) as typeof best;
    if (best.isFinal) return best.each;
  }
  if (!triesHeights) return best.each;
  const { height, cost } = bestHeight(placed, (each) => costOf(trial(each)), asGiven);
  if (best.each && best.cost < cost + LEAD.mistake) return best.each;
  // A probe that stood higher than stated would make the detection limits false, so there half as much will do if the feeds agree.
  const isHigher = height > placed.height && quality.feeds !== undefined && flaws.includes("other height");
  const isWrong = Math.abs(Math.log(height / placed.height)) > Math.log(HEIGHTS.wrong) / (isHigher ? 2 : 1);
  return isWrong ? heightMistake(placed, height) : undefined;
}

/** Fits a scan. If that has flaws, it tries the usual mistakes, and undoes the one that explains the scan. */
export function mostLikely(fitter: ScanFitter, placed: PlacedScan, hasPhase: boolean, limits: Limits): Explained {
  const explained = (each: PlacedScan, mistakes: Explained["mistakes"]): Explained => {
    const fit = fitPlacing(fitter, each, hasPhase);
    const quality = qualityOf(fit);
    return { fit, quality, flaws: flawsOf(quality, limits), mistakes };
  };
  const asGiven = explained(placed, []);
  const mistake = likeliestMistake(fitter, placed, asGiven, limits);
  if (!mistake) return asGiven;
  const other = explained(mistake.placed, [mistake]);
  const { flaws } = other;
  return flaws.includes("unlike") || (!mistake.isExact && flaws.includes("coarse")) ? asGiven : other;
}
