import { byAxis, type Vector3, vectorAt } from "../numerics/vector3.js";
import type { Component, PointSet } from "./scan.js";

/** A direction, in radians. */
export interface Angles {
  readonly theta: number;
  readonly phi: number;
}

/** The lines of a grid of directions, in radians. */
export interface AngleGrid {
  readonly thetas: Float64Array;
  readonly phis: Float64Array;
}

/** The vector of a given length along the axis 0, 1 or 2. */
export function alongAxis(axis: number, size = 1): Vector3 {
  return byAxis((other) => (other === axis ? size : 0));
}

export function directionAt(theta: number, phi: number): Vector3 {
  return [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
}

/** θ and φ of a vector. */
export function anglesTowards([x, y, z]: Vector3): [theta: number, phi: number] {
  return [Math.atan2(Math.hypot(x, y), z), Math.atan2(y, x)];
}

/** The unit vectors along θ and φ. */
export function tangentsAt(theta: number, phi: number): [Vector3, Vector3] {
  const [cosTheta, cosPhi, sinPhi] = [Math.cos(theta), Math.cos(phi), Math.sin(phi)];
  return [
    [cosTheta * cosPhi, cosTheta * sinPhi, -Math.sin(theta)],
    [-sinPhi, cosPhi, 0],
  ];
}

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
  const [a, b, c] = vectorAt(points, index);
  switch (coordinates) {
    case "spherical":
      return [b, c];
    case "cylindrical":
      return [Math.atan2(a, c), b];
    case "cartesian":
      return anglesTowards([a, b, c]);
  }
}

/** The unit vector along which a Cartesian component is measured at every point. */
export function fixedDirection(component: Component): Vector3 | undefined {
  const axis = component.slice(1);
  return axis.length === 1 ? alongAxis("xyz".indexOf(axis)) : undefined;
}

/** The unit vector along which a component is measured at one point. */
export function componentDirection(component: Component, set: PointSet, index: number): Vector3 {
  return fixedDirection(component) ?? tangentsAt(...anglesOf(set, index))[component.endsWith("phi") ? 1 : 0];
}
