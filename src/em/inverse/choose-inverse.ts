import type { ComplexMatrix } from "../../numerics/linalg/matrix.js";
import { gram } from "../../numerics/linalg/product.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { InputError } from "../../runtime/errors.js";
import type { Mesh } from "../mesh/mesh.js";
import { loveRows } from "../sources/love.js";
import type { EquivalentSources } from "../sources/model.js";
import { type Inverse, prepareInverse } from "./inverse.js";
import { iterativeInverse } from "./iterative.js";
import type { Sensors } from "./sensors.js";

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
