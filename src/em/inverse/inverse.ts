import { sum } from "d3-array";
import { adjointOf } from "../../numerics/linalg/block.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { addScaled } from "../../numerics/linalg/entrywise.js";
import { asColumn, type ComplexMatrix, type ComplexVector } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { norm, scaled } from "../../numerics/linalg/vector.js";
import { factorWithNoise, gaussianMatrix } from "../../numerics/linear-model.js";
import { seededRandom } from "../../numerics/random.js";
import { InputError } from "../../runtime/errors.js";
import { sliceOf } from "../../scan/dipoles.js";
import type { Mesh } from "../mesh/mesh.js";
import { dipoleOperator } from "../operators/dipole-operator.js";
import type { Operator } from "../operators/operator.js";
import { loveRows } from "../sources/love.js";
import type { EquivalentSources } from "../sources/model.js";
import { type KrylovOptions, krylovSystem, OPERATOR_ACCURACY } from "./krylov.js";
import {
  filtered,
  gainAt,
  mostLikely,
  type Projection,
  type Regularisation,
  type Solution,
  solutionOf,
} from "./regularisation.js";
import { rowValues, type Sensors, sensorMatrix, sumOver, weighed } from "./sensors.js";
import { type SingularSystem, singularSystem } from "./singular-system.js";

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

/** Draws of a solution's error. Their mean power is then known to about 1 dB. */
export const DRAWS = 8;

/** Lends the projection of the rows b to `use`. `noise` is the residual that a fit need not pass. */
type Projector = <T>(b: ComplexVector, noise: number | undefined, use: (projection: Projection) => T) => T;

function inverseBy(model: EquivalentSources, sensors: Sensors, project: Projector): Inverse {
  return {
    model,
    solve(readings, regularisation) {
      const b = rowValues(sensors, readings);
      return project(b, regularisation?.noise, (projection) => solutionOf(projection, b, regularisation));
    },
    solveAt: (readings, weight, regularisation) =>
      project(rowValues(sensors, readings), regularisation?.noise, (each) => filtered(each, weight, regularisation)),
  };
}

/** Minimises |Ax − b|² + α²|Pᴴx|², where the lower triangular `penalty` P is the identity unless given. */
function factoredInverse(model: EquivalentSources, sensors: Sensors, penalty?: ComplexMatrix): Inverse {
  // The system is that of A·P⁻ᴴ, whose unknowns are all equally likely.
  const matrix = sensorMatrix(sensors, model);
  const whitened = penalty ? adjointOf(solveTriangular(penalty, adjointOf(matrix))) : matrix;
  const restored = (x: ComplexMatrix): ComplexMatrix => (penalty ? solveTriangular(penalty, x, { adjoint: true }) : x);
  const own = singularSystem(whitened);
  const system: SingularSystem = { ...own, expand: (c) => restored(own.expand(c)) };
  const expand = (c: ComplexVector): ComplexVector => system.expand(asColumn(c)).data;
  return {
    ...inverseBy(model, sensors, (b, _, use) =>
      use({ values: own.values, projected: own.project(asColumn(b)).data, expand }),
    ),
    system,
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

/** Work, in the nanoseconds of `OperatorPlan.cost`, after which the last few decibels of a fit are not waited for. */
const PATIENCE = 3e10;

/**
 * The inverse of a model too large to store as a matrix. Each scan is iterated for by itself, and holds the tables of
 * the fast operators only while it is.
 */
export function iterativeInverse(model: EquivalentSources, sensors: Sensors, limits: KrylovOptions = {}): Inverse {
  const { wavenumber, points } = model;
  return inverseBy(model, sensors, (b, noise, use) => {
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
  });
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
  return factoredInverse(model, sensors, closed && lovePenalty(model, closed));
}
