import { max, mean, pairs, range, sum } from "d3-array";
import { fourierMatrix } from "../../numerics/linalg/fft.js";
import { type ComplexMatrix, type ComplexVector, columnAt, matrixOfColumns } from "../../numerics/linalg/matrix.js";
import { gram, multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { conjugated, norm } from "../../numerics/linalg/vector.js";
import { factorWithNoise, solveFactored } from "../../numerics/linear-model.js";
import { gaussian, seededRandom } from "../../numerics/random.js";
import { linesOf } from "../../scan/order.js";
import type { Pattern } from "../farfield/pattern.js";
import { type Modes, powersOf, sumOrders, truncated } from "./modes.js";
import { farRows, lowestDegree, type WaveRows } from "./waves.js";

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

export interface ModeExpansion {
  readonly modes: Modes;
  /** In watts, for each degree from 0: the power found, and that which noise of the residual's size would give. */
  readonly power: readonly number[];
  readonly noise: readonly number[];
  /** The waves of one draw of such noise. */
  readonly noiseModes: Modes;
  /** The rings' values less the waves'. */
  readonly residual: ComplexMatrix;
  /** Its size over theirs. */
  readonly misfit: number;
}

/** As a share of a column's power. It only keeps a wave that no ring sees from making the system singular. */
const RIDGE = 1e-11;

/** The least-squares solutions, with a ridge in proportion to each column: their sizes span many decades. */
function solved(a: ComplexMatrix, sides: ComplexMatrix): ComplexMatrix {
  const normal = gram(a, "columns");
  const { rows, data } = normal;
  for (let i = 0; i < rows; i++) data[2 * i * (rows + 1)] *= 1 + RIDGE;
  return solveFactored(factorWithNoise(normal, Number.MIN_VALUE ** 0.5), multiply(a, sides, { adjointA: true }));
}

/**
 * The waves up to a degree that best explain some rings. `rows` is what the points at φ = 0 read. Every other point
 * reads the same times exp(−jmφ), so a Fourier transform along the rings leaves one small problem for each order.
 */
export function expand({ phis, values }: Rings, frequency: number, degree: number, rows: WaveRows): ModeExpansion {
  const most = Math.min(degree, (phis.length - 1) >> 1);
  const orders = range(-most, most + 1);
  const transform = multiply(values, fourierMatrix(phis, orders), { adjointA: true });
  const random = seededRandom(1);
  const solutions = orders.map((m, i) => {
    const [a, measured] = [rows(m), conjugated(columnAt(transform, i)).map((value) => value / phis.length)];
    // A draw of unit noise goes through the same solve, to show what noise does to each degree.
    const noise = measured.map(() => gaussian(random) / Math.sqrt(2 * phis.length));
    const both = solved(a, matrixOfColumns([measured, noise]));
    return { signal: columnAt(both, 0), noise: columnAt(both, 1), fitted: multiplyVector(a, columnAt(both, 0)) };
  });
  const [modes, noise] = (["signal", "noise"] as const).map((part) => ({
    frequency,
    degree,
    orders: solutions.map((solution) => solution[part]),
  }));
  const fitted = sumOrders(phis, matrixOfColumns(solutions.map((each) => each.fitted)));
  const residual = { ...values, data: values.data.map((value, i) => value - fitted.data[i]) };
  const spare = values.rows * values.columns - sum(modes.orders, ({ length }) => length / 2);
  const variance = norm(residual.data) ** 2 / Math.max(1, spare);
  const noiseModes = { ...noise, orders: noise.orders.map((order) => order.map((part) => part * Math.sqrt(variance))) };
  return {
    modes,
    noiseModes,
    power: powersOf(modes).map((powers) => sum(powers)),
    noise: powersOf(noiseModes).map((powers) => sum(powers)),
    residual,
    misfit: norm(residual.data) / norm(values.data),
  };
}

/** The highest degree that stands clear of the noise, and holds more than a share of the power. */
export function lastDegree({ power, noise }: ModeExpansion, share: number): number {
  const floor = share * sum(power);
  const last = power.findLastIndex((watts, n) => watts > 2 * noise[n] + floor);
  return Math.max(1, last);
}

/** Noise alone makes one wave in ten thousand this much stronger than its mean. */
const STANDS_OUT = 6;
/** In degrees: an order's spectrum dips for no longer than this, and takes as long to die away. */
const DIP = 4;

/**
 * The waves up to the degree `last`, and beyond it to `highest` those orders that still stand clear of their own noise.
 * A beam on the axis lies in the orders ±1. Its tail is lost in the noise of a whole degree, yet adds up in phase at the
 * peak, so cutting it off would lower the directivity.
 */
export function withTails(expansion: ModeExpansion, last: number, highest: number, share: number): Modes {
  const { modes, noiseModes, power } = expansion;
  const [powers, noises, floor] = [powersOf(modes), powersOf(noiseModes), share * sum(power)];
  let degree = last;
  const orders = modes.orders.map((order, i) => {
    const lowest = lowestDegree(i - (modes.orders.length - 1) / 2);
    let end = last;
    for (let n = Math.max(lowest, last + 1); n <= Math.min(highest, end + DIP); n++) {
      const noise = mean(noises.slice(Math.max(lowest, n - 2 * DIP), n + 2 * DIP), (row) => row[i]) ?? 0;
      if (powers[n][i] > STANDS_OUT * noise + floor) end = Math.min(highest, n + DIP);
    }
    degree = Math.max(degree, end);
    return order.slice().fill(0, 4 * Math.max(0, end - lowest + 1));
  });
  return truncated({ ...modes, orders }, degree);
}

/** The waves of a pattern, and the share of it that they miss. Undefined unless it fills a regular grid on the sphere. */
export function modesOfPattern(pattern: Pattern): { modes: Modes; misfit: number } | undefined {
  const angles = Array.from(pattern.theta, (theta, i) => [theta, pattern.phi[i]] as const);
  const rings = ringsOf(angles, [pattern.eTheta, pattern.ePhi]);
  if (!rings) return undefined;
  const expansion = expand(rings, pattern.frequency, rings.degree, farRows(rings.thetas, rings.degree));
  return { modes: truncated(expansion.modes, lastDegree(expansion, 1e-12)), misfit: expansion.misfit };
}
