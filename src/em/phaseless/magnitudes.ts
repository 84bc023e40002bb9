import { range, sum } from "d3-array";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import {
  type ComplexMatrix,
  type ComplexVector,
  columnAt,
  pickRows,
  type RealMatrix,
  realMatrix,
} from "../../numerics/linalg/matrix.js";
import { gram, multiplyVector } from "../../numerics/linalg/product.js";
import { correlation, innerProduct, magnitudes, norm, scaled } from "../../numerics/linalg/vector.js";
import { diagonalOf, factorWithNoise, solveFactored } from "../../numerics/linear-model.js";
import { gaussian, type Random, seededRandom } from "../../numerics/random.js";

/** The problem |B·c| = y, for r amplitudes c that are all equally likely. Its cost is ‖|Bc| − y‖² + weight²·‖c‖². */
export interface MagnitudeProblem {
  /** B, m×r. Its columns are nearly orthogonal. */
  readonly fields: ComplexMatrix;
  /** r: their lengths, descending from 1. */
  readonly strengths: Float64Array;
  /** y */
  readonly measured: Float64Array;
}

/** The problem in the columns that are stronger than `least`. */
export function strongerThan({ fields, strengths, measured }: MagnitudeProblem, least: number): MagnitudeProblem {
  const kept = strengths.filter((strength) => strength > least);
  const data = fields.data.subarray(0, 2 * fields.rows * kept.length);
  return { fields: { rows: fields.rows, columns: kept.length, data }, strengths: kept, measured };
}

/**
 * The problem in about `count` of its rows. Each is drawn by its leverage, since a few readings close to the device may
 * hold all its fine detail, and is scaled to stand for those left out.
 */
export function sampled(
  problem: MagnitudeProblem,
  count: number,
  random: Random,
): { part: MagnitudeProblem; rows: Int32Array } {
  const { fields: all, strengths, measured } = problem;
  const leverage = new Float64Array(all.rows);
  for (let j = 0; j < all.columns; j++)
    columnAt(all, j).forEach((part, i) => {
      leverage[i >> 1] += (part / strengths[j]) ** 2;
    });
  let chances = leverage.map((value) => value + all.columns / all.rows / 4);
  for (let pass = 0; pass < 10; pass++) {
    const scale = count / sum(chances);
    chances = chances.map((chance) => Math.min(1, chance * scale));
  }
  const rows = Int32Array.from(chances.keys()).filter((row) => random() < chances[row]);
  const scales = Float64Array.from(rows, (row) => 1 / Math.sqrt(chances[row]));
  const fields = pickRows(all, rows);
  for (let i = 0; i < fields.data.length; i++) fields.data[i] *= scales[(i >> 1) % rows.length];
  return { part: { fields, strengths, measured: scales.map((scale, i) => scale * measured[rows[i]]) }, rows };
}

/** Amplitudes cut or padded to a problem's columns. */
export function resized({ strengths }: MagnitudeProblem, amplitudes: ComplexVector): ComplexVector {
  return new Float64Array(2 * strengths.length).map((_, i) => amplitudes[i] ?? 0);
}

export function fieldOf(problem: MagnitudeProblem, amplitudes: ComplexVector): ComplexVector {
  return multiplyVector(problem.fields, resized(problem, amplitudes));
}

/** ‖|z| − y‖² */
export function misfitOf({ measured }: MagnitudeProblem, field: ComplexVector): number {
  return sum(magnitudes(field), (size, i) => (size - measured[i]) ** 2);
}

export function costOf(problem: MagnitudeProblem, amplitudes: ComplexVector, weight: number): number {
  return misfitOf(problem, fieldOf(problem, amplitudes)) + (weight * norm(amplitudes)) ** 2;
}

/** The phases of some fields, end to end, with the measured magnitudes. The powers of each `rank` fields add up to those. */
export function withMagnitudes(measured: Float64Array, fields: ComplexVector, rank = 1): ComplexVector {
  const [result, length] = [new Float64Array(fields.length), 2 * measured.length];
  for (let first = 0; first < fields.length; first += rank * length) {
    const end = first + rank * length;
    for (let row = 0; row < measured.length; row++) {
      let power = 0;
      for (let at = first + 2 * row; at < end; at += length) power += fields[at] ** 2 + fields[at + 1] ** 2;
      const scale = measured[row] / (Math.sqrt(power) || 1);
      for (let at = first + 2 * row; at < end; at += length) {
        result[at] = scale * fields[at];
        result[at + 1] = scale * fields[at + 1];
      }
    }
  }
  return result;
}

/** The relative difference between two fields, with one complex constant fitted. */
export function distanceBetween(a: ComplexVector, b: ComplexVector): number {
  return Math.sqrt(Math.max(0, 1 - correlation(a, b) ** 2));
}

/** A minimum of the cost. */
export interface Minimum {
  readonly amplitudes: ComplexVector;
  readonly weight: number;
  /** The log marginal likelihood by Laplace's method, at the best common scale, less a constant. */
  readonly evidence: number;
  /** Amplitudes that are each as likely as the error that noise leaves, apart from the overall phase. */
  errors(count: number): ComplexVector[];
}

/** Columns weaker than this share of the weight are left at zero. */
const RELEVANT = 0.3;
/** Steps end when one lowers the cost by less than this share. */
const SETTLED = 3e-3;
/** The weight falls by at most this factor in a step, so that the weak columns come in gradually. */
const FASTEST_FALL = 2.5;
/** A row whose fitted magnitude is too large by this share of itself also resists a change of phase. */
const TOO_LARGE = 0.4;

/**
 * Gauss and Newton's Hessian in the real and imaginary parts of c. A magnitude changes with the part of B·δc that is in
 * phase with the field. Near a null the other part counts too, by the cost's own curvature 1 − y/|z|.
 */
function hessianAt({ fields, measured }: MagnitudeProblem, field: ComplexVector): RealMatrix {
  const sizes = magnitudes(field);
  const units = withMagnitudes(Float64Array.of(1), field);
  const curved = range(sizes.length).filter((row) => 1 - measured[row] / sizes[row] > TOO_LARGE);
  const rows = Int32Array.from([...sizes.keys(), ...curved]);
  const turns = new Float64Array(2 * rows.length);
  turns.set(units);
  curved.forEach((row, i) => {
    const turn = scaled(units.subarray(2 * row, 2 * row + 2), [0, Math.sqrt(1 - measured[row] / sizes[row])]);
    turns.set(turn, units.length + 2 * i);
  });
  const jacobian = realMatrix(rows.length, 2 * fields.columns);
  const [{ values }, { data }] = [jacobian, fields];
  for (let j = 0; j < fields.columns; j++) {
    for (let i = 0, to = 2 * j * rows.length; i < rows.length; i++, to++) {
      const from = 2 * (rows[i] + j * fields.rows);
      values[to] = turns[2 * i] * data[from] + turns[2 * i + 1] * data[from + 1];
      values[to + rows.length] = turns[2 * i + 1] * data[from] - turns[2 * i] * data[from + 1];
    }
  }
  return gram(jacobian, "columns");
}

/** MacKay's weight: the noise's variance over the amplitudes', each from the parameters that the data determine. */
function likelyWeight(problem: MagnitudeProblem, amplitudes: ComplexVector, weight: number): number {
  // A magnitude sees half of each column's power.
  const freedom = sum(problem.strengths, (strength) => (2 * strength ** 2) / (strength ** 2 + 2 * weight ** 2));
  const spare = Math.max(problem.measured.length - freedom, problem.measured.length / 10);
  return Math.sqrt(((misfitOf(problem, fieldOf(problem, amplitudes)) / spare) * freedom) / norm(amplitudes) ** 2);
}

/**
 * Levenberg and Marquardt's method from a start, for at most so many steps. The weight follows the data from the one
 * given, and stays above `least`.
 */
export function descend(
  whole: MagnitudeProblem,
  start: Pick<Minimum, "amplitudes" | "weight">,
  steps: number,
  least: number,
): Minimum {
  let { amplitudes, weight } = start;
  let damping = weight ** 2;
  for (let step = 1; ; step++) {
    const problem = strongerThan(whole, Math.min(0.5, RELEVANT * weight));
    amplitudes = resized(problem, amplitudes);
    const field = fieldOf(problem, amplitudes);
    const hessian = hessianAt(problem, field);
    const factorAt = (extra: number): RealMatrix =>
      factorWithNoise({ ...hessian, values: hessian.values.slice() }, weight ** 2 + extra);
    const pull = withMagnitudes(problem.measured, field).map((part, i) => part - field[i]);
    const downhill = multiplyVector(problem.fields, pull, { adjoint: true }).map(
      (part, i) => part - weight ** 2 * amplitudes[i],
    );
    const before = costOf(problem, amplitudes, weight);
    let cost = before;
    for (; cost === before && damping < 1; damping *= 8) {
      const { values } = solveFactored(factorAt(damping), { rows: downhill.length, columns: 1, values: downhill });
      const next = amplitudes.map((part, i) => part + values[i]);
      const trial = costOf(problem, next, weight);
      if (trial < before) [amplitudes, cost, damping] = [next, trial, Math.max(damping / 64, weight ** 2 / 1e3)];
    }
    const wanted = Math.min(1, Math.max(least, weight / FASTEST_FALL, likelyWeight(problem, amplitudes, weight)));
    const settled = cost > (1 - SETTLED) * before && Math.abs(Math.log(wanted / weight)) < 0.2;
    if (settled || step >= steps || damping >= 1) return minimumAt(problem, amplitudes, weight, factorAt(0));
    weight = wanted;
  }
}

function minimumAt(problem: MagnitudeProblem, amplitudes: ComplexVector, weight: number, factor: RealMatrix): Minimum {
  const [rows, cost] = [problem.measured.length, costOf(problem, amplitudes, weight)];
  return {
    amplitudes,
    weight,
    evidence: (-rows / 2) * Math.log(cost) - sum(diagonalOf(factor), (pivot) => Math.log(pivot / weight)),
    errors(count) {
      const [random, size, field] = [seededRandom(1), amplitudes.length, fieldOf(problem, amplitudes)];
      const noise = new Float64Array(size * count).map(() => Math.sqrt(cost / rows) * gaussian(random));
      const { values } = solveTriangular(factor, { rows: size, columns: count, values: noise }, { adjoint: true });
      return range(count).map((j) => {
        const draw = values.subarray(size * j, size * (j + 1));
        const turn = scaled(amplitudes, [0, innerProduct(field, fieldOf(problem, draw))[1] / norm(field) ** 2]);
        return draw.map((part, i) => part - turn[i]);
      });
    },
  };
}
