import { solveTriangular } from "../linalg/cholesky.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../linalg/matrix.js";
import { norm } from "../linalg/vector.js";
import type { SourceModel } from "../sources/model.js";
import { chooseTrial, filterFactor, lCurve, type Regularisation, type Trial } from "./regularisation.js";
import { rowValues, type Sensors, sensorMatrix } from "./sensors.js";
import { type SingularSystem, singularSystem } from "./singular-system.js";

export interface Solution {
  readonly coefficients: ComplexVector;
  readonly chosen: Trial;
  readonly curve: readonly Trial[];
}

/** A model and a set of probes, factored once for every weight and every scan on those probes. */
export interface Inverse {
  readonly model: SourceModel;
  readonly system: SingularSystem;
  solve(readings: ComplexVector, regularisation?: Regularisation): Solution;
  /** The coefficients at a given weight: linear in the readings. */
  solveAt(readings: ComplexVector, weight: number, regularisation?: Regularisation): ComplexVector;
}

function adjointOf({ rows, columns, data }: ComplexMatrix): ComplexMatrix {
  const result = complexMatrix(columns, rows);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      result.data[2 * (j + i * columns)] = data[2 * (i + j * rows)];
      result.data[2 * (j + i * columns) + 1] = -data[2 * (i + j * rows) + 1];
    }
  }
  return result;
}

/** The system of A·P⁻ᴴ, whose solutions come back as coefficients of A. */
function penalisedSystem(a: ComplexMatrix, penalty: ComplexMatrix): SingularSystem {
  const system = singularSystem(adjointOf(solveTriangular(penalty, adjointOf(a))));
  const expand = (c: ComplexVector): ComplexVector =>
    solveTriangular(penalty, { rows: a.columns, columns: 1, data: system.expand(c) }, { adjoint: true }).data;
  return { ...system, expand };
}

/** Minimises |Ax − b|² + α²|Pᴴx|², where the lower triangular `penalty` P is the identity unless given. */
export function prepareInverse(model: SourceModel, sensors: Sensors, penalty?: ComplexMatrix): Inverse {
  const matrix = sensorMatrix(sensors, model);
  const system = penalty ? penalisedSystem(matrix, penalty) : singularSystem(matrix);
  const { values } = system;
  const rows = sensors.scales.length;
  const filtered = (projected: ComplexVector, weight: number, { solver = "tikhonov" }: Regularisation): ComplexVector =>
    system.expand(
      projected.map((part, i) => (part * filterFactor(solver, values[i >> 1] / values[0], weight)) / values[i >> 1]),
    );
  return {
    model,
    system,
    solve(readings, regularisation = {}) {
      const b = rowValues(sensors, readings);
      const projected = system.project(b);
      const powers = values.map((_, i) => projected[2 * i] ** 2 + projected[2 * i + 1] ** 2);
      const curve = lCurve({ rows, values, powers, total: norm(b) ** 2 }, regularisation.solver);
      const chosen = chooseTrial(curve, rows, regularisation);
      return { coefficients: filtered(projected, chosen.weight, regularisation), chosen, curve };
    },
    solveAt: (readings, weight, regularisation = {}) =>
      filtered(system.project(rowValues(sensors, readings)), weight, regularisation),
  };
}
