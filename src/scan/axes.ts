import { toDegrees, toMillimetres } from "../numerics/units.js";
import type { CoordinateSystem } from "./scan.js";

export const AXES = ["x", "y", "z", "r", "rho", "theta", "phi"] as const;
export type Axis = (typeof AXES)[number];

/** The three numbers of a point, in order. */
export const AXES_OF: Record<CoordinateSystem, readonly [Axis, Axis, Axis]> = {
  cartesian: ["x", "y", "z"],
  spherical: ["r", "theta", "phi"],
  cylindrical: ["rho", "phi", "z"],
};

export function isAngle(axis: string): boolean {
  return axis === "theta" || axis === "phi";
}

/** The axis's column in the scan CSV: "x_mm", "theta_deg". */
export function columnName(axis: Axis): string {
  return `${axis}_${isAngle(axis) ? "deg" : "mm"}`;
}

/** A coordinate in SI, in the unit of its column. */
export function inColumnUnit(axis: Axis, value: number): number {
  return isAngle(axis) ? toDegrees(value) : toMillimetres(value);
}
