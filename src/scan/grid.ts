import { byAxis, type Vector3 } from "../numerics/vector3.js";
import { type Axis, isAngle } from "./axes.js";
import { anglesOf, cartesianPoints } from "./coordinates.js";
import { linesOf } from "./order.js";
import type { Box, PointSet } from "./scan.js";

/** Evenly spaced values along one axis, not all of which need be taken. */
export interface Ruler {
  readonly origin: number;
  readonly step: number;
  readonly count: number;
}

/** Points on the crossings of a lattice in a plane normal to an axis. */
export interface PlaneLattice {
  /** The two axes in the plane, then the normal. */
  readonly axes: readonly [number, number, number];
  readonly rulers: readonly [Ruler, Ruler];
  /** The position along the normal. */
  readonly height: number;
}

export function marksOf({ origin, step, count }: Ruler): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => origin + step * i);
}

/** x, y, z of every crossing, with the first axis running fastest. */
export function crossingsOf({ axes, rulers, height }: PlaneLattice): Vector3[] {
  const [us, vs] = rulers.map((ruler) => [...marksOf(ruler)]);
  return vs.flatMap((v) => us.map((u) => byAxis((axis) => [u, v, height][axes.indexOf(axis)])));
}

/** One direction of a grid, in metres or radians. Its step is the mean distance between lines, and 0 if there is one. */
export interface GridAxis extends Ruler {
  readonly name: Axis;
  /** The grid lines, ascending. */
  readonly values: Float64Array;
  /** Whether every line lies within 5 % of a step of where an even spacing puts it. */
  readonly even: boolean;
}

/** Points on the crossings of lines: (x, y), (x, z) or (y, z) of a plane, (φ, θ) of a sphere, (φ, z) of a cylinder. */
export interface Grid {
  readonly u: GridAxis;
  readonly v: GridAxis;
  /** The point at column i and row j is `pointAt[i + j * u.count]`, or -1 where there is none. */
  readonly pointAt: Int32Array;
  /** Evenly spaced both ways, with a point on every crossing. */
  readonly regular: boolean;
}

/** Where n points lie on their surface, or in projection on the xy plane if they have none. */
export interface SurfaceCoordinate {
  readonly name: Axis;
  readonly values: Float64Array;
}

export interface Geometry {
  /** Planes are normal to an axis, spheres lie about the origin, and cylinders about the z axis. */
  readonly shape: "plane" | "sphere" | "cylinder" | "irregular";
  /** Of a plane. */
  readonly normal?: "x" | "y" | "z";
  /** In metres: a plane's signed position along its normal, a radius, or the mean z of irregular points. */
  readonly level: number;
  readonly extent: Box;
  /** In metres: the coarser step of a grid, at the equator of a sphere; otherwise the side of a point's mean area. */
  readonly step: number;
  readonly surface: readonly [u: SurfaceCoordinate, v: SurfaceCoordinate];
  /** Present when the points fill at least half the crossings of a grid, give or take the positioner's jitter. */
  readonly grid?: Grid;
}

/** A surface may be this rough, as a share of the scan's size. */
const ROUGHNESS = 2e-3;

function rangeOf(values: Float64Array): { min: number; max: number; span: number; middle: number } {
  let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max, span: max - min, middle: (min + max) / 2 };
}

/** Groups values into lines no wider than `width`, or gives up. `lineOf` holds each value's line. */
function axisOf(
  { name, values }: SurfaceCoordinate,
  width: number,
): { axis: GridAxis; lineOf: Int32Array } | undefined {
  const { middles: centres, lineOf, width: widest } = linesOf(values, width / 2);
  if (widest > width) return undefined;
  const step = (centres[centres.length - 1] - centres[0]) / Math.max(1, centres.length - 1);
  const even = centres.every((centre, i) => Math.abs(centre - centres[0] - i * step) <= 0.05 * step);
  return {
    axis: { name, origin: centres[0], step, count: centres.length, values: Float64Array.from(centres), even },
    lineOf,
  };
}

/** `slack` is the width that a line may have, as a share of the step of a square grid with as many points. */
function gridOf(surface: Geometry["surface"], slack: number): Grid | undefined {
  const count = surface[0].values.length;
  const [u, v] = surface.map((along) => axisOf(along, (slack * rangeOf(along.values).span) / Math.sqrt(count)));
  if (!u || !v) return undefined;
  const columns = u.axis.count;
  const crossings = columns * v.axis.count;
  if (crossings > 2 * count + 1) return undefined;
  const pointAt = new Int32Array(crossings).fill(-1);
  for (let point = 0; point < count; point++) {
    const crossing = u.lineOf[point] + columns * v.lineOf[point];
    if (pointAt[crossing] >= 0) return undefined;
    pointAt[crossing] = point;
  }
  return { u: u.axis, v: v.axis, pointAt, regular: u.axis.even && v.axis.even && crossings === count };
}

type Surface = Pick<Geometry, "shape" | "normal" | "level" | "surface">;

function curvedSurface(set: PointSet, [x, y, z]: SurfaceCoordinate[], roughness: number): Surface | undefined {
  const angle = (name: "theta" | "phi"): SurfaceCoordinate => ({
    name,
    values: x.values.map((_, i) => anglesOf(set, i)[name === "theta" ? 0 : 1]),
  });
  const rho = x.values.map((value, i) => Math.hypot(value, y.values[i]));
  const [cylinder, sphere] = [rangeOf(rho), rangeOf(rho.map((value, i) => Math.hypot(value, z.values[i])))];
  if (sphere.span <= roughness && !(set.coordinates === "cylindrical" && cylinder.span <= roughness)) {
    return { shape: "sphere", level: sphere.middle, surface: [angle("phi"), angle("theta")] };
  }
  if (cylinder.span <= roughness) return { shape: "cylinder", level: cylinder.middle, surface: [angle("phi"), z] };
  return undefined;
}

function flatSurface(axes: SurfaceCoordinate[], roughness: number): Surface | undefined {
  for (const index of [2, 1, 0]) {
    const { span, middle } = rangeOf(axes[index].values);
    if (span > roughness) continue;
    const [u, v] = axes.filter((_, i) => i !== index);
    return { shape: "plane", normal: (["x", "y", "z"] as const)[index], level: middle, surface: [u, v] };
  }
  return undefined;
}

/** What a set of one or more points is: its surface, grid, step and extent. The order of the points is immaterial. */
export function geometryOf(set: PointSet): Geometry {
  const points = cartesianPoints(set);
  const count = points.length / 3;
  const axes = (["x", "y", "z"] as const).map((name, axis) => ({
    name,
    values: new Float64Array(count).map((_, i) => points[3 * i + axis]),
  }));
  const [x, y, z] = axes.map(({ values }) => rangeOf(values));
  const roughness = ROUGHNESS * Math.hypot(x.span, y.span, z.span);
  const flat = flatSurface(axes, roughness);
  const found = set.coordinates === "cartesian" && flat ? flat : (curvedSurface(set, axes, roughness) ?? flat);
  const surface: Surface = found ?? { shape: "irregular", level: z.middle, surface: [axes[0], axes[1]] };
  const grid = gridOf(surface.surface, 1e-6) ?? gridOf(surface.surface, 0.3);
  const metres = surface.surface.map(({ name }) => (isAngle(name) ? surface.level : 1));
  const [width, height] = surface.surface.map(({ values }, i) => rangeOf(values).span * metres[i]);
  const step = grid
    ? Math.max(grid.u.step * metres[0], grid.v.step * metres[1])
    : Math.max(Math.sqrt((width * height) / count), Math.max(width, height) / count);
  return { ...surface, extent: { min: [x.min, y.min, z.min], max: [x.max, y.max, z.max] }, step, grid };
}

/** The coarsest step that samples a field at a height above its sources: λ / (2·sqrt(1 + (λ/h)²)). All in metres. */
export function largestStep(wavelength: number, height: number): number {
  return wavelength / (2 * Math.hypot(1, wavelength / height));
}

/** The axis across a planar scan, and the direction along it from the device to the scan. */
export function facing({ normal, level }: Geometry, { min, max }: Box): { axis: number; sign: number } | undefined {
  if (!normal) return undefined;
  const axis = "xyz".indexOf(normal);
  return { axis, sign: 2 * level >= min[axis] + max[axis] ? 1 : -1 };
}
