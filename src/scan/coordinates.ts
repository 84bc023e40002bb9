import type { Vector3 } from "../numerics/vector3.js";
import type { Component, PointSet } from "./scan.js";

/** x, y, z of each point, in metres. Cartesian points come back without a copy. */
export function cartesianPoints({ coordinates, points }: PointSet): Float64Array {
  if (coordinates === "cartesian") return points;
  const result = new Float64Array(points.length);
  for (let i = 0; i < points.length; i += 3) {
    const [radius, second, third] = [points[i], points[i + 1], points[i + 2]];
    const [rho, phi, z] =
      coordinates === "spherical"
        ? [radius * Math.sin(second), third, radius * Math.cos(second)]
        : [radius, second, third];
    result[i] = rho * Math.cos(phi);
    result[i + 1] = rho * Math.sin(phi);
    result[i + 2] = z;
  }
  return result;
}

/** θ and φ of one point, about the origin. */
export function anglesOf({ coordinates, points }: PointSet, index: number): [theta: number, phi: number] {
  const [a, b, c] = [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
  switch (coordinates) {
    case "spherical":
      return [b, c];
    case "cylindrical":
      return [Math.atan2(a, c), b];
    case "cartesian":
      return [Math.atan2(Math.hypot(a, b), c), Math.atan2(b, a)];
  }
}

/** The unit vector along which a Cartesian component is measured at every point. */
export function fixedDirection(component: Component): Vector3 | undefined {
  const axis = component.slice(1);
  return axis.length === 1 ? [Number(axis === "x"), Number(axis === "y"), Number(axis === "z")] : undefined;
}

/** The unit vector along which a component is measured at one point. */
export function componentDirection(component: Component, set: PointSet, index: number): Vector3 {
  const fixed = fixedDirection(component);
  if (fixed) return fixed;
  const [theta, phi] = anglesOf(set, index);
  if (component.endsWith("phi")) return [-Math.sin(phi), Math.cos(phi), 0];
  return [Math.cos(theta) * Math.cos(phi), Math.cos(theta) * Math.sin(phi), -Math.sin(theta)];
}
