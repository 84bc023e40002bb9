import { maxIndex, minIndex, range, sort } from "d3-array";
import { wavenumberAt } from "../../numerics/constants.js";
import { addScaled } from "../../numerics/linalg/entrywise.js";
import {
  type ComplexMatrix,
  type ComplexVector,
  columnAt,
  matrixOfColumns,
  type RealMatrix,
} from "../../numerics/linalg/matrix.js";
import { gram, multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { joined, magnitudes, norm, scaled } from "../../numerics/linalg/vector.js";
import {
  factorWithNoise,
  type RidgeFit,
  ridgeFit,
  solveFactored,
  standardErrors,
} from "../../numerics/linear-model.js";
import { seededRandom, shuffled } from "../../numerics/random.js";
import { byAxis, dot, length, plus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { type Angles, alongAxis, directionAt } from "../../scan/coordinates.js";
import { ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import type { Pattern } from "../farfield/pattern.js";
import { patternOn } from "../farfield/radiation.js";
import { BORESIGHT, normalised, type Probe, responseOf } from "./probe.js";

/** With fewer half-planes of φ than this, a pattern says too little of what lies between them. */
const FEWEST_MERIDIANS = 6;
const SAME_ANGLE = 1e-6;

/**
 * A whole pattern from the cuts at φ = 0 and 90° of one that has few others: F(φ) = F(0)·cos φ + F(90°)·sin φ. That is
 * exact for a round probe, and close for a small one. Undefined for a pattern that does not need it or lacks those cuts.
 */
export function fromPrincipalPlanes({ frequency, theta, phi, eTheta, ePhi }: Pattern): Pattern | undefined {
  if (new Set(phi).size >= FEWEST_MERIDIANS) return undefined;
  const [first, second] = [0, Math.PI / 2].map(
    (cut) => new Map(range(phi.length).flatMap((i) => (Math.abs(phi[i] - cut) < SAME_ANGLE ? [[theta[i], i]] : []))),
  );
  const thetas = Float64Array.from([...first.keys()].filter((angle) => second.has(angle)));
  if (thetas.length === 0) return undefined;
  const phis = Float64Array.from(range(24), (i) => (i * Math.PI) / 12);
  const spread = (field: Float64Array): Float64Array =>
    new Float64Array(2 * thetas.length * phis.length).map((_, at) => {
      const [angle, around] = [thetas[Math.floor(at / 2 / phis.length)], phis[(at >> 1) % phis.length]];
      const [a, b] = [first, second].map((cut) => field[2 * (cut.get(angle) ?? 0) + (at & 1)]);
      return a * Math.cos(around) + b * Math.sin(around);
    });
  return patternOn({ thetas, phis }, frequency, { eTheta: spread(eTheta), ePhi: spread(ePhi) });
}

/** Each site multiplies the work of a fit, so the search ends at this many, or at this misfit. */
const MOST_SITES = 12;
const CLOSE_ENOUGH = 1e-3;
const WORST_MISFIT = 0.3;
const DIRECTIONS = { ahead: 240, behind: 60 };
/** The device lies ahead of the probe, so the back of the pattern only steadies the fit. */
const WEIGHT_BEHIND = 0.03;
/** Keeps neighbouring sites from taking large moments that cancel. */
const RIDGE = 1e-7;
/** In wavelengths, about the pattern's origin: where a new site is sought. */
const SEARCH = range(-2, 2.01, 1 / 3);
const MOVES = 25;

/** The sampled pattern: two weighted rows for each direction. */
interface Target {
  readonly wavenumber: number;
  readonly directions: readonly Angles[];
  readonly outs: readonly Vector3[];
  readonly weights: readonly number[];
  readonly values: ComplexVector;
  /** The rows of six dipoles at the origin. */
  readonly six: ComplexMatrix;
}

/** `x` holds six moments for each site: electric along x, y and z, and then magnetic. */
interface SiteFit extends RidgeFit {
  readonly sites: readonly Vector3[];
  readonly matrix: ComplexMatrix;
}

function rowsOf({ wavenumber, directions, weights }: Omit<Target, "six">, probe: Probe): ComplexMatrix {
  return matrixOfColumns(
    probe.map((dipole) => responseOf([dipole], wavenumber, directions).map((value, i) => value * weights[i >> 2])),
  );
}

function targetOf({ frequency, theta, phi, eTheta, ePhi }: Pattern): Target {
  const random = seededRandom(1);
  // A grid crowds its directions at the poles, so each is drawn in proportion to its area.
  const order = sort(shuffled(range(theta.length), random), (i) => random() / (Math.sin(theta[i]) + 0.1));
  const ahead = order.filter((i) => theta[i] <= Math.PI / 2).slice(0, DIRECTIONS.ahead);
  const picked = [...ahead, ...order.filter((i) => theta[i] > Math.PI / 2).slice(0, DIRECTIONS.behind)];
  const weights = picked.map((_, n) => (n < ahead.length ? 1 : WEIGHT_BEHIND));
  const values = Float64Array.from(
    picked.flatMap((i, n) => [eTheta, ePhi].flatMap((field) => [0, 1].map((part) => weights[n] * field[2 * i + part]))),
  );
  const meridians = new Set(ahead.filter((i) => theta[i] > 0).map((i) => phi[i]));
  if (ahead.length < 24 || meridians.size < 4 || !(norm(values) > 0)) {
    throw new InputError(
      "the probe's pattern holds too little of the field ahead of it",
      "Export the complex pattern for theta from 0 to 90° at least, in the E and H planes or on a full grid.",
    );
  }
  const directions = picked.map((i) => ({ theta: theta[i], phi: phi[i] }));
  const target = {
    wavenumber: wavenumberAt(frequency),
    directions,
    outs: directions.map((angles) => directionAt(angles.theta, angles.phi)),
    weights,
    values: scaled(values, [1 / norm(values), 0]),
  };
  const six = [ELECTRIC, MAGNETIC].flatMap(
    (kind): Probe => range(3).map((axis) => ({ offset: [0, 0, 0], direction: alongAxis(axis), kind, weight: [1, 0] })),
  );
  return { ...target, six: rowsOf(target, six) };
}

/** Columns of rows, each times exp(+jk·r̂·offset): the pattern of the same dipoles, moved. */
function moved({ wavenumber, outs }: Target, columns: ComplexVector, offset: Vector3): ComplexVector {
  const result = new Float64Array(columns.length);
  outs.forEach((out, i) => {
    const [cos, sin] = [Math.cos(wavenumber * dot(out, offset)), Math.sin(wavenumber * dot(out, offset))];
    for (let first = 4 * i; first < columns.length; first += 4 * outs.length) {
      for (let at = first; at < first + 4; at += 2) {
        result[at] = columns[at] * cos - columns[at + 1] * sin;
        result[at + 1] = columns[at] * sin + columns[at + 1] * cos;
      }
    }
  });
  return result;
}

function fitAt(target: Target, sites: readonly Vector3[]): SiteFit {
  const { six, values } = target;
  const data = joined(sites.map((site) => moved(target, six.data, site)));
  const matrix = { rows: six.rows, columns: 6 * sites.length, data };
  return { sites, matrix, ...ridgeFit(matrix, values, RIDGE) };
}

/** The residual's derivatives by the sites' coordinates, less what a change of the moments takes up. */
function jacobianOf({ wavenumber, outs }: Target, { sites, matrix, factor, x: moments }: SiteFit): RealMatrix {
  const size = 12 * matrix.rows;
  const slopes = matrixOfColumns(
    sites.flatMap((_, site) => {
      const own = { ...matrix, columns: 6, data: matrix.data.subarray(size * site, size * (site + 1)) };
      const field = scaled(multiplyVector(own, moments.subarray(12 * site, 12 * site + 12)), [0, wavenumber]);
      return range(3).map((axis) => field.map((value, i) => value * outs[i >> 2][axis]));
    }),
  );
  const { data } = multiply(matrix, solveFactored(factor, multiply(matrix, slopes, { adjointA: true })));
  return { rows: 2 * slopes.rows, columns: slopes.columns, values: addScaled(slopes.data, -1, data) };
}

/** Levenberg and Marquardt's method for the sites' places, with the moments solved for at each trial. */
function optimised(target: Target, start: SiteFit): SiteFit {
  let [fit, damping] = [start, 1e-3];
  for (let move = 0; move < MOVES && damping < 1e2; move++) {
    const slopes = jacobianOf(target, fit);
    const gradient = multiply(slopes, { rows: slopes.rows, columns: 1, values: fit.residual }, { adjointA: true });
    const factor = factorWithNoise(gram(slopes, "columns"), damping * target.wavenumber ** 2);
    const { values: steps } = solveFactored(factor, gradient);
    const sites = fit.sites.map((site, i) => plus(site, vectorAt(steps, i)));
    const next = fitAt(target, sites);
    const ratio = norm(next.residual) / norm(fit.residual);
    if (ratio < 1) fit = next;
    if (ratio < 1 && ratio > 0.99 && damping < 1e-5) break;
    damping = Math.max(1e-12, damping * (ratio < 1 ? 0.1 : 10));
  }
  return fit;
}

/** Finds the place at which one more site would explain most of a residual. */
function siteFinder(target: Target): (residual: ComplexVector) => Vector3 {
  const wavelength = (2 * Math.PI) / target.wavenumber;
  const places = SEARCH.flatMap((x) =>
    SEARCH.flatMap((y) => SEARCH.map((z): Vector3 => [x * wavelength, y * wavelength, z * wavelength])),
  );
  const ones = target.values.map((_, i) => 1 - (i & 1));
  const shifts = matrixOfColumns(places.map((place) => moved(target, ones, place)));
  return (residual) => {
    const weighed = range(6).map((j) => {
      const column = columnAt(target.six, j);
      return residual.map((value, i) => value * column[i & ~1]);
    });
    const scores = multiply(matrixOfColumns(weighed), shifts, { adjointA: true });
    return places[maxIndex(places, (_, j) => norm(columnAt(scores, j)))];
  };
}

/** Each complex moment as the two axes of its ellipse, of which a linear one needs only the first. */
function dipolesOf({ sites, x: moments }: SiteFit): Probe {
  const axes = sites.flatMap((offset, site) =>
    [ELECTRIC, MAGNETIC].flatMap((kind) => {
      const moment = moments.subarray(12 * site + 6 * kind, 12 * site + 6 * kind + 6);
      const [re, im] = [0, 1].map((part) => byAxis((axis) => moment[2 * axis + part]));
      const phase = Math.atan2(2 * dot(re, im), dot(re, re) - dot(im, im)) / 2;
      const turned = scaled(moment, [Math.cos(phase), -Math.sin(phase)]);
      return [0, 1].map((part) => ({ offset, kind, axis: byAxis((along) => turned[2 * along + part]) }));
    }),
  );
  return axes
    .filter(({ axis }) => length(axis) > 0)
    .map(({ offset, kind, axis }) => ({ offset, kind, direction: unit(axis), weight: [1, 0] }));
}

/** Backward elimination: refits the dipoles, and drops the least significant for as long as the misfit hardly grows. */
function pruned(target: Target, all: Probe): { probe: Probe; misfit: number } {
  const rows = rowsOf(target, all);
  const fitOf = (columns: readonly number[]): RidgeFit =>
    ridgeFit(matrixOfColumns(columns.map((j) => columnAt(rows, j))), target.values, RIDGE);
  let kept = range(all.length);
  let fit = fitOf(kept);
  const allowed = Math.hypot(1.1 * norm(fit.residual), CLOSE_ENOUGH);
  while (kept.length > 1) {
    const errors = standardErrors(fit.factor);
    const weakest = minIndex(magnitudes(fit.x), (size, j) => size / errors[j]);
    const fewer = kept.toSpliced(weakest, 1);
    const next = fitOf(fewer);
    if (norm(next.residual) > allowed) break;
    [kept, fit] = [fewer, next];
  }
  const probe: Probe = kept.map((j, i) => ({ ...all[j], weight: [fit.x[2 * i], fit.x[2 * i + 1]] }));
  return { probe, misfit: norm(fit.residual) };
}

/**
 * A few dipoles that radiate a probe's pattern, and the relative misfit that they leave. Sites are added one at a time,
 * and all of them move to their best places after each.
 */
export function fitProbe(pattern: Pattern): { probe: Probe; misfit: number } {
  const target = targetOf(pattern);
  const nextSite = siteFinder(target);
  const fits = [optimised(target, fitAt(target, [nextSite(target.values)]))];
  const misfitOf = (back: number): number => norm(fits.at(-back)?.residual ?? Float64Array.of(1));
  // Three sites that gain next to nothing are fitting the pattern's noise.
  const stalled = (): boolean => fits.length > 3 && misfitOf(1) > 0.85 * misfitOf(4);
  while (fits.length < MOST_SITES && misfitOf(1) > CLOSE_ENOUGH && !stalled()) {
    const { sites, residual } = fits[fits.length - 1];
    fits.push(optimised(target, fitAt(target, [...sites, nextSite(residual)])));
  }
  const { probe, misfit } = pruned(target, dipolesOf(fits[fits.length - (stalled() ? 4 : 1)]));
  if (misfit > WORST_MISFIT) {
    throw new InputError(
      `a few dipoles cannot radiate the probe's pattern, and miss ${Math.round(100 * misfit)} % of it`,
      "A probe may be about two wavelengths wide, and its phase must refer to a point near its opening.",
    );
  }
  const typical = 1 / Math.sqrt(target.directions.length);
  if (norm(responseOf(probe, target.wavenumber, [BORESIGHT])) < 0.3 * typical) {
    throw new InputError(
      "the probe's pattern has next to no field along +z",
      "Turn it so that its boresight lies along +z and its polarisation along x.",
    );
  }
  return { probe: normalised(probe, target.wavenumber), misfit };
}
