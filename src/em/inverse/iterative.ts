import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { dipoleOperator } from "../operators/dipole-operator.js";
import { type KrylovSystem, krylovSystem, OPERATOR_ACCURACY } from "../operators/krylov.js";
import type { Operator } from "../operators/operator.js";
import type { SourceModel } from "../sources/model.js";
import { filtered, type Inverse, solutionOf } from "./inverse.js";
import { rowValues, type Sensors, sumOver } from "./sensors.js";

/** Work, in the nanoseconds of `OperatorPlan.cost`, after which the last few decibels of a fit are not waited for. */
const PATIENCE = 3e10;

/**
 * The inverse of a model too large to store as a matrix. Each scan is iterated for by itself, and holds the tables of
 * the fast operators only while it is.
 */
export function iterativeInverse(model: SourceModel, sensors: Sensors): Inverse {
  const { wavenumber, points } = model;
  const withSystem = <T>(b: ComplexVector, noise: number | undefined, use: (system: KrylovSystem) => T): T => {
    const parts = sensors.parts.map((probes) => dipoleOperator(wavenumber, probes, points.dipoles));
    const operator: Operator = {
      rows: sensors.scales.length,
      columns: model.unknowns,
      apply(coefficients) {
        const moments = points.moments(coefficients);
        return sumOver(parts, (part) => part.apply(moments));
      },
      applyAdjoint: (rows) => points.adjoint(sumOver(parts, (part) => part.applyAdjoint(rows))),
    };
    const system = krylovSystem(operator, b, {
      tolerance: Math.max(noise ?? 0, OPERATOR_ACCURACY),
      patience: PATIENCE / parts.reduce((sum, { cost }) => sum + 2 * cost, 0),
    });
    try {
      return use(system);
    } finally {
      for (const held of [system, ...parts]) held.release();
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
