import { range } from "d3-array";
import type { Board, Point } from "../board/board.js";
import { contains, distanceToEdge } from "../board/polygon.js";
import { findLeaks } from "../diagnosis/find-leaks.js";
import { asGuide } from "../diagnosis/guide/as-guide.js";
import { SURELY_LEAKS } from "../diagnosis/leaks/search.js";
import { placeScan, sideOf, targetOf } from "../diagnosis/placement/placed-scan.js";
import { poseOf } from "../diagnosis/placement/pose.js";
import { BESIDE, ScanFitter } from "../diagnosis/scan-fit.js";
import type { Priors } from "../diagnosis/sources/priors.js";
import { cached } from "../runtime/cache.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { FieldMap } from "../scan/scan.js";
import { measuredPart } from "../scan/select.js";
import { selectCandidates } from "./candidates.js";
import { LeakSurvey } from "./leak-survey.js";
import type { Candidates, Strategy } from "./strategy.js";

/** Of the budget: what is spread by distance alone, against all that the model does not know, and what waits for a second look. */
const SHARES = { spread: 0.3, last: 0.15 };

/**
 * How much a second look at each via is worth: the root of its probability of a leak. Undefined if the verdict hangs on none,
 * because all are likelier sound or one surely leaks.
 */
function stakesOf(board: Board, maps: readonly FieldMap[], priors: Priors): number[] | undefined {
  const fitter = new ScanFitter({ priors });
  try {
    const placed = placeScan(targetOf(board), maps.map(measuredPart), poseOf(board, [], false));
    const odds = findLeaks(fitter.fitOverBoard(placed, true)).map(({ logOdds }) => logOdds);
    const highest = Math.max(...odds);
    if (highest < 0 || highest > SURELY_LEAKS) return undefined;
    return odds.map((each) => (1 + Math.exp(-each)) ** -0.5);
  } catch (error) {
    // Readings that cannot be fitted single out no via, and their diagnosis will say what is wrong.
    if (error instanceof InputError) return undefined;
    throw error;
  } finally {
    fitter.release();
  }
}

/**
 * Takes the points that remove most of the copper-aware model's uncertainty about the vias' leaks, once the feeds, the edges and
 * the room have explained what they can. That plan follows from the design alone, and is kept on the disk. A board leaves it only
 * in the last batch, to go back to a doubtful via, so most boards of a lot share all their points.
 */
export function viaStrategy(candidates: Candidates, board: Board, budget: number, priors: Priors): Strategy {
  const { hx, hy, hz } = candidates.components;
  if (!hx && !hy) throw new InputError("the pool has no tangential H", "Boards are diagnosed from hx and hy.");
  if (board.vias.length === 0)
    throw new InputError("the board has no vias", `Check its drill data, or use ${option("box")}.`);
  const positions = cartesianPoints(candidates);
  const { face, height } = sideOf(board, positions);
  // The search for leaks reads no other points.
  const useful = range(positions.length / 3).filter((i) => {
    const place: Point = [positions[3 * i], positions[3 * i + 1]];
    const isOver = contains(board.outline, place) || distanceToEdge(board.outline, place) < BESIDE * height;
    return isOver && (hx?.[i] || hy?.[i] || hz?.[i]);
  });
  if (useful.length === 0)
    throw new InputError("no point of the pool lies over the board", "Give positions in the board's frame.");
  const magnetic = { ...candidates, components: { ...(hx && { hx }), ...(hy && { hy }), ...(hz && { hz }) } };
  const pool = selectCandidates(magnetic, useful);
  const places = new Map(useful.map((candidate, place) => [candidate, place]));

  return ({ chosen, maps }) => {
    const survey = (): LeakSurvey => new LeakSurvey(pool, asGuide(board), face, height, priors);
    const known = new Set(chosen.flatMap((candidate) => places.get(candidate) ?? []));
    const first = Math.round((1 - SHARES.last) * budget);
    const stakes = chosen.length >= first && known.size < useful.length ? stakesOf(board, maps, priors) : undefined;
    if (stakes)
      return survey()
        .mostTelling([...known], budget - chosen.length, stakes)
        .map((place) => useful[place]);

    const planned = cached(["via plan", pool, board, height, budget, priors], () => {
      const own = survey();
      const outline = own.outline(Math.round(SHARES.spread * budget));
      const alike = board.vias.map(() => 1);
      return [...outline, ...own.mostTelling(outline, budget - outline.length, alike)];
    });
    const left = planned.filter((place) => !known.has(place)).map((place) => useful[place]);
    return chosen.length < first ? left.slice(0, first - chosen.length) : left;
  };
}
