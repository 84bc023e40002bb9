import { sameNumbers } from "../numerics/linalg/entrywise.js";
import { joined } from "../numerics/linalg/vector.js";
import { Neighbours } from "../numerics/neighbours.js";
import { cartesianPoints } from "./coordinates.js";
import { geometryOf } from "./grid.js";
import { componentsOf, type FieldMap, mapComponents, type PointSet } from "./scan.js";
import { selectPoints } from "./select.js";

/** Two points are the same within this share of the step, which allows for rounding and jitter. */
const TOLERANCE = 0.05;

/**
 * Positions by which to match points. At a pole every φ is one place, yet has its own θ and φ directions, so two spherical
 * sets are first moved off the poles, onto a torus.
 */
function places(set: PointSet, bothSpherical: boolean): Float64Array {
  if (!bothSpherical) return cartesianPoints(set);
  const { points } = set;
  const ring = new Float64Array(points.length);
  for (let i = 0; i < points.length; i += 3) {
    const [radius, theta] = [points[i], points[i + 1]];
    ring.set([radius * (2 + Math.sin(theta)), points[i + 2], radius * Math.cos(theta)], i);
  }
  return cartesianPoints({ coordinates: "cylindrical", points: ring });
}

/** For each point of `set`, the same point's index in `other`, or -1. */
export function matchPoints(set: PointSet, other: PointSet): Int32Array {
  const result = new Int32Array(set.points.length / 3);
  if (set.coordinates === other.coordinates && sameNumbers(set.points, other.points)) return result.map((_, i) => i);
  const spherical = set.coordinates === "spherical" && other.coordinates === "spherical";
  const step = Math.min(geometryOf(set).step, geometryOf(other).step);
  const own = places(set, spherical);
  const index = new Neighbours(places(other, spherical), Math.max(TOLERANCE * step, 1e-9));
  return result.map((_, i) => index.nearest(own[3 * i], own[3 * i + 1], own[3 * i + 2]));
}

/** The map where `other`, on the same points, has values too. */
function withGapsOf(map: FieldMap, other: FieldMap): FieldMap {
  return mapComponents(map, (values, name) => {
    const theirs = other.components[name];
    const shared = theirs && values.map((value, i) => (Number.isNaN(theirs[i]) ? Number.NaN : value));
    return shared?.every(Number.isNaN) ? undefined : shared;
  });
}

/** Two maps cut down to the points and components that they share. A gap in either is a gap in both. */
export function commonPart(a: FieldMap, b: FieldMap): [FieldMap, FieldMap] {
  const partners = matchPoints(a, b);
  const own = partners.map((_, i) => i).filter((i) => partners[i] >= 0);
  const theirs = own.map((i) => partners[i]);
  const [first, second] = [selectPoints(a, own), selectPoints(b, theirs)];
  return [withGapsOf(first, second), withGapsOf(second, first)];
}

/** Every value that a map holds, component after component, without its gaps. */
export function valuesOf(map: FieldMap): Float64Array {
  return joined(componentsOf(map).map(([, values]) => values)).filter((value) => !Number.isNaN(value));
}
