import { mean, range } from "d3-array";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { hermitianEigen } from "../../numerics/linalg/eigen.js";
import {
  asColumn,
  type ComplexMatrix,
  type ComplexVector,
  columnAt,
  diagonalMatrix,
  matrixOfColumns,
} from "../../numerics/linalg/matrix.js";
import { gram, multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { norm, scaled } from "../../numerics/linalg/vector.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { type MagnitudeProblem, withMagnitudes } from "./magnitudes.js";

/** The regularisation weight of the search. A larger one draws every start to the same wrong, smooth answer. */
export const SEARCH_WEIGHT = 0.02;
/** The relaxation falls from the first figure, at which the iteration wanders, to the second, at which it settles. */
const RELAXATION = { first: 0.97, last: 0.7 };
/** A lifted start is this many fields, whose powers add. */
export const RANK = 3;
/** The share by which all but the strongest of them shrink in an iteration rises from the first figure to the second. */
const SQUEEZE = { first: 5e-4, last: 0.2 };
const MOMENTUM = 0.9;
const ITERATIONS = { spectral: 25, reflecting: 150, lifted: 150, settling: 40 };

/** Iterations between the fields that the sources can make and those that have the measured magnitudes. */
export interface Search {
  /** The spectral start: the field that is largest where the readings are unexpectedly large. */
  spectralStart(): ComplexVector;
  /** From each field, by relaxed averaged alternating reflections, which climb out of most local minima. */
  reflect(starts: readonly ComplexVector[]): ComplexVector[];
  /**
   * From each `RANK` fields to one. Several fields whose powers add have ways round the local minima of a single one, as
   * in a convex relaxation. They are gradually squeezed into one.
   */
  lift(starts: readonly ComplexVector[]): ComplexVector[];
  /** From each field downhill. Gives the amplitudes that it ends at. */
  settle(starts: readonly ComplexVector[]): ComplexVector[];
}

const columnsOf = (matrix: ComplexMatrix): ComplexVector[] => range(matrix.columns).map((j) => columnAt(matrix, j));

/** Scales each `RANK` fields in place, so that at each row their powers add up to the measured one. */
function shareMagnitudes(measured: Float64Array, { rows, data }: ComplexMatrix): ComplexVector {
  for (let first = 0; first < data.length; first += 2 * rows * RANK) {
    for (let row = 0; row < rows; row++) {
      const [from, end] = [first + 2 * row, first + 2 * rows * RANK];
      let power = 0;
      for (let at = from; at < end; at += 2 * rows) power += data[at] ** 2 + data[at + 1] ** 2;
      const scale = measured[row] / (Math.sqrt(power) || 1);
      for (let at = from; at < end; at += 2 * rows) {
        data[at] *= scale;
        data[at + 1] *= scale;
      }
    }
  }
  return data;
}

/** In each `RANK` columns, shrinks in place all but their strongest combination, which it gives. */
function squeeze({ rows, columns, data }: ComplexMatrix, share: number): ComplexVector[] {
  return range(0, columns, RANK).map((first) => {
    const group = { rows, columns: RANK, data: data.subarray(2 * rows * first, 2 * rows * (first + RANK)) };
    const mix = asColumn(columnAt(hermitianEigen(gram(group, "columns")).vectors, 0));
    const strongest = multiply(group, mix);
    const kept = multiply(strongest, mix, { adjointB: true }).data;
    for (let i = 0; i < kept.length; i++) group.data[i] += share * (kept[i] - group.data[i]);
    return strongest.data;
  });
}

export function searchIn({ fields, measured }: MagnitudeProblem): Search {
  // With L·Lᴴ = BᴴB + α² and Q = B·L⁻ᴴ, the regularised fit of a field z is Q·Qᴴ·z.
  const factor = factorWithNoise(gram(fields, "columns"), SEARCH_WEIGHT ** 2);
  const identity = diagonalMatrix(new Float64Array(factor.rows).fill(1));
  const toAmplitudes = solveTriangular(factor, identity, { adjoint: true });
  const q = multiply(fields, toAmplitudes);
  const shares = (data: ComplexVector): ComplexMatrix =>
    multiply(q, { rows: q.rows, columns: data.length / 2 / q.rows, data }, { adjointA: true });
  const fitted = (data: ComplexVector): ComplexVector => multiply(q, shares(data)).data;
  /** Alternating projections with momentum. `after` may change each iterate. */
  const project = (
    starts: readonly ComplexVector[],
    passes: number,
    sized: (made: ComplexMatrix) => ComplexVector,
    after?: (now: ComplexMatrix, progress: number) => void,
  ): ComplexMatrix => {
    let now = shares(sized(matrixOfColumns(starts)));
    let before = now.data;
    for (let pass = 0; pass < passes; pass++) {
      const last = before;
      const ahead = { ...now, data: now.data.map((part, i) => part + MOMENTUM * (part - last[i])) };
      [before, now] = [now.data, shares(sized(multiply(q, ahead)))];
      after?.(now, pass / passes);
    }
    return now;
  };
  return {
    spectralStart() {
      const expected = new Float64Array(q.rows);
      for (let i = 0; i < fields.data.length; i++) expected[(i >> 1) % q.rows] += fields.data[i] ** 2;
      const surprise = measured.map((size, i) => (size * size) / (expected[i] || 1));
      const usual = mean(surprise) ?? 1;
      const arbitrary = new Float64Array(2 * q.columns).map((_, i) => Math.cos(i * i));
      let field = multiplyVector(q, arbitrary);
      for (let pass = 0; pass < ITERATIONS.spectral; pass++) {
        const stressed = field.map((part, i) => (part * surprise[i >> 1]) / (surprise[i >> 1] + usual));
        field = fitted(scaled(stressed, [1 / norm(stressed), 0]));
      }
      return field;
    },
    reflect(starts) {
      const state = matrixOfColumns(starts);
      const z = state.data;
      z.set(withMagnitudes(measured, z));
      const reflected = new Float64Array(z.length);
      for (let pass = 0; pass < ITERATIONS.reflecting; pass++) {
        const beta = RELAXATION.first + (RELAXATION.last - RELAXATION.first) * (pass / ITERATIONS.reflecting) ** 2;
        const sized = withMagnitudes(measured, z);
        for (let i = 0; i < z.length; i++) reflected[i] = 2 * sized[i] - z[i];
        const made = fitted(reflected);
        for (let i = 0; i < z.length; i++) z[i] = beta * (made[i] + z[i] - sized[i]) + (1 - beta) * sized[i];
      }
      return columnsOf(state);
    },
    lift(starts) {
      let strongest: ComplexVector[] = [];
      const squeezeRanks = (now: ComplexMatrix, progress: number): void => {
        strongest = squeeze(now, SQUEEZE.first * (SQUEEZE.last / SQUEEZE.first) ** progress);
      };
      project(starts, ITERATIONS.lifted, (made) => shareMagnitudes(measured, made), squeezeRanks);
      return columnsOf(multiply(q, matrixOfColumns(strongest)));
    },
    settle(starts) {
      const settled = project(starts, ITERATIONS.settling, ({ data }) => withMagnitudes(measured, data));
      return columnsOf(multiply(toAmplitudes, settled));
    },
  };
}
