import { least, range } from "d3-array";
import { distance } from "../board/polygon.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { FieldMap } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import { bandsOf } from "./fit/band.js";
import { costOf, leastBetween } from "./fit-quality.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import { centreOfBoard, type Pose, placePoint } from "./placement/pose.js";
import type { BandFit, ScanFit, ScanFitter } from "./scan-fit.js";

/** How far a board lies from its given pose, in scan heights: x, y, and the turn as an arc at the board's corner. */
type Offsets = readonly number[];

/**
 * The nuisance sources take up part of a misplacement, and on full-wave scans the terms see only this share of it. They
 * see a far one better under weights for a high noise floor, which hide the errors of the slopes, but that takes a model of its own.
 */
const SEEN = { usual: 0.45, coarse: 0.45, coarseOverFeeds: 0.7 };
const COARSE_FLOOR = 0.05;
/** In scan heights. A board that lies further off than `furthest` gets a new model, at a multiple of `step`. */
const MOVING = { furthest: 0.3, step: 0.2 };
const MOST_MOVES = 8;
/** In scan heights. The terms are of first order, and overshoot when the board is far off. */
const LONGEST_MOVE = 0.8;
/** In scan heights. A search that leads further has run away, as it does on a scan that is wrong in some other way. */
const REACH = 1.5;
/** In scan heights: if the usual fit shows the board this near, the coarse one is not asked. */
const NEAR = 0.13;
/** Unless more is asked for, a large board is placed by the readings within so many scan heights of its driven port. */
const PLACING_REACH = { points: 4000, heights: 12 };
/** The likelihood is tried at multiples of these `Offsets`, so that the boards of a batch share the models. */
const TRIAL_STEPS = [0.2, 0.2, 0.45];
const TRIAL_FLOOR = 0.008;
const FEWEST_TO_PLACE = 100;

function radiusOf({ board }: PlacedScan): number {
  return Math.max(...board.outline.map((corner) => distance(corner, centreOfBoard(board))));
}

function offsetsOf(given: PlacedScan, { shift, turn }: Pose): Offsets {
  const { pose, height } = given;
  const lengths = [shift[0] - pose.shift[0], shift[1] - pose.shift[1], (turn - pose.turn) * radiusOf(given)];
  return lengths.map((length) => length / height);
}

function movedBy(given: PlacedScan, offsets: Offsets): PlacedScan {
  const { pose, height } = given;
  const [x, y, arc] = offsets.map((offset) => height * offset);
  const turn = pose.turn + arc / radiusOf(given);
  return x || y || arc ? { ...given, pose: { ...pose, shift: [pose.shift[0] + x, pose.shift[1] + y], turn } } : given;
}

/** The scan with its model where it stands, if the board lies near enough for terms of first order, or else moved to it. */
function modelNear(given: PlacedScan, placed: PlacedScan, offsets: Offsets): PlacedScan {
  const { furthest, step } = MOVING;
  const now = offsetsOf(given, placed.pose);
  if (offsets.every((offset, i) => Math.abs(offset - now[i]) < furthest)) return placed;
  return movedBy(
    given,
    offsets.map((offset) => step * Math.round(offset / step)),
  );
}

function poseShownBy({ estimates }: BandFit, { pose, height }: PlacedScan, seen: number): Pose {
  const [x, y, turn] = ["x", "y", "turn"].map((name) => (estimates.get(name)?.values[0][0] ?? 0) / seen);
  // The terms say how the probe was off, so the board was off the other way.
  return { ...pose, turn: pose.turn - turn, shift: [pose.shift[0] - x * height, pose.shift[1] - y * height] };
}

function coarsePose(fitter: ScanFitter, placed: PlacedScan, isWhole: boolean): Pose {
  const { board, pose, height } = placed;
  const [portX, portY] = placePoint(board.ports[0].from, centreOfBoard(board), pose);
  const nearPort = (map: FieldMap): FieldMap => {
    const points = cartesianPoints(map);
    const isNear = (i: number): boolean =>
      Math.hypot(points[3 * i] - portX, points[3 * i + 1] - portY) < PLACING_REACH.heights * height;
    return selectPoints(map, range(points.length / 3).filter(isNear));
  };
  const maps = isWhole ? placed.maps : placed.maps.map(nearPort);
  if (maps.some(({ points }) => points.length < 3 * FEWEST_TO_PLACE)) return pose;
  const bands = bandsOf(maps);
  const [fit] = fitter.fitInPlace({ ...placed, maps: bands[bands.length >> 1].maps }, true, COARSE_FLOOR).bands;
  const shown = poseShownBy(fit, placed, fit.model.setup.showsFeeds ? SEEN.coarseOverFeeds : SEEN.coarse);
  return isWhole ? shown : { ...shown, turn: pose.turn };
}

/** Moves the model after the board, as far as the coarse fit shows it. Undefined if that runs away. */
function follow(fitter: ScanFitter, given: PlacedScan, isWhole: boolean): { placed: PlacedScan; found: Pose } | undefined {
  let [placed, found] = [given, coarsePose(fitter, given, isWhole)];
  for (let move = 0; move < MOST_MOVES; move++) {
    const now = offsetsOf(given, placed.pose);
    const next = offsetsOf(given, found).map((offset, i) =>
      Math.max(now[i] - LONGEST_MOVE, Math.min(now[i] + LONGEST_MOVE, offset)),
    );
    if (next.some((offset) => Math.abs(offset) > REACH)) return undefined;
    const moved = modelNear(given, placed, next);
    if (moved === placed) break;
    [placed, found] = [moved, coarsePose(fitter, moved, isWhole)];
  }
  return { placed, found };
}

/**
 * The slopes hardly show a turn, and are biased by a tenth of a height. So this walks downhill on the lattice of trial poses,
 * and lays a parabola through the cost along each axis.
 */
function likeliestOffsets(fitter: ScanFitter, given: PlacedScan, start: Offsets): Offsets {
  const middle = { ...given, maps: [given.maps[given.maps.length >> 1]] };
  const offsetsAt = (node: readonly number[]): Offsets => node.map((steps, i) => steps * TRIAL_STEPS[i]);
  const costs = new Map<string, number>();
  const costAt = (node: readonly number[]): number => {
    const cost = costs.get(`${node}`) ?? costOf(fitter.fitInPlace(movedBy(middle, offsetsAt(node)), true, TRIAL_FLOOR));
    costs.set(`${node}`, cost);
    return cost;
  };
  const along = (node: readonly number[], axis: number): number[][] => [-1, 0, 1].map((way) => node.with(axis, node[axis] + way));
  let node = start.map((offset, i) => Math.round(offset / TRIAL_STEPS[i]));
  for (let [move, settled] = [0, 0]; settled < node.length && move < node.length * MOST_MOVES; move++) {
    const axis = (move + 2) % node.length;
    const best = least(along(node, axis), costAt) as number[];
    settled = best[axis] === node[axis] ? settled + 1 : 0;
    node = best;
  }
  return offsetsAt(
    node.map((steps, axis) => {
      const [low, here, high] = along(node, axis).map(costAt);
      return steps + leastBetween(low, here, high);
    }),
  );
}

/** Finds where the board lay, moves the model there if that is too far for terms of first order, and fits the scan. */
export function fitPlacing(fitter: ScanFitter, given: PlacedScan, hasPhase: boolean): ScanFit {
  if (!hasPhase) return fitter.fitOverBoard(given, hasPhase);
  const { register = false } = fitter.options;
  const isWhole = register || given.maps[0].points.length / 3 < PLACING_REACH.points;
  const asGiven = isWhole ? fitter.fitOverBoard(given, hasPhase) : undefined;
  const fitAt = (placed: PlacedScan): ScanFit =>
    asGiven && placed === given ? fitter.revived(asGiven) : fitter.fitOverBoard(placed, hasPhase);
  const shown = asGiven && poseShownBy(asGiven.bands[asGiven.bands.length >> 1], given, SEEN.usual);
  const isNear = shown && offsetsOf(given, shown).every((offset) => Math.abs(offset) < NEAR);
  const first = isNear ? { placed: given, found: shown } : follow(fitter.placer, given, isWhole);
  if (!first) return fitAt(given);
  if (!register) return { ...fitAt(first.placed), found: first.found };
  const offsets = likeliestOffsets(fitter.placer, given, offsetsOf(given, first.found));
  return { ...fitAt(modelNear(given, given, offsets)), found: movedBy(given, offsets).pose };
}
