import { median } from "d3-array";
import { gatherRows } from "../../numerics/linalg/vector.js";
import { DEGREE } from "../../numerics/units.js";
import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { isAngle } from "../axes.js";
import { cartesianPoints } from "../coordinates.js";
import { geometryOf, type SurfaceCoordinate } from "../grid.js";
import type { PointSet } from "../scan.js";
import { distinctPlaces } from "./places.js";
import { projectOnto, type Surface } from "./surface.js";
import { neighbourhoodOf, tessellate } from "./tessellation.js";

export const MOST_TARGETS = 1_000_000;

/** Where a coordinate starts and how far it runs. φ starts after its widest gap, and is a full turn if it has none. */
function spanOf({ name, values }: SurfaceCoordinate): { start: number; length: number; closed: boolean } {
  const sorted = values.toSorted();
  const [start, end] = [sorted[0], sorted[sorted.length - 1]];
  if (name !== "phi") return { start, length: end - start, closed: false };
  const gaps = sorted.map((value, i) => value - (i === 0 ? end - 2 * Math.PI : sorted[i - 1]));
  const [widest, second = 0] = gaps.toSorted().reverse();
  if (widest < 2 * second) return { start: 0, length: 2 * Math.PI, closed: true };
  return { start: sorted[gaps.indexOf(widest)], length: 2 * Math.PI - widest, closed: false };
}

/** A regular grid over a scan's extent. Steps are in mm or degrees: x then y, φ then θ, or φ then z. */
export function gridOver(set: PointSet, surface: Surface, steps: readonly [number, number]): PointSet {
  const [u, v] = geometryOf(set).surface.map((coordinate, axis) => {
    const { start, length, closed } = spanOf(coordinate);
    const step = steps[axis] * (isAngle(coordinate.name) ? DEGREE : 1e-3);
    return { start, step, count: Math.floor(length / step + (closed ? -1e-6 : 1e-6)) + 1 };
  });
  if (u.count * v.count > MOST_TARGETS) {
    throw new InputError(`the grid would have ${u.count * v.count} points, over ${MOST_TARGETS}`, "Use a larger step.");
  }
  const { shape, normal = "z", level } = surface;
  const place = (a: number, b: number): number[] => {
    if (shape === "plane") return [a, b].toSpliced("xyz".indexOf(normal), 0, level);
    return shape === "sphere" ? [level, b, a] : [level, a, b];
  };
  const points = new Float64Array(3 * u.count * v.count);
  for (let i = 0; i < u.count * v.count; i++) {
    points.set(place(u.start + (i % u.count) * u.step, v.start + Math.floor(i / u.count) * v.step), 3 * i);
  }
  return {
    coordinates: ({ plane: "cartesian", sphere: "spherical", cylinder: "cylindrical" } as const)[shape],
    points,
  };
}

/** How many targets lie farther from their nearest scanned point than that point's neighbours typically do. */
export function countOutlying(set: PointSet, surface: Surface, targets: PointSet): number {
  const positions = projectOnto(surface, cartesianPoints(set));
  const mesh = tessellate(surface, gatherRows(positions, 3, distinctPlaces(positions).firsts));
  const apart = (a: Vector3, site: number): number =>
    Math.hypot(...vectorAt(mesh.positions, site).map((value, axis) => value - a[axis]));
  const spacings = mesh.neighbours.map((others, site) => {
    const distances = others.map((other) => apart(vectorAt(mesh.positions, site), other)).sort((a, b) => a - b);
    return distances[distances.length >> 1];
  });
  // A grid crowds its points near a pole, where their own spacing says nothing of the gaps between rings.
  const usual = median(spacings) ?? Number.NaN;
  const places = projectOnto(surface, cartesianPoints(targets));
  let count = 0;
  for (let target = 0, site = 0; 3 * target < places.length; target++) {
    site = neighbourhoodOf(mesh, vectorAt(places, target), site).nearest;
    if (apart(vectorAt(places, target), site) > 1.2 * Math.max(usual, spacings[site])) count++;
  }
  return count;
}
