import type { Board, Point } from "../../board/board.js";
import { bounds, distance } from "../../board/polygon.js";
import { mirrorBoard, moveBoard, turnBoard, turned } from "../../board/transform.js";
import { InputError } from "../../runtime/errors.js";
import { optionName } from "../../runtime/option-names.js";
import type { Dipoles } from "../../scan/dipoles.js";

/**
 * Where a board lay in the scanner's frame: first turned over about its centre line along y if `flipped`, then turned
 * anticlockwise about its centre by `turn` radians, then moved by `shift` metres.
 */
export interface Pose {
  readonly flipped: boolean;
  readonly turn: number;
  readonly shift: Point;
}

/** One mark, in metres: where the drawing has it and where the scanner found it. */
export interface Fiducial {
  readonly board: Point;
  readonly scan: Point;
}

export const AS_DRAWN: Pose = { flipped: false, turn: 0, shift: [0, 0] };

/** The most that a fiducial may lie from where the others put it, as a share of the board's diagonal. */
const FIDUCIAL_TOLERANCE = 0.006;

export function centreOfBoard({ outline }: Board): Point {
  const { min, max } = bounds(outline);
  return [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2];
}

export function placePoint([x, y]: Point, [cx, cy]: Point, { flipped, turn, shift }: Pose): Point {
  const [dx, dy] = turned([flipped ? cx - x : x - cx, y - cy], turn);
  return [cx + dx + shift[0], cy + dy + shift[1]];
}

/** The board in the scanner's frame. Its vias keep their order. */
export function placeBoard(board: Board, pose: Pose): Board {
  if (pose === AS_DRAWN) return board;
  const centre = centreOfBoard(board);
  const mirrored = pose.flipped ? moveBoard(mirrorBoard(board, "x"), [2 * centre[0], 0]) : board;
  const { top, bottom } = mirrored.copper;
  const faced = pose.flipped
    ? {
        ...mirrored,
        copper: { top: bottom, bottom: top },
        cover: { top: board.cover?.bottom, bottom: board.cover?.top },
      }
    : mirrored;
  return moveBoard(turnBoard(faced, pose.turn, centre), pose.shift);
}

/** Probes that are given in the board's own frame, in the scanner's. */
export function placeProbes(board: Board, pose: Pose, probes: Dipoles): Dipoles {
  const centre = centreOfBoard(board);
  const [positions, directions] = [probes.positions.slice(), probes.directions.slice()];
  const sign = pose.flipped ? -1 : 1;
  for (let at = 0; at < positions.length; at += 3) {
    positions.set(placePoint([positions[at], positions[at + 1]], centre, pose), at);
    if (pose.flipped) positions[at + 2] = board.thickness - positions[at + 2];
    directions.set([...turned([sign * directions[at], directions[at + 1]], pose.turn), sign * directions[at + 2]], at);
  }
  return { ...probes, positions, directions };
}

/** The pose that undoes another, so that `placeProbes` takes the scanner's probes to the board's own frame. */
export function undone({ flipped, turn, shift }: Pose): Pose {
  const [x, y] = turned(shift, -turn);
  return { flipped, turn: flipped ? turn : -turn, shift: [flipped ? x : -x, -y] };
}

function fitPose(centre: Point, fiducials: readonly Fiducial[], flipped: boolean): { pose: Pose; miss: number } {
  const meanOf = (points: readonly Point[]): Point => [
    points.reduce((sum, [x]) => sum + x, 0) / points.length,
    points.reduce((sum, [, y]) => sum + y, 0) / points.length,
  ];
  const drawn = (turn: number): Point[] =>
    fiducials.map(({ board }) => placePoint(board, centre, { flipped, turn, shift: [0, 0] }));
  const [from, to] = [meanOf(drawn(0)), meanOf(fiducials.map(({ scan }) => scan))];
  let [dot, cross] = [0, 0];
  for (const [i, [x, y]] of drawn(0).entries()) {
    const [u, v] = [fiducials[i].scan[0] - to[0], fiducials[i].scan[1] - to[1]];
    dot += (x - from[0]) * u + (y - from[1]) * v;
    cross += (x - from[0]) * v - (y - from[1]) * u;
  }
  const turn = Math.atan2(cross, dot);
  const middle = meanOf(drawn(turn));
  const pose: Pose = { flipped, turn, shift: [to[0] - middle[0], to[1] - middle[1]] };
  return {
    pose,
    miss: Math.max(...fiducials.map(({ board, scan }) => distance(placePoint(board, centre, pose), scan))),
  };
}

/** One fiducial gives the shift, two the turn as well, and three that are not in line show whether it was flipped. */
export function poseOf(board: Board, fiducials: readonly Fiducial[], flipped: boolean): Pose {
  if (fiducials.length === 0) return flipped ? { ...AS_DRAWN, flipped } : AS_DRAWN;
  const fits = (flipped ? [true] : [false, true]).map((side) => fitPose(centreOfBoard(board), fiducials, side));
  const { min, max } = bounds(board.outline);
  const fit = fits.find(({ miss }) => miss <= FIDUCIAL_TOLERANCE * distance(min, max));
  if (fit) return fit.pose;
  const miss = (1000 * Math.min(...fits.map((tried) => tried.miss))).toFixed(1);
  throw new InputError(
    `no placing of the board fits the fiducials: one is ${miss} mm off`,
    "Check their positions and unit.",
    {
      place: optionName("fiducials"),
    },
  );
}
