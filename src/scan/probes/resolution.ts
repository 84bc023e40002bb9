import { wavenumberAt } from "../../numerics/constants.js";
import type { Complex } from "../../numerics/linalg/vector.js";

/** Two defective vias as equal, uniform, circular apertures in phase. Lengths are in metres. */
export interface AperturePair {
  readonly diameter: number;
  /** Between their centres. */
  readonly pitch: number;
  /** In Hz. */
  readonly frequency: number;
}

const RIM_POINTS = 256;
const PROFILE_POINTS = 24;

/**
 * The tangential field at a height over a uniform circular aperture in a conducting plane, `offset` from its axis, as
 * a share of the aperture's own field. The Rayleigh integral reduces to one round the rim:
 * (1/2π) ∮ [exp(-jkh) - (h/R)·exp(-jkR)] dφ, with R the distance to the rim and φ its bearing.
 */
export function apertureField(diameter: number, frequency: number, offset: number, height: number): Complex {
  const [k, radius] = [wavenumberAt(frequency), diameter / 2];
  let [re, im] = [0, 0];
  for (let i = 0; i < RIM_POINTS; i++) {
    const cos = Math.cos((Math.PI * (i + 0.5)) / RIM_POINTS);
    const rhoSquared = radius ** 2 + offset ** 2 - 2 * radius * offset * cos;
    const range = Math.sqrt(rhoSquared + height ** 2);
    const turn = (radius * (radius - offset * cos)) / rhoSquared / RIM_POINTS;
    re += turn * (Math.cos(k * height) - (height / range) * Math.cos(k * range));
    im -= turn * (Math.sin(k * height) - (height / range) * Math.sin(k * range));
  }
  return [re, im];
}

/** The field's magnitude midway between the two, over its peak along their line: 1 once they have merged. */
export function dipBetween({ diameter, pitch, frequency }: AperturePair, height: number): number {
  const profile = Array.from({ length: PROFILE_POINTS + 1 }, (_, i) => {
    const x = (0.6 * pitch * i) / PROFILE_POINTS;
    const [a, b] = [x - pitch / 2, x + pitch / 2].map((offset) => apertureField(diameter, frequency, offset, height));
    return Math.hypot(a[0] + b[0], a[1] + b[1]);
  });
  return profile[0] / Math.max(...profile);
}

/** The largest height, in metres, at which the power between the two dips to half its peak; 0 if they overlap. */
export function resolvingHeight(pair: AperturePair): number {
  if (pair.pitch <= pair.diameter) return 0;
  let [resolved, merged] = [0, 2 * pair.pitch];
  for (let i = 0; i < 16; i++) {
    const height = (resolved + merged) / 2;
    if (dipBetween(pair, height) <= Math.SQRT1_2) resolved = height;
    else merged = height;
  }
  return resolved;
}
