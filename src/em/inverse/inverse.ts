import { adjointBlock, blockOf, matrixOf } from "../../numerics/linalg/block.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { asColumn, type ComplexMatrix, type ComplexVector } from "../../numerics/linalg/matrix.js";
import { norm } from "../../numerics/linalg/vector.js";
import type { SourceModel } from "../sources/model.js";
import { chooseTrial, filterFactor, lCurve, type Regularisation, type Trial } from "./regularisation.js";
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
  readonly model: SourceModel;
  /** Present when the matrix has been factored, so that a further scan or weight costs next to nothing. */
  readonly system?: SingularSystem;
  solve(readings: ComplexVector, regularisation?: Regularisation): Solution;
  /** The coefficients at a given weight: linear in the readings. */
  solveAt(readings: ComplexVector, weight: number, regularisation?: Regularisation): ComplexVector;
}

/** Data b in the singular vectors of an operator. */
export interface Projection {
  readonly values: Float64Array;
  /** Uᴴ·b */
  readonly projected: ComplexVector;
  /** V·c */
  expand(c: ComplexVector): ComplexVector;
}

export function filtered(
  { values, projected, expand }: Projection,
  weight: number,
  { solver = "tikhonov" }: Regularisation = {},
): ComplexVector {
  return expand(
    projected.map((part, i) => (part * filterFactor(solver, values[i >> 1] / values[0], weight)) / values[i >> 1]),
  );
}

export function solutionOf(projection: Projection, b: ComplexVector, regularisation: Regularisation = {}): Solution {
  const { values, projected } = projection;
  const rows = b.length / 2;
  const powers = values.map((_, i) => projected[2 * i] ** 2 + projected[2 * i + 1] ** 2);
  const curve = lCurve({ rows, values, powers, total: norm(b) ** 2 }, regularisation.solver);
  const chosen = chooseTrial(curve, rows, regularisation);
  return { coefficients: filtered(projection, chosen.weight, regularisation), chosen, curve, values };
}

function adjointOf(a: ComplexMatrix): ComplexMatrix {
  return matrixOf<ComplexMatrix>(adjointBlock(blockOf(a)));
}

/** The system of A·P⁻ᴴ, whose solutions come back as coefficients of A. */
function penalisedSystem(model: SourceModel, sensors: Sensors, penalty: ComplexMatrix): SingularSystem {
  const system = singularSystem(adjointOf(solveTriangular(penalty, adjointOf(sensorMatrix(sensors, model)))));
  return { ...system, expand: (c) => solveTriangular(penalty, system.expand(c), { adjoint: true }) };
}

/** Minimises |Ax − b|² + α²|Pᴴx|², where the lower triangular `penalty` P is the identity unless given. */
export function prepareInverse(model: SourceModel, sensors: Sensors, penalty?: ComplexMatrix): Inverse {
  const system = penalty ? penalisedSystem(model, sensors, penalty) : singularSystem(sensorMatrix(sensors, model));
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
  };
}
