import { range, sum } from "d3-array";
import { ETA, wavenumberAt } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { length, vectorAt } from "../../numerics/vector3.js";
import { anglesOf, cartesianPoints } from "../../scan/coordinates.js";
import { probesAt } from "../../scan/readings.js";
import { type Box, componentNames, componentsOf, type FieldMap } from "../../scan/scan.js";
import { radiusAbout } from "../mesh/box.js";
import type { Modes } from "../modes/modes.js";
import { expand, lastDegree, type ModeExpansion, ringsOf, withTails } from "../modes/transform.js";
import { degreeFor, lowestDegree, nearRows } from "../modes/waves.js";
import { type ProbeModel, sensorsOf, sumOver, weighed } from "./sensors.js";

export interface ModeOptions {
  readonly box?: Box;
  readonly probe?: ProbeModel;
  /** Leaves out the degrees that sources in the box cannot radiate. */
  readonly filter?: boolean;
}

export interface ModeFit {
  /** The waves that are kept. */
  readonly modes: Modes;
  /** All that were fitted, with their spectrum. */
  readonly expansion: ModeExpansion;
  /** The highest degree that the box allows. */
  readonly boxDegree?: number;
  /** The share of the power, less noise, in higher degrees than that. */
  readonly beyond: number;
  /** The radius in metres that the waves above the noise ask for. */
  readonly radius: number;
  /** The expected relative error of the pattern. */
  readonly error: number;
  /** Whether the spectrum still stands above the noise at the highest degree that the scan resolves. */
  readonly aliased: boolean;
  /** Measured less fitted, for each of `readingsOf(map)`. */
  residual(): ComplexVector;
}

/** Degrees that hold less than this share of the power are of no account. */
const NEGLIGIBLE = 1e-8;
/** The sources' radius is read from the last degree above this share. */
const TELLING = 1e-3;
/** In radians of phase: how far the points may lie off their sphere. */
const ROUGHNESS = 2e-3;

/**
 * Spherical waves from the θ and φ components of E, or of H, on a regular grid over a whole sphere about the origin.
 * Undefined for any other scan.
 */
export function fitModes(map: FieldMap, { box, probe, filter }: ModeOptions = {}): ModeFit | undefined {
  const names = componentNames(map);
  if (names.join() !== "etheta,ephi" && names.join() !== "htheta,hphi") return undefined;
  const wavenumber = wavenumberAt(map.frequency);
  const count = map.points.length / 3;
  const positions = cartesianPoints(map);
  const radii = range(count).map((i) => length(vectorAt(positions, i)));
  const level = sum(radii) / count;
  if (radii.some((radius) => wavenumber * Math.abs(radius - level) > ROUGHNESS)) return undefined;
  const scale = names[0] === "htheta" ? ETA : 1;
  const [first, second] = componentsOf(map).map(([, field]) => field.map((value) => scale * value));
  const angles = range(count).map((i) => anglesOf(map, i));
  const rings = ringsOf(angles, [first, second]);
  // Past a pole the probe stands on its head, which only a symmetrical one does not notice.
  if (!rings || (rings.folded && typeof probe === "object")) return undefined;

  const meridian = Float64Array.from([...rings.thetas].flatMap((theta) => [level, theta, 0]));
  const sensors = sensorsOf(probesAt({ coordinates: "spherical", points: meridian }, names), probe);
  const expansionTo = (highest: number): ModeExpansion => {
    const parts = sensors.parts.map((part) => ({ part, rows: nearRows(wavenumber, part, highest) }));
    return expand(rings, map.frequency, highest, (m) => ({
      rows: sensors.scales.length,
      columns: 2 * (highest - lowestDegree(m) + 1),
      data: sumOver(parts, ({ part, rows }) => weighed(part, rows(m).data)),
    }));
  };
  const boxDegree = box && degreeFor(wavenumber, radiusAbout(box));
  const most = Math.min(rings.degree, degreeFor(wavenumber, 2 * level) + 20);
  const degree = Math.min(most, (boxDegree ?? most) + 2);
  let expansion = expansionTo(degree);
  if (degree < most && lastDegree(expansion, NEGLIGIBLE) >= degree - 1) expansion = expansionTo(most);

  const { power, noise, residual } = expansion;
  const last = lastDegree(expansion, NEGLIGIBLE);
  const kept = Math.min(last, (filter && boxDegree) || last);
  const over = (powers: readonly number[], from: number, to: number): number =>
    sum(powers.slice(from, to + 1)) / sum(power);
  const outside = (boxDegree ?? last) + 1;
  // What lies above the resolved degrees folds back onto them, and is taken to be as strong as the last two.
  const top = power.length - 2;
  const folded = last >= top && top > 1 ? 2 * over(power, top, last) : 0;
  return {
    modes: withTails(expansion, kept, Math.min(expansion.modes.degree, (filter && boxDegree) || most), NEGLIGIBLE),
    expansion,
    boxDegree,
    beyond: over(power, outside, last) - over(noise, outside, last),
    radius: lastDegree(expansion, TELLING) / wavenumber,
    error: Math.sqrt(over(noise, 1, kept + 2) + folded),
    aliased: folded > TELLING / 10,
    residual: () =>
      new Float64Array(4 * count).map((_, i) => {
        const [row, ring, sign] = rings.places[(i >> 1) % count];
        const column = ring + (i < 2 * count ? 0 : rings.thetas.length);
        return (sign * residual.data[2 * (row + column * residual.rows) + (i & 1)]) / scale;
      }),
  };
}
