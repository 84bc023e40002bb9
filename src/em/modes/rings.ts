import { max, pairs, range } from "d3-array";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { linesOf } from "../../scan/order.js";

/** Two components over a whole sphere, on rings of evenly spaced points. */
export interface Rings {
  readonly thetas: Float64Array;
  readonly phis: Float64Array;
  /** A column for each ring of the θ component, and then for each of the φ component. */
  readonly values: ComplexMatrix;
  /** The highest degree that the rings resolve. */
  readonly degree: number;
  /** Whether some values were given for a θ outside 0 to π. */
  readonly folded: boolean;
  /** For each given point, its row, its ring, and -1 if it was folded. */
  readonly places: readonly (readonly [row: number, ring: number, sign: number])[];
}

/** In radians: how far a point may lie from its place on the grid. */
const SLACK = 3e-5;
const TURN = 2 * Math.PI;

const wrapped = (angle: number): number => ((((angle + SLACK) % TURN) + TURN) % TURN) - SLACK;

/**
 * The rings of a field given at angles θ and φ, if those fill a regular grid over the whole sphere. A cut may run through
 * the poles, and a direction may stand twice.
 */
export function ringsOf(
  angles: readonly (readonly [theta: number, phi: number])[],
  components: readonly [ComplexVector, ComplexVector],
): Rings | undefined {
  const given = angles.map(([theta, phi], point) =>
    wrapped(theta) > Math.PI + SLACK
      ? { theta: wrapped(-theta), phi: wrapped(phi + Math.PI), sign: -1, point }
      : { theta: wrapped(theta), phi: wrapped(phi), sign: 1, point },
  );
  const folded = given.some(({ sign }) => sign < 0);
  // A cut through a pole serves two meridians, and each needs its end.
  const twins = given
    .filter(({ theta }) => folded && Math.sin(theta) < SLACK)
    .map((pole) => ({ ...pole, phi: wrapped(pole.phi + Math.PI), sign: -pole.sign }));
  const all = [...twins, ...given];
  const [down, around] = (["theta", "phi"] as const).map((name) =>
    linesOf(Float64Array.from(all.map((angles) => angles[name])), SLACK),
  );
  if (Math.max(down.width, around.width) >= SLACK) return undefined;
  const [thetas, phis] = [Float64Array.from(down.lows), Float64Array.from(around.lows)];
  const inner = thetas.filter((theta) => Math.sin(theta) > SLACK);
  const widest = max(pairs([0, ...inner, Math.PI], (a, b) => b - a)) ?? Math.PI;
  const even = phis.every((phi, i) => Math.abs(phi - phis[0] - (i * TURN) / phis.length) < SLACK);
  if (!even || phis.length < 4 || inner.length < 2 || widest > (1.05 * Math.PI) / inner.length) return undefined;
  if (thetas.length * phis.length > all.length) return undefined;
  const data = new Float64Array(4 * thetas.length * phis.length).fill(Number.NaN);
  const places = all.map(({ sign, point }, at) => {
    const [row, ring] = [around.lineOf[at], down.lineOf[at]];
    for (const i of range(4)) {
      const column = ring + (i >> 1) * thetas.length;
      data[2 * (row + column * phis.length) + (i & 1)] = sign * components[i >> 1][2 * point + (i & 1)];
    }
    return [row, ring, sign] as const;
  });
  if (data.some(Number.isNaN)) return undefined;
  return {
    thetas,
    phis,
    values: { rows: phis.length, columns: 2 * thetas.length, data },
    degree: Math.min(inner.length, Math.round(Math.PI / widest) - 1),
    folded,
    places: places.slice(twins.length),
  };
}
