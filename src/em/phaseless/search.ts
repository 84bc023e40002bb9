import { mean, range } from "d3-array";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import {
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
const MOMENTUM = 0.9;
const ITERATIONS = { spectral: 25, wandering: 150, settling: 40 };

/** Iterations between the fields that the sources can make and those that have the measured magnitudes. */
export interface Search {
  /** The spectral start: the field that is largest where the readings are unexpectedly large. */
  spectralStart(): ComplexVector;
  /** From each field, by relaxed averaged alternating reflections, which climb out of most local minima. */
  wander(starts: readonly ComplexVector[]): ComplexVector[];
  /** From each field downhill, by alternating projections with momentum. Gives the amplitudes that it ends at. */
  settle(starts: readonly ComplexVector[]): ComplexVector[];
}

const columnsOf = (matrix: ComplexMatrix): ComplexVector[] => range(matrix.columns).map((j) => columnAt(matrix, j));

export function searchIn({ fields, measured }: MagnitudeProblem): Search {
  // With L·Lᴴ = BᴴB + α² and Q = B·L⁻ᴴ, the regularised fit of a field z is Q·Qᴴ·z.
  const factor = factorWithNoise(gram(fields, "columns"), SEARCH_WEIGHT ** 2);
  const toAmplitudes = solveTriangular(factor, diagonalMatrix(new Float64Array(factor.rows).fill(1)), {
    adjoint: true,
  });
  const q = multiply(fields, toAmplitudes);
  const shares = (data: ComplexVector): ComplexMatrix =>
    multiply(q, { rows: q.rows, columns: data.length / 2 / q.rows, data }, { adjointA: true });
  const fitted = (data: ComplexVector): ComplexVector => multiply(q, shares(data)).data;
  return {
    spectralStart() {
      const expected = new Float64Array(q.rows);
      for (let i = 0; i < fields.data.length; i++) expected[(i >> 1) % q.rows] += fields.data[i] ** 2;
      const surprise = measured.map((size, i) => (size * size) / (expected[i] || 1));
      const usual = mean(surprise) ?? 1;
      let field = multiplyVector(
        q,
        new Float64Array(2 * q.columns).map((_, i) => Math.cos(i * i)),
      );
      for (let pass = 0; pass < ITERATIONS.spectral; pass++) {
        const stressed = field.map((part, i) => (part * surprise[i >> 1]) / (surprise[i >> 1] + usual));
        field = fitted(scaled(stressed, [1 / norm(stressed), 0]));
      }
      return field;
    },
    wander(starts) {
      const state = matrixOfColumns(starts);
      const z = state.data;
      z.set(withMagnitudes(measured, z));
      const reflected = new Float64Array(z.length);
      for (let pass = 0; pass < ITERATIONS.wandering; pass++) {
        const beta = RELAXATION.first + (RELAXATION.last - RELAXATION.first) * (pass / ITERATIONS.wandering) ** 2;
        const sized = withMagnitudes(measured, z);
        for (let i = 0; i < z.length; i++) reflected[i] = 2 * sized[i] - z[i];
        const made = fitted(reflected);
        for (let i = 0; i < z.length; i++) z[i] = beta * (made[i] + z[i] - sized[i]) + (1 - beta) * sized[i];
      }
      return columnsOf(state);
    },
    settle(starts) {
      let now = shares(withMagnitudes(measured, matrixOfColumns(starts).data));
      let before = now.data;
      for (let pass = 0; pass < ITERATIONS.settling; pass++) {
        const last = before;
        const ahead = { ...now, data: now.data.map((part, i) => part + MOMENTUM * (part - last[i])) };
        [before, now] = [now.data, shares(withMagnitudes(measured, multiply(q, ahead).data))];
      }
      return columnsOf(multiply(toAmplitudes, now));
    },
  };
}
