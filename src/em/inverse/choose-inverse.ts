import { sum } from "d3-array";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { gram } from "../../numerics/linalg/product.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { InputError } from "../../runtime/errors.js";
import { sliceOf } from "../../scan/dipoles.js";
import type { Mesh } from "../mesh/mesh.js";
import { dipoleOperator } from "../operators/dipole-operator.js";
import { type KrylovOptions, type KrylovSystem, krylovSystem, OPERATOR_ACCURACY } from "../operators/krylov.js";
import type { Operator } from "../operators/operator.js";
import { loveRows } from "../sources/love.js";
import type { EquivalentSources } from "../sources/model.js";
import { filtered, type Inverse, prepareInverse, solutionOf } from "./inverse.js";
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

/** Past any of these, the matrix is not formed: its entries, its smaller side, and the unknowns of Love's square rows. */
const DENSE = { entries: 2e7, side: 3500, love: 4000 };
/** Past this many unknowns, a fit is refused. */
const MOST_UNKNOWNS = 400_000;
/** How much more a field inside the surface costs than a current of the same strength. */
const LOVE_WEIGHT = 10;

export function isDense(rows: number, unknowns: number): boolean {
  return rows * unknowns <= DENSE.entries && Math.min(rows, unknowns) <= DENSE.side;
}

export function canEnforceLove(rows: number, unknowns: number): boolean {
  return isDense(rows, unknowns) && unknowns <= DENSE.love;
}

export function refuseTooMany(unknowns: number, remedy: string): void {
  if (unknowns <= MOST_UNKNOWNS) return;
  throw new InputError(
    `the sources would need about ${unknowns.toPrecision(2)} unknowns, and memory allows ${MOST_UNKNOWNS}`,
    remedy,
  );
}

/**
 * The factor of I + β²·LᴴL. Love's rows L so join the problem with a weight that follows α: they choose among the
 * currents that explain the scan, and their own discretisation error never competes with it.
 */
function lovePenalty(model: EquivalentSources, mesh: Mesh): ComplexMatrix {
  const normal = gram(loveRows(model, mesh), "columns");
  for (let i = 0; i < normal.data.length; i++) normal.data[i] *= LOVE_WEIGHT ** 2;
  return factorWithNoise(normal, 1);
}

/** A factored inverse where that fits, and an iterative one elsewhere. `closed` is the mesh to hold Love's condition on. */
export function chooseInverse(model: EquivalentSources, sensors: Sensors, closed?: Mesh): Inverse {
  if (!isDense(sensors.scales.length, model.unknowns)) return iterativeInverse(model, sensors);
  return prepareInverse(model, sensors, closed && lovePenalty(model, closed));
}
