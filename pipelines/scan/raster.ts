import type { Board } from "../../src/board/board.js";
import { bounds } from "../../src/board/polygon.js";
import { toMillimetres } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import { type GcodeOptions, gcodeText } from "../../src/sampling/gcode.js";
import type { PointSet } from "../../src/scan/scan.js";
import type { ScanPlan } from "../plan/plan.js";

/** How far the probe draws back from the points to travel, in mm. */
export const DEFAULT_CLEARANCE_MM = 5;

/** The plan's points in the board's frame: rows along x, every other one backwards. */
export function rasterOf({ area_mm, step_mm, z_mm }: ScanPlan): PointSet {
  const [xs, ys] = [area_mm.x, area_mm.y].map(([from, to]) =>
    Array.from({ length: Math.round((to - from) / step_mm) + 1 }, (_, i) => from + i * step_mm),
  );
  const rows = ys.map((y, row) => (row % 2 ? xs.toReversed() : xs).map((x): Vector3 => [x, y, z_mm]));
  return pointSetAt("cartesian", rows.flat());
}

/**
 * From the board's frame to the machine's, in mm, for a board that is turned over about its centre line along y. The
 * bottom copper is then at Z = 0 and faces up. The map is its own inverse.
 */
export function turnedOver(board: Board): (position: Vector3) => Vector3 {
  const { min, max } = bounds(board.outline);
  const span = toMillimetres(min[0] + max[0]);
  return ([x, y, z]) => [span - x, y, 0 - z];
}

/** The plan's raster as a program for the machine. */
export function rasterGcode(board: Board, plan: ScanPlan, flipped: boolean, options: GcodeOptions): string {
  const onMachine = flipped ? turnedOver(board) : (position: Vector3) => position;
  const raster = pointSetAt("cartesian", axisPositions(rasterOf(plan)).map(onMachine));
  const [, , safeZMm] = onMachine([0, 0, plan.z_mm + (plan.face === "top" ? 1 : -1) * DEFAULT_CLEARANCE_MM]);
  return gcodeText(raster, raster, { ...options, safeZMm });
}
