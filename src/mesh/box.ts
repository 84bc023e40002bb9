import type { Vector3 } from "../scan/coordinates.js";
import type { Box } from "../scan/scan.js";
import { byAxis, length, minus, plus, vectorAt } from "./vector3.js";

export function sidesOf({ min, max }: Box): Vector3 {
  return minus(max, min);
}

export function centreOf({ min, max }: Box): Vector3 {
  return byAxis((axis) => (min[axis] + max[axis]) / 2);
}

/** The box with a margin on both sides of each axis. */
export function widened({ min, max }: Box, margins: Vector3): Box {
  return { min: minus(min, margins), max: plus(max, margins) };
}

/** The smallest box that holds 3n coordinates. */
export function boxAround(points: Float64Array): Box {
  const [min, max] = [Infinity, -Infinity].map((start): [number, number, number] => [start, start, start]);
  points.forEach((value, i) => {
    min[i % 3] = Math.min(min[i % 3], value);
    max[i % 3] = Math.max(max[i % 3], value);
  });
  return { min, max };
}

/** Zero on and inside the box. */
export function distanceToBox({ min, max }: Box, point: Vector3): number {
  return length(byAxis((axis) => Math.max(min[axis] - point[axis], 0, point[axis] - max[axis])));
}

/** Of 3n coordinates, the point with the least distance. */
export function nearestPoint(
  points: Float64Array,
  distanceTo: (point: Vector3) => number,
): { point: Vector3; distance: number } {
  let nearest = { point: vectorAt(points, 0), distance: Number.POSITIVE_INFINITY };
  for (let i = 0; 3 * i < points.length; i++) {
    const point = vectorAt(points, i);
    const distance = distanceTo(point);
    if (distance < nearest.distance) nearest = { point, distance };
  }
  return nearest;
}

/** The distance from a box to the nearest of 3n coordinates. */
export function clearanceOf(box: Box, points: Float64Array): number {
  return nearestPoint(points, (point) => distanceToBox(box, point)).distance;
}

/** How many pieces no longer than `piece` make up `whole`, whatever the rounding of an exact multiple. */
export function piecesIn(whole: number, piece: number): number {
  return Math.max(1, Math.ceil(whole / piece - 1e-6));
}
