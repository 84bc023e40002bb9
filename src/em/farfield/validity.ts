import { least } from "d3-array";
import { DEGREE } from "../../numerics/units.js";
import { dot, minus, plus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { alongAxis, cartesianPoints, directionAt } from "../../scan/coordinates.js";
import { facing, type Geometry, geometryOf } from "../../scan/grid.js";
import type { Box, FieldMap, PointSet } from "../../scan/scan.js";
import { surfacesOf } from "../../scan/surfaces.js";
import { centreOf, clearanceOf, cornersOf } from "../mesh/box.js";

/** The directions in which every ray from the device passes through the scan. Elsewhere a pattern is extrapolated. */
export interface ValidRegion {
  /** In words, such as "within 81° of +z". */
  readonly description: string;
  /** The direction from the device to a planar scan. */
  readonly boresight?: Vector3;
  contains(direction: Vector3): boolean;
}

const EVERYWHERE = "in every direction";
/** Points of an irregular scan that are looked at. */
const LOOKED_AT = 2000;

/** tan θ = (L − D)/2a, taken for each side of the scan. */
function planarRegion({ extent, level }: Geometry, box: Box, normal: number, sign: number): ValidRegion {
  const depths = [box.min, box.max].map((face) => Math.abs(level - face[normal]));
  const limits = [0, 1, 2]
    .filter((axis) => axis !== normal)
    .flatMap((axis) => [
      { axis, side: 1, room: extent.max[axis] - box.max[axis] },
      { axis, side: -1, room: box.min[axis] - extent.min[axis] },
    ])
    .map(({ axis, side, room }) => ({ axis, side, slope: Math.min(room / depths[0], room / depths[1]) }));
  const cone = Math.atan(Math.min(...limits.map(({ slope }) => slope))) / DEGREE;
  const name = `${sign > 0 ? "+" : "-"}${"xyz"[normal]}`;
  return {
    description:
      cone >= 0
        ? `within ${Math.floor(cone)}° of ${name}`
        : `nowhere near ${name}, as the device reaches past the scan`,
    boresight: alongAxis(normal, sign),
    contains: (direction) =>
      sign * direction[normal] > 0 &&
      limits.every(({ axis, side, slope }) => side * direction[axis] <= slope * sign * direction[normal]),
  };
}

/** Whether an angle lies within `slack` of a scanned one, to the degree. */
function angleCoverage(angles: Float64Array, slack: number): (angle: number) => boolean {
  const cellOf = (angle: number): number => (Math.round(angle / DEGREE) + 720) % 360;
  const covered = new Uint8Array(360);
  const reach = Math.min(180, Math.ceil(slack / DEGREE));
  for (const cell of new Set(angles.map(cellOf)))
    for (let by = -reach; by <= reach; by++) covered[(cell + by + 360) % 360] = 1;
  return (angle) => covered[cellOf(angle)] === 1;
}

function curvedTest(
  { shape, level, surface: [around, along], step, grid, extent }: Geometry,
  box: Box,
): ValidRegion["contains"] {
  const sphere = shape === "sphere";
  const flatten = ([x, y, z]: Vector3): Vector3 => [x, y, sphere ? z : 0];
  const [phiSlack, thetaSlack] = [grid?.u, grid?.v].map((axis) => (axis ? 0.55 * axis.step : (2 * step) / level));
  const [hasPhi, hasTheta] = [angleCoverage(around.values, phiSlack), angleCoverage(along.values, thetaSlack)];
  const corners = cornersOf(box);
  return (direction) =>
    corners.every((corner) => {
      const [from, way] = [flatten(corner), flatten(direction)];
      const [a, b] = [dot(way, way), dot(from, way)];
      const [x, y, z] = plus(corner, direction, (Math.sqrt(b * b + a * (level ** 2 - dot(from, from))) - b) / a);
      return (
        hasPhi(Math.atan2(y, x)) &&
        (sphere ? hasTheta(Math.atan2(Math.hypot(x, y), z)) : z >= extent.min[2] && z <= extent.max[2])
      );
    });
}

/** With no surface to go by, a direction counts if a point lies as near to it as on an evenly covered sphere. */
function scatteredTest(set: PointSet, box: Box): ValidRegion["contains"] {
  const points = cartesianPoints(set);
  const stride = Math.ceil(points.length / 3 / LOOKED_AT);
  const seen = Array.from({ length: Math.floor(points.length / 3 / stride) }, (_, i) =>
    unit(minus(vectorAt(points, i * stride), centreOf(box))),
  );
  const cosine = Math.cos(Math.min(1, 1.5 * Math.sqrt((4 * Math.PI) / seen.length)));
  return (direction) => seen.some((other) => dot(other, direction) >= cosine);
}

function describe(contains: ValidRegion["contains"]): string {
  const rings = Array.from({ length: 181 }, (_, theta) =>
    Array.from({ length: 72 }, (_, phi) => contains(directionAt(theta * DEGREE, 5 * phi * DEGREE))),
  );
  const whole = rings.map((ring) => ring.every(Boolean));
  if (whole.every(Boolean)) return EVERYWHERE;
  const [first, last] = [whole.indexOf(true), whole.lastIndexOf(true)];
  if (first >= 0 && whole.slice(first, last).every(Boolean)) return `for theta from ${first}° to ${last}°`;
  const share = rings.reduce(
    (sum, ring, theta) => sum + (Math.sin(theta * DEGREE) * DEGREE * ring.filter(Boolean).length) / 144,
    0,
  );
  return `over ${Math.round(100 * share)} % of the sphere`;
}

/** Of several surfaces on one side of the device, or around it, the nearest covers the most. */
function widestSurface(map: FieldMap, box: Box): FieldMap {
  const surfaces = surfacesOf(map);
  if (surfaces.length === 1) return map;
  const sides = new Set(surfaces.map((surface) => facing(geometryOf(surface), box)?.sign));
  return (sides.size === 1 && least(surfaces, (surface) => clearanceOf(box, cartesianPoints(surface)))) || map;
}

export const WHOLE_SPHERE: ValidRegion = { description: EVERYWHERE, contains: () => true };

export function validRegion(map: FieldMap, box: Box): ValidRegion {
  const set = widestSurface(map, box);
  const geometry = geometryOf(set);
  const front = facing(geometry, box);
  if (front) return planarRegion(geometry, box, front.axis, front.sign);
  const contains = geometry.shape === "irregular" ? scatteredTest(set, box) : curvedTest(geometry, box);
  const description = describe(contains);
  return description === EVERYWHERE ? WHOLE_SPHERE : { description, contains };
}

/** How much of the power in a direction a scan accounts for: a plane says nothing of the side behind the device. */
export function shareAhead({ boresight }: ValidRegion, direction: Vector3): number {
  const side = boresight ? dot(boresight, direction) : 1;
  return Math.abs(side) < 1e-9 ? 0.5 : Number(side > 0);
}
