import { cross, dot, length, minus, plus, stretched, unit, type Vector3 } from "../../numerics/vector3.js";
import type { Facet } from "../mesh/mesh.js";

/** A segment as seen from a point: r' − r = foot + l·tangent, for l from `start` to `end`. */
interface Segment {
  readonly tangent: Vector3;
  readonly foot: Vector3;
  readonly start: number;
  readonly end: number;
  /** The distances to the two ends. */
  readonly first: number;
  readonly last: number;
  /** ∫ dl / R */
  readonly potential: number;
}

function segmentOf(from: Vector3, to: Vector3, point: Vector3): Segment {
  const [a, b] = [minus(from, point), minus(to, point)];
  const tangent = unit(minus(to, from));
  const [start, end, first, last] = [dot(a, tangent), dot(b, tangent), length(a), length(b)];
  // This form of the logarithm stays finite on the segment's prolongation.
  const potential = 2 * Math.atanh(Math.min((end - start) / (first + last), 1 - Number.EPSILON));
  return { tangent, foot: plus(a, tangent, -start), start, end, first, last, potential };
}

/** The gradient of the function that is 1 at a corner and 0 at the others. */
export function cornerGradient({ corners, normal, area }: Facet, corner: number): Vector3 {
  return stretched(cross(normal, minus(corners[(corner + 2) % 3], corners[(corner + 1) % 3])), 1 / (2 * area));
}

/**
 * For each corner's linear function λ: ∫ λ/R dS' and ∫ λ·∇(1/R) dS', in closed form (Wilton and others 1984, Graglia
 * 1993). On the triangle itself the gradient is the principal value.
 */
export function staticTriangle(facet: Facet, point: Vector3): [potential: number, gradient: Vector3][] {
  const { corners, normal } = facet;
  const height = dot(normal, minus(point, corners[0]));
  const depth = Math.abs(height);
  const sides = corners.map((corner, i) => {
    const segment = segmentOf(corner, corners[(i + 1) % 3], point);
    return { segment, outward: cross(segment.tangent, normal) };
  });
  // With s the part of r' − r in the triangle's plane: |height|·∫ 1/R³, ∫ 1/R, ∫ s/R and ∫ s/R³.
  let [angle, scalar] = [0, 0];
  let linear: Vector3 = [0, 0, 0];
  let inPlane: Vector3 = [0, 0, 0];
  for (const { segment, outward } of sides) {
    const { foot, start, end, first, last, potential } = segment;
    const [offset, squared] = [dot(foot, outward), dot(foot, foot)];
    angle += Math.atan2(offset * end, squared + depth * last) - Math.atan2(offset * start, squared + depth * first);
    scalar += offset * potential;
    linear = plus(linear, outward, (squared * potential + end * last - start * first) / 2);
    inPlane = plus(inPlane, outward, -potential);
  }
  scalar -= depth * angle;
  const whole = plus(inPlane, normal, -Math.sign(height) * angle);
  return corners.map((corner, i) => {
    const slope = cornerGradient(facet, i);
    const here = 1 + dot(slope, minus(point, corner));
    let gradient = plus(plus(stretched(whole, here), slope, scalar), normal, -height * dot(slope, inPlane));
    for (const { segment, outward } of sides) {
      const { foot, tangent, potential, first, last } = segment;
      gradient = plus(gradient, outward, -dot(slope, foot) * potential - dot(slope, tangent) * (last - first));
    }
    return [here * scalar + dot(slope, linear), gradient];
  });
}

/** ∫ λ·∇(1/R) dl' along a segment, for the linear functions that are 1 at its start and at its end. */
export function staticSegment(from: Vector3, to: Vector3, point: Vector3): [Vector3, Vector3] {
  const { tangent, foot, start, end, first, last, potential } = segmentOf(from, to, point);
  const [span, squared, turn] = [end - start, dot(foot, foot), end / last - start / first];
  // ∫ dl/R³, in a form that does not cancel beside the segment's prolongation; then ∫ l/R³ and ∫ l²/R³.
  const flat =
    start * end > 0 ? (span * (end + start)) / (first * last * (end * first + start * last)) : turn / squared;
  const [linear, quadratic] = [1 / first - 1 / last, potential - turn];
  const whole = plus(stretched(foot, flat), tangent, linear);
  const rising = stretched(plus(plus(stretched(foot, linear), tangent, quadratic), whole, -start), 1 / span);
  return [minus(whole, rising), rising];
}
