import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { anglesTowards } from "../coordinates.js";
import { type Geometry, geometryOf } from "../grid.js";
import type { PointSet } from "../scan.js";

/** A plane normal to an axis, a sphere about the origin, or a cylinder about the z axis. */
export interface Surface extends Pick<Geometry, "normal" | "level"> {
  readonly shape: "plane" | "sphere" | "cylinder";
}

/** A place on a flat chart, in metres. */
export type Offset = readonly [u: number, v: number];

/** Maps x, y, z of a point on a surface to a chart. */
export type Chart = (point: Vector3) => Offset;

export function surfaceOf(set: PointSet): Surface {
  const { shape, normal, level } = geometryOf(set);
  if (shape !== "irregular") return { shape, normal, level };
  throw new InputError(
    "the points lie on no plane normal to an axis, no sphere about the origin and no cylinder about z",
    'For other point sets use the source model: `reconstruct`, or `sample` with the strategy "uncertainty".',
  );
}

/** The nearest points of the surface to n positions (3n). */
export function projectOnto({ shape, normal = "z", level }: Surface, positions: Float64Array): Float64Array {
  return positions.map((value, i) => {
    const axis = i % 3;
    if (shape === "plane") return "xyz"[axis] === normal ? level : value;
    if (shape === "cylinder" && axis === 2) return value;
    const [x, y, z] = vectorAt(positions, (i - axis) / 3);
    return (value * level) / Math.hypot(x, y, shape === "sphere" ? z : 0);
  });
}

/** Stereographic, so circles stay circles and the sphere's Delaunay triangles are the chart's too. */
function sphereChart(radius: number, centre: Vector3): Chart {
  const [theta, phi] = anglesTowards(centre);
  const [sinTheta, cosTheta, sinPhi, cosPhi] = [Math.sin(theta), Math.cos(theta), Math.sin(phi), Math.cos(phi)];
  return (point) => {
    const outward = point[0] * cosPhi + point[1] * sinPhi;
    const u = outward * cosTheta - point[2] * sinTheta;
    const v = point[1] * cosPhi - point[0] * sinPhi;
    const depth = Math.hypot(...point) + outward * sinTheta + point[2] * cosTheta;
    if (depth < 1e-12 * radius) return [1e7 * radius, 0];
    return [(2 * radius * u) / depth, (2 * radius * v) / depth];
  };
}

/** A chart with its origin at `centre` and true to scale there. It has no seam or pole near the centre. */
export function chartAbout({ shape, normal = "z", level }: Surface, centre: Vector3): Chart {
  if (shape === "sphere") return sphereChart(level, centre);
  if (shape === "cylinder") {
    return ([x, y, z]) => [
      level * Math.atan2(centre[0] * y - centre[1] * x, centre[0] * x + centre[1] * y),
      z - centre[2],
    ];
  }
  const [u, v] = [0, 1, 2].filter((axis) => "xyz"[axis] !== normal);
  return (point) => [point[u] - centre[u], point[v] - centre[v]];
}

export interface PlaneFit {
  /** The length of its gradient. */
  readonly slope: number;
  /** The sum of its absolute misfits, and the number of rises that it was fitted to. */
  readonly misfit: number;
  readonly count: number;
}

/**
 * The least-squares plane through a chart's origin to `rises` at `offsets`, leaving out those that are NaN. Offsets in one
 * line fix only the slope along it, and the other is left at zero.
 */
export function planeThrough(offsets: readonly Offset[], rises: ArrayLike<number>): PlaneFit {
  let [uu, uv, vv, ur, vr, count] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < offsets.length; i++) {
    if (Number.isNaN(rises[i])) continue;
    const u = offsets[i][0];
    const v = offsets[i][1];
    uu += u * u;
    uv += u * v;
    vv += v * v;
    ur += u * rises[i];
    vr += v * rises[i];
    count++;
  }
  const determinant = uu * vv - uv * uv;
  const spans = determinant > 1e-10 * (uu + vv) ** 2;
  const alongU = spans ? (vv * ur - uv * vr) / determinant : ur / (uu + vv || 1);
  const alongV = spans ? (uu * vr - uv * ur) / determinant : vr / (uu + vv || 1);
  let misfit = 0;
  for (let i = 0; i < offsets.length; i++)
    misfit += Math.abs(rises[i] - alongU * offsets[i][0] - alongV * offsets[i][1]) || 0;
  return { slope: Math.sqrt(alongU * alongU + alongV * alongV), misfit, count };
}
