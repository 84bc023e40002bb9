import { DEGREE } from "../numerics/units.js";
import { byAxis, type Vector3 } from "../numerics/vector3.js";
import { AXES_OF, inColumnUnit, isAngle } from "../scan/axes.js";
import type { CoordinateSystem, PointSet } from "../scan/scan.js";

/**
 * Each point as a positioner sees it: its own three coordinates in millimetres and degrees. Routes, keep-out regions
 * and G-code all work in these, because a positioner moves in straight lines of its axes.
 */
export function axisPositions({ coordinates, points }: PointSet): Vector3[] {
  const axes = AXES_OF[coordinates];
  return Array.from({ length: points.length / 3 }, (_, i) => byAxis((k) => inColumnUnit(axes[k], points[3 * i + k])));
}

export function axisDistance(from: Vector3, to: Vector3): number {
  return Math.sqrt((from[0] - to[0]) ** 2 + (from[1] - to[1]) ** 2 + (from[2] - to[2]) ** 2);
}

/** "x 12, y -3, z 25", for messages. */
export function describePoint({ coordinates, points }: PointSet, index: number): string {
  const [position] = axisPositions({ coordinates, points: points.subarray(3 * index, 3 * index + 3) });
  return describePosition(coordinates, position);
}

/** As `describePoint`, for a position in mm and degrees. */
export function describePosition(coordinates: CoordinateSystem, position: Vector3): string {
  return AXES_OF[coordinates].map((axis, i) => `${axis} ${Number(position[i].toFixed(3))}`).join(", ");
}

/** The inverse of `axisPositions`. */
export function pointSetAt(coordinates: CoordinateSystem, positions: readonly Vector3[]): PointSet {
  const units = AXES_OF[coordinates].map((axis) => (isAngle(axis) ? DEGREE : 1e-3));
  return { coordinates, points: Float64Array.from(positions.flat(), (value, i) => value * units[i % 3]) };
}
