import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { type Complex, norm, quotient, times } from "../../numerics/linalg/vector.js";
import { DEGREE } from "../../numerics/units.js";
import { cross, dot, length, minus, plus, stretched, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { type Angles, alongAxis, cartesianPoints, directionAt, tangentsAt } from "../../scan/coordinates.js";
import { type Dipoles, ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { facing, geometryOf } from "../../scan/grid.js";
import { type Box, componentNames, type FieldMap } from "../../scan/scan.js";
import { boxAround, centreOf } from "../mesh/box.js";

/** One point of a probe, in the probe's own frame: boresight along +z, and x along the component that it reads. */
export interface ProbeDipole {
  /** In metres. */
  readonly offset: Vector3;
  readonly direction: Vector3;
  /** `ELECTRIC` reads E, and `MAGNETIC` reads η·H. */
  readonly kind: number;
  readonly weight: Complex;
}

/** A probe reads Σ weight · direction · field(offset). By reciprocity, the same dipoles radiate its pattern. */
export type Probe = readonly ProbeDipole[];

export const BORESIGHT: Angles = { theta: 0, phi: 0 };
/** In dB against boresight: a probe is blind below this. */
const NULL_DEPTH = -25;

/** What a probe reads from unit plane waves that come from each direction: polarised along θ, and then along φ. */
export function responseOf(probe: Probe, wavenumber: number, directions: readonly Angles[]): ComplexVector {
  const response = new Float64Array(4 * directions.length);
  directions.forEach(({ theta, phi }, i) => {
    const [out, tangents] = [directionAt(theta, phi), tangentsAt(theta, phi)];
    for (const { offset, direction, kind, weight } of probe) {
      const phase = wavenumber * dot(out, offset);
      const [re, im] = times(weight, [Math.cos(phase), Math.sin(phase)]);
      const along = kind === MAGNETIC ? cross(out, direction) : direction;
      for (let part = 0; part < 2; part++) {
        response[4 * i + 2 * part] += re * dot(along, tangents[part]);
        response[4 * i + 2 * part + 1] += im * dot(along, tangents[part]);
      }
    }
  });
  return response;
}

/** The field whose x component the probe reads best from a wave on its boresight. */
export function kindReadBy(probe: Probe, wavenumber: number): number {
  const response = responseOf(probe, wavenumber, [BORESIGHT]);
  return norm(response.subarray(0, 2)) >= norm(response.subarray(2)) ? ELECTRIC : MAGNETIC;
}

/** The probe, scaled to read a wave on its boresight as an ideal probe at its origin would. */
export function normalised(probe: Probe, wavenumber: number): Probe {
  const [re, im] = responseOf(probe, wavenumber, [BORESIGHT]).subarray(2 * kindReadBy(probe, wavenumber));
  return probe.map((dipole) => ({ ...dipole, weight: quotient(dipole.weight, [re, im]) }));
}

/** The least angle from boresight, in radians and below a right angle, at which a normalised probe is blind. */
export function firstNull(probe: Probe, wavenumber: number): number | undefined {
  for (let theta = DEGREE; theta < Math.PI / 2; theta += DEGREE) {
    const ring = Array.from({ length: 24 }, (_, i) => ({ theta, phi: (i * Math.PI) / 12 }));
    const response = responseOf(probe, wavenumber, ring);
    if (ring.some((_, i) => 20 * Math.log10(norm(response.subarray(4 * i, 4 * i + 4))) < NULL_DEPTH)) return theta;
  }
  return undefined;
}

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
