import { range } from "d3-array";
import type { Point } from "../board/board.js";
import { distance } from "../board/polygon.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { FieldMap } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import { bandsOf } from "./fit/band.js";
import { costOf, leastBetween } from "./fit-quality.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import { centreOfBoard, type Pose, placePoint } from "./placement/pose.js";
import type { BandFit, ScanFit, ScanFitter } from "./scan-fit.js";

/**
 * The nuisance sources take up part of a misplacement, and on full-wave scans the terms see only this share of it. They
 * see a far one better under weights for a high noise floor, which hide the errors of the slopes, but that takes a model of its own.
 */
const SEEN = { usual: 0.45, coarse: 0.45, coarseOverFeeds: 0.7 };
const COARSE_FLOOR = 0.05;
/** In scan heights. A board that lies further off than `furthest` gets a new model, at a multiple of `step`. */
const MOVING = { usual: { furthest: 0.3, step: 0.2 }, exact: { furthest: 0.05, step: 0.04 } };
const MOST_MOVES = 8;
/** In scan heights. The terms are of first order, and overshoot when the board is far off. */
const LONGEST_MOVE = 0.8;
/** In scan heights. A search that leads further has run away, as it does on a scan that is wrong in some other way. */
const REACH = 1.5;
/** In scan heights: if the usual fit shows the board this near, the coarse one is not asked. */
const NEAR = 0.13;
/** Unless more is asked for, a large board is placed by the readings within so many scan heights of its driven port. */
const PLACING_REACH = { points: 4000, heights: 12 };
/** In scan heights: a turn is tried as an arc at the board's corner, and a shift as it is. The weights are for this noise floor. */
const TRIAL = { arc: 0.45, shift: 0.2, floor: 0.008 };
const FEWEST_TO_PLACE = 100;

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

/**
 * The slopes hardly show a turn, and are biased by a tenth of a height. So the likelihood is tried either side of the pose,
 * along each of the `steps` of x, y and turn, and a parabola is laid through.
 */
function likeliestPose(fitter: ScanFitter, placed: PlacedScan, steps: readonly (readonly number[])[]): Pose {
  const moved = (pose: Pose, [x, y, turn]: readonly number[], share: number): Pose => ({
    ...pose,
    shift: [pose.shift[0] + share * x, pose.shift[1] + share * y],
    turn: pose.turn + share * turn,
  });
  const maps = [placed.maps[placed.maps.length >> 1]];
  const costAt = (pose: Pose): number => costOf(fitter.fitInPlace({ ...placed, pose, maps }, true, TRIAL.floor));
  const middle = costAt(placed.pose);
  return steps.reduce((pose: Pose, step) => {
    const [low, high] = [-1, 1].map((share) => costAt(moved(placed.pose, step, share)));
    return moved(pose, step, leastBetween(low, middle, high));
  }, placed.pose);
}

/** Finds where the board lay, moves the model there if that is too far for terms of first order, and fits the scan. */
export function fitPlacing(fitter: ScanFitter, given: PlacedScan, hasPhase: boolean): ScanFit {
  if (!hasPhase) return fitter.fitOverBoard(given, hasPhase);
  const { board, height } = given;
  const { register = false } = fitter.options;
  const { furthest, step } = MOVING[register ? "exact" : "usual"];
  const radius = Math.max(...board.outline.map((corner) => distance(corner, centreOfBoard(board))));
  // x, y, and the turn as an arc at the board's corner, in scan heights.
  const offsets = ({ shift, turn }: Pose): number[] =>
    [shift[0] - given.pose.shift[0], shift[1] - given.pose.shift[1], (turn - given.pose.turn) * radius].map(
      (length) => length / height,
    );
  const isWhole = register || given.maps[0].points.length / 3 < PLACING_REACH.points;
  const asGiven = isWhole && !register ? fitter.fitOverBoard(given, hasPhase) : undefined;
  if (asGiven) {
    const found = poseShownBy(asGiven.bands[asGiven.bands.length >> 1], given, SEEN.usual);
    if (offsets(found).every((offset) => Math.abs(offset) < NEAR)) return { ...asGiven, found };
  }
  const inPlace = (placed: PlacedScan): ScanFit =>
    asGiven && placed === given ? fitter.revived(asGiven) : fitter.fitOverBoard(placed, hasPhase);
  let [placed, found] = [given, coarsePose(fitter.placer, given, isWhole)];
  for (let move = 0; move < MOST_MOVES; move++) {
    const now = offsets(placed.pose);
    const next = offsets(found).map((offset, i) =>
      Math.max(now[i] - LONGEST_MOVE, Math.min(now[i] + LONGEST_MOVE, offset)),
    );
    if (next.some((offset) => Math.abs(offset) > REACH)) return inPlace(given);
    if (next.every((offset, i) => Math.abs(offset - now[i]) < furthest)) break;
    const [x, y, arc] = next.map((offset) => height * step * Math.round(offset / step));
    const shift: Point = [given.pose.shift[0] + x, given.pose.shift[1] + y];
    placed = { ...given, pose: { ...given.pose, shift, turn: given.pose.turn + arc / radius } };
    found = coarsePose(fitter.placer, placed, isWhole);
  }
  if (!register) return { ...inPlace(placed), found };
  const [turn, shift] = [[0, 0, (TRIAL.arc * height) / radius], TRIAL.shift * height] as const;
  // The second pass starts near the valley's middle, where the parabola is unbiased.
  for (const steps of [[turn], [turn, [shift, 0, 0], [0, shift, 0]]])
    found = likeliestPose(fitter.placer, { ...given, pose: found }, steps);
  return { ...inPlace({ ...given, pose: found }), found };
}
