import { sum } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { sliceOf } from "../../scan/dipoles.js";
import { dipoleOperator } from "../operators/dipole-operator.js";
import { type KrylovOptions, type KrylovSystem, krylovSystem, OPERATOR_ACCURACY } from "../operators/krylov.js";
import type { Operator } from "../operators/operator.js";
import type { EquivalentSources } from "../sources/model.js";
import { filtered, type Inverse, solutionOf } from "./inverse.js";
import { rowValues, type Sensors, sumOver, weighed } from "./sensors.js";

/** Work, in the nanoseconds of `OperatorPlan.cost`, after which the last few decibels of a fit are not waited for. */
const PATIENCE = 3e10;

/**
 * The inverse of a model too large to store as a matrix. Each scan is iterated for by itself, and holds the tables of
 * the fast operators only while it is.
 */
export function iterativeInverse(model: EquivalentSources, sensors: Sensors, limits: KrylovOptions = {}): Inverse {
  const { wavenumber, points } = model;
  const withSystem = <T>(b: ComplexVector, noise: number | undefined, use: (system: KrylovSystem) => T): T => {
    const pieces = sensors.parts.flatMap((part) =>
      sensors.runs.map(([first, end]) => ({
        part,
        first,
        end,
        operator: dipoleOperator(wavenumber, sliceOf(part, first, end), points.dipoles),
      })),
    );
    const operator: Operator = {
      rows: sensors.scales.length,
      columns: model.unknowns,
      apply(coefficients) {
        const moments = points.moments(coefficients);
        return sumOver(pieces, ({ part, first, operator: own }) => {
          const rows = new Float64Array(b.length);
          rows.set(weighed(part, own.apply(moments)), 2 * first);
          return rows;
        });
      },
      applyAdjoint: (rows) =>
        points.adjoint(
          sumOver(pieces, ({ part: { weight: [re, im] = [1, 0] }, first, end, operator: own }) =>
            own.applyAdjoint(scaled(rows.subarray(2 * first, 2 * end), [re, -im])),
          ),
        ),
    };
    const system = krylovSystem(operator, b, {
      ...limits,
      tolerance: Math.max(noise ?? 0, OPERATOR_ACCURACY),
      patience: PATIENCE / sum(pieces, (piece) => 2 * piece.operator.cost),
    });
    try {
      return use(system);
    } finally {
      system.release();
      for (const piece of pieces) piece.operator.release();
    }
  };
  return {
    model,
    solve(readings, regularisation) {
      const b = rowValues(sensors, readings);
      return withSystem(b, regularisation?.noise, (system) => ({
        ...solutionOf(system, b, regularisation),
        converged: system.converged,
      }));
    },
    solveAt: (readings, weight, regularisation) =>
      withSystem(rowValues(sensors, readings), regularisation?.noise, (system) =>
        filtered(system, weight, regularisation),
      ),
  };
}
