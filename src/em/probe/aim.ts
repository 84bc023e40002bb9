import { cross, dot, length, minus, plus, stretched, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { alongAxis, cartesianPoints } from "../../scan/coordinates.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { facing, geometryOf } from "../../scan/grid.js";
import { type Box, componentNames, type FieldMap } from "../../scan/scan.js";
import { boxAround, centreOf } from "../mesh/box.js";

/** The way that a probe at a point looks. */
export type Aim = (point: Vector3) => Vector3;

const TOWARDS_ORIGIN: Aim = (point) => stretched(point, -1);
const TOWARDS_AXIS: Aim = ([x, y]) => [-x, -y, 0];

/** Along the normal of the scanned surface. Points with no surface go by their components, or else look at the device. */
export function aimOf(map: FieldMap, box: Box): Aim {
  const geometry = geometryOf(map);
  const along =
    (axis: number, sign: number): Aim =>
    () =>
      alongAxis(axis, -sign);
  const front = facing(geometry, box);
  if (front) return along(front.axis, front.sign);
  const read = componentNames(map).map((name) => name.slice(1));
  if (geometry.shape === "sphere" || read.includes("theta")) return TOWARDS_ORIGIN;
  if (geometry.shape === "cylinder" || map.coordinates === "cylindrical") return TOWARDS_AXIS;
  if (read.includes("phi")) return read.includes("z") ? TOWARDS_AXIS : TOWARDS_ORIGIN;
  const { min, max } = boxAround(cartesianPoints(map));
  const axis = [2, 1, 0].find((at) => !read.includes("xyz"[at]) && (min[at] > box.max[at] || max[at] < box.min[at]));
  if (axis !== undefined) return along(axis, min[axis] > box.max[axis] ? 1 : -1);
  return (point) => minus(centreOf(box), point);
}

/** The probe's x, y and z at reading `row`: x along the component, and z as near to the aim as that allows. */
export function frameAt(
  { positions, directions }: Dipoles,
  row: number,
  aim: Aim,
): readonly [Vector3, Vector3, Vector3] {
  const [x, wanted] = [unit(vectorAt(directions, row)), unit(aim(vectorAt(positions, row)))];
  const z = plus(wanted, x, -dot(wanted, x));
  if (length(z) > 0.1) return [x, cross(unit(z), x), unit(z)];
  throw new InputError(
    "a probe that faces the device cannot read the component along its own boresight",
    "Keep only the two components along the scanned surface.",
  );
}
