import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { type Complex, norm, quotient, times } from "../../numerics/linalg/vector.js";
import { DEGREE } from "../../numerics/units.js";
import { cross, dot, type Vector3 } from "../../numerics/vector3.js";
import { type Angles, tangentsAt } from "../../scan/coordinates.js";
import { ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { directionAt } from "../farfield/radiation.js";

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
