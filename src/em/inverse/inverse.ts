import { adjointOf } from "../../numerics/linalg/block.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { addScaled } from "../../numerics/linalg/entrywise.js";
import { asColumn, type ComplexMatrix, type ComplexVector } from "../../numerics/linalg/matrix.js";
import { multiply } from "../../numerics/linalg/product.js";
import { norm } from "../../numerics/linalg/vector.js";
import { gaussianMatrix } from "../../numerics/linear-model.js";
import { seededRandom } from "../../numerics/random.js";
import { powerOf } from "../farfield/power-grid.js";
import type { EquivalentSources } from "../sources/model.js";
import { chooseTrial, filterFactor, lCurve, mostLikely, type Regularisation, type Trial } from "./regularisation.js";
import { rowValues, type Sensors, sensorMatrix } from "./sensors.js";
import { type SingularSystem, singularSystem } from "./singular-system.js";

export interface Solution {
  readonly coefficients: ComplexVector;
  readonly chosen: Trial;
  readonly curve: readonly Trial[];
  /** The singular values that were resolved, descending. */
  readonly values: Float64Array;
  /** False if an iterative solver stopped at its limit. */
  readonly converged?: boolean;
}

/** A model and a set of probes, ready for any scan on those probes. */
export interface Inverse {
  readonly model: EquivalentSources;
  /** Present when the matrix has been factored, so that a further scan or weight costs next to nothing. */
  readonly system?: SingularSystem;
  solve(readings: ComplexVector, regularisation?: Regularisation): Solution;
  /** The coefficients at a given weight: linear in the readings. */
  solveAt(readings: ComplexVector, weight: number, regularisation?: Regularisation): ComplexVector;
  /** Of a factored matrix: columns of coefficients, each as likely as the error of a solution for these readings. */
  errors?(readings: ComplexVector, solution: Solution, regularisation?: Regularisation): ComplexMatrix;
}

/** Data b in the singular vectors of an operator. */
export interface Projection {
  readonly values: Float64Array;
  /** Uᴴ·b */
  readonly projected: ComplexVector;
  /** V·c */
  expand(c: ComplexVector): ComplexVector;
}

/** Draws of a solution's error. Their mean power is then known to about 1 dB. */
export const DRAWS = 8;

/** From a singular component of the data to that of the solution. */
function gainAt(values: Float64Array, i: number, weight: number, { solver = "tikhonov" }: Regularisation = {}): number {
  return filterFactor(solver, values[i] / values[0], weight) / values[i];
}

export function filtered(
  { values, projected, expand }: Projection,
  weight: number,
  regularisation?: Regularisation,
): ComplexVector {
  return expand(projected.map((part, i) => part * gainAt(values, i >> 1, weight, regularisation)));
}

export function solutionOf(projection: Projection, b: ComplexVector, regularisation: Regularisation = {}): Solution {
  const { values, projected } = projection;
  const rows = b.length / 2;
  const curve = lCurve({ rows, values, powers: powerOf(projected), total: norm(b) ** 2 }, regularisation.solver);
  const chosen = chooseTrial(curve, rows, regularisation);
  return { coefficients: filtered(projection, chosen.weight, regularisation), chosen, curve, values };
}

/** Minimises |Ax − b|² + α²|Pᴴx|², where the lower triangular `penalty` P is the identity unless given. */
export function prepareInverse(model: EquivalentSources, sensors: Sensors, penalty?: ComplexMatrix): Inverse {
  // The system is that of A·P⁻ᴴ, whose unknowns are all equally likely.
  const matrix = sensorMatrix(sensors, model);
  const whitened = penalty ? adjointOf(solveTriangular(penalty, adjointOf(matrix))) : matrix;
  const restored = (x: ComplexMatrix): ComplexMatrix => (penalty ? solveTriangular(penalty, x, { adjoint: true }) : x);
  const own = singularSystem(whitened);
  const system: SingularSystem = { ...own, expand: (c) => restored(own.expand(c)) };
  const projectionOf = (b: ComplexVector): Projection => ({
    values: system.values,
    projected: system.project(asColumn(b)).data,
    expand: (c) => system.expand(asColumn(c)).data,
  });
  return {
    model,
    system,
    solve(readings, regularisation) {
      const b = rowValues(sensors, readings);
      return solutionOf(projectionOf(b), b, regularisation);
    },
    solveAt: (readings, weight, regularisation) =>
      filtered(projectionOf(rowValues(sensors, readings)), weight, regularisation),
    errors(readings, { curve, chosen }, regularisation) {
      // Sources and noise are drawn as the scan makes likeliest, and go through the same fit.
      const likeliest = mostLikely(curve);
      // A fit with few readings to spare has not been tested by them, and its prior has been bent to suit them.
      const doubt = 1 + 2 * (likeliest.freedom / whitened.rows) ** 4;
      const noise = (doubt * likeliest.noise * norm(rowValues(sensors, readings))) / Math.sqrt(whitened.rows);
      const random = seededRandom(1);
      const sources = gaussianMatrix(whitened.columns, DRAWS, noise / (likeliest.weight * own.values[0]), random);
      const scans = gaussianMatrix(whitened.rows, DRAWS, noise, random);
      addScaled(scans.data, 1, multiply(whitened, sources).data);
      const projected = own.project(scans);
      const data = projected.data.map(
        (part, i) => part * gainAt(own.values, (i >> 1) % projected.rows, chosen.weight, regularisation),
      );
      const fitted = own.expand({ ...projected, data });
      return restored({ ...sources, data: sources.data.map((value, i) => value - fitted.data[i]) });
    },
  };
}
