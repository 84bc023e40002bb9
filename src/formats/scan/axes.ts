import type { CoordinateSystem } from "../../scan/scan.js";
import type { Axis } from "./options.js";

/** The three numbers of a point, in order. */
export const AXES_OF: Record<CoordinateSystem, readonly [Axis, Axis, Axis]> = {
  cartesian: ["x", "y", "z"],
  spherical: ["r", "theta", "phi"],
  cylindrical: ["rho", "phi", "z"],
};

export function isAngle(axis: string): boolean {
  return axis === "theta" || axis === "phi";
}
