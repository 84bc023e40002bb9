import { median, range, sum } from "d3-array";
import { distance } from "../board/polygon.js";
import { leastBetween } from "../numerics/parabola.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { FieldMap } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import { bandsOf } from "./fit/band.js";
import { costOf } from "./goodness-of-fit.js";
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
/** In scan heights. A board that lies further off than `furthest` gets a new model, at a multiple of `step`, which others share. */
const MOVING = { usual: { furthest: 0.3, step: 0.2 }, exact: { furthest: 0.05, step: 0.04 } };
const MOST_MOVES = 8;
/** In scan heights. The terms are of first order, and overshoot when the board is far off. */
const LONGEST_MOVE = 0.8;
/** In scan heights. A search that leads further has run away, as it does on a scan that is wrong in some other way. */
const REACH = 1.5;
/**
 * If the usual fit shows the board within this `offset`, in scan heights, the coarse one is not asked. Half a height off, the terms
 * can lose the board and show no offset at all, but the nuisance sources' `detail` is then above this.
 */
const NEAR = { offset: 0.13, detail: 1.5 };
/** Unless more is asked for, a large board is placed by the readings within so many scan heights of its driven port. */
const PLACING_REACH = { points: 4000, heights: 12 };
/** The likelihood is tried these `Offsets` either side of a pose, with weights for this noise floor. */
const TRIAL = { x: [0.2, 0, 0], y: [0, 0.2, 0], turn: [0, 0, 0.45], floor: 0.008 };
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

/** Moves the model after the board, as far as the coarse fit shows it. `found` is absent if that runs away. */
function follow(fitter: ScanFitter, given: PlacedScan, isWhole: boolean): { placed: PlacedScan; found?: Pose } {
  const { furthest, step } = MOVING[fitter.options.register ? "exact" : "usual"];
  let [placed, found] = [given, coarsePose(fitter.placer, given, isWhole)];
  for (let move = 0; move < MOST_MOVES; move++) {
    const now = offsetsOf(given, placed.pose);
    const next = offsetsOf(given, found).map((offset, i) =>
      Math.max(now[i] - LONGEST_MOVE, Math.min(now[i] + LONGEST_MOVE, offset)),
    );
    if (next.some((offset) => Math.abs(offset) > REACH)) return { placed: given };
    if (next.every((offset, i) => Math.abs(offset - now[i]) < furthest)) break;
    const nearest = next.map((offset) => step * Math.round(offset / step));
    placed = movedBy(given, nearest);
    found = coarsePose(fitter.placer, placed, isWhole);
  }
  return { placed, found };
}

/**
 * The slopes hardly show a turn, and are biased by a tenth of a height. So the likelihood is tried either side of the pose,
 * along each of the `steps`, and a parabola is laid through. Each trial needs a model of its own.
 */
function likeliestPose(fitter: ScanFitter, placed: PlacedScan, steps: readonly Offsets[]): Pose {
  const middle = { ...placed, maps: [placed.maps[placed.maps.length >> 1]] };
  const costAt = (step: Offsets, share: number): number => {
    const offsets = step.map((offset) => share * offset);
    return costOf(fitter.placer.fitInPlace(movedBy(middle, offsets), true, TRIAL.floor));
  };
  const here = costAt(steps[0], 0);
  const shares = steps.map((step) => leastBetween(costAt(step, -1), here, costAt(step, 1)));
  const best = range(3).map((axis) => sum(steps, (step, i) => shares[i] * step[axis]));
  return movedBy(placed, best).pose;
}

/** Where the board lay, if its fit in the given place shows that to be near enough. All such boards share their models. */
function poseNearby(fitter: ScanFitter, { bands, placed }: ScanFit): Pose | undefined {
  const middle = bands[bands.length >> 1];
  const isNear = (pose: Pose): boolean => offsetsOf(placed, pose).every((offset) => Math.abs(offset) < NEAR.offset);
  const shown = poseShownBy(middle, placed, SEEN.usual);
  if (!isNear(shown) || (median(middle.detail) as number) > NEAR.detail) return undefined;
  const found = fitter.options.register ? { ...shown, turn: likeliestPose(fitter, placed, [TRIAL.turn]).turn } : shown;
  return isNear(found) ? found : undefined;
}

/** Where the board lay, and where the model should stand: in the given place, unless that is too far for terms of first order. */
export function followBoard(fitter: ScanFitter, asGiven: ScanFit): { placed: PlacedScan; found?: Pose } {
  const [given, { register = false }] = [asGiven.placed, fitter.options];
  const isWhole = register || given.maps[0].points.length / 3 < PLACING_REACH.points;
  const nearby = poseNearby(fitter, asGiven);
  if (nearby) return { placed: given, found: nearby };
  let { placed, found } = follow(fitter, given, isWhole);
  if (register && found) {
    // The second pass starts near the valley's middle, where the parabola is unbiased.
    for (const steps of [[TRIAL.turn], [TRIAL.turn, TRIAL.x, TRIAL.y]])
      found = likeliestPose(fitter, { ...given, pose: found }, steps);
    placed = { ...given, pose: found };
  }
  return { placed, found };
}
