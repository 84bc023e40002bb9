import type { Board, Face, Point } from "../../board/board.js";
import { bounds, distance, nearestOnSegment } from "../../board/polygon.js";
import { moveBoard, turnBoard } from "../../board/transform.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import type { Dipoles } from "../../scan/dipoles.js";

/**
 * A frame that the board itself fixes: centred on it, along its longest edge, with the driven port towards -x, and z the
 * height above one face. Every grid is laid in this frame, so moving or turning board and scan together changes nothing.
 */
export interface FaceFrame {
  readonly face: Face;
  /** The board in this frame. */
  readonly board: Board;
  /** From the user's frame: turn by `angle` about its origin, then move by `shift`. */
  readonly angle: number;
  readonly shift: Point;
}

/** m probes of H in a face's frame. Those at one place share a point, so that its field is computed once. */
export interface FaceProbes {
  /** x, y and height of each distinct place. */
  readonly points: Float64Array;
  /** m: the place of each probe. */
  readonly pointOf: Int32Array;
  /** 3m */
  readonly directions: Float64Array;
}

function longestEdgeAngle(outline: Board["outline"]): number {
  const lengths = outline.map((point, i) => distance(point, outline[(i + 1) % outline.length]));
  const longest = lengths.reduce((best, length, i) => (length > lengths[best] * (1 + 1e-6) ? i : best), 0);
  const [from, to] = [outline[longest], outline[(longest + 1) % outline.length]];
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

export function faceFrame(board: Board, face: Face): FaceFrame {
  const frames = [0, 1, 2, 3].map((quarters): FaceFrame => {
    const angle = (quarters * Math.PI) / 2 - longestEdgeAngle(board.outline);
    const turned = turnBoard(board, angle);
    const { min, max } = bounds(turned.outline);
    const shift: Point = [-(min[0] + max[0]) / 2, -(min[1] + max[1]) / 2];
    return { face, board: moveBoard(turned, shift), angle, shift };
  });
  // The slight slant settles a tie for a port on a diagonal.
  const portSide = ({ board: { ports } }: FaceFrame): number =>
    ports[0].from[0] + ports[0].to[0] + 0.01 * (ports[0].from[1] + ports[0].to[1]);
  return frames.reduce((best, frame) => (portSide(frame) < portSide(best) ? frame : best));
}

/** The height above a face of a z in the board's own frame. Negative behind the face. */
export function heightAbove({ thickness }: Board, face: Face, z: number): number {
  return face === "top" ? z - thickness : -z;
}

/** The z, in the board's own frame, of a height above a face. */
export function levelAt({ thickness }: Board, face: Face, height: number): number {
  return face === "top" ? thickness + height : -height;
}

export function faceProbes(frame: FaceFrame, { positions, directions }: Dipoles): FaceProbes {
  const [cos, sin] = [Math.cos(frame.angle), Math.sin(frame.angle)];
  const pointOf = new Int32Array(positions.length / 3);
  const turned = new Float64Array(directions.length);
  const points: number[] = [];
  const seen = new Map<number, number>();
  for (let row = 0, at = 0; row < pointOf.length; row++, at += 3) {
    const x = cos * positions[at] - sin * positions[at + 1] + frame.shift[0];
    const y = sin * positions[at] + cos * positions[at + 1] + frame.shift[1];
    const z = heightAbove(frame.board, frame.face, positions[at + 2]);
    const key = x + Math.PI * y + Math.E * z;
    let point = seen.get(key);
    if (point === undefined || points[3 * point] !== x || points[3 * point + 1] !== y || points[3 * point + 2] !== z) {
      point = points.push(x, y, z) / 3 - 1;
      seen.set(key, point);
    }
    pointOf[row] = point;
    turned[at] = cos * directions[at] - sin * directions[at + 1];
    turned[at + 1] = sin * directions[at] + cos * directions[at + 1];
    turned[at + 2] = frame.face === "top" ? directions[at + 2] : -directions[at + 2];
  }
  return { points: Float64Array.from(points), pointOf, directions: turned };
}

/** What the probes read of a field given as x, y and z at each of their points. */
export function readField({ pointOf, directions }: FaceProbes, field: ComplexVector): ComplexVector {
  const values = new Float64Array(2 * pointOf.length);
  for (let row = 0; row < pointOf.length; row++) {
    for (let axis = 0; axis < 3; axis++) {
      values[2 * row] += directions[3 * row + axis] * field[6 * pointOf[row] + 2 * axis];
      values[2 * row + 1] += directions[3 * row + axis] * field[6 * pointOf[row] + 2 * axis + 1];
    }
  }
  return values;
}

/** Some of the probes, with only the points that those use. */
export function someProbes({ points, pointOf, directions }: FaceProbes, rows: Int32Array): FaceProbes {
  const places = new Map<number, number>();
  for (const row of rows) if (!places.has(pointOf[row])) places.set(pointOf[row], places.size);
  return {
    points: gatherRows(points, 3, [...places.keys()]),
    pointOf: rows.map((row) => places.get(pointOf[row]) as number),
    directions: gatherRows(directions, 3, rows),
  };
}

/** The distance from a point to the nearest port's line. */
export function distanceToPort({ ports }: Board, point: Point): number {
  return Math.min(...ports.map(({ from, to }) => distance(point, nearestOnSegment(from, to, point))));
}
