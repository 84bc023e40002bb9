import { range } from "d3-array";
import { wavenumberAt } from "../../numerics/constants.js";
import { fourierMatrix } from "../../numerics/linalg/fft.js";
import { type ComplexMatrix, type ComplexVector, matrixOfColumns } from "../../numerics/linalg/matrix.js";
import { multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { conjugated, joined } from "../../numerics/linalg/vector.js";
import { type Dipoles, sliceOf } from "../../scan/dipoles.js";
import { patternOn, type Radiation } from "../farfield/radiation.js";
import { farRows, lowestDegree, nearRows, type WaveRows } from "./waves.js";

/** A field as outgoing spherical waves about the origin. */
export interface Modes {
  /** In Hz. */
  readonly frequency: number;
  readonly degree: number;
  /** For each order m from -M to M: the TE and the TM coefficient of each degree from `lowestDegree(m)` up, in √W. */
  readonly orders: readonly ComplexVector[];
}

/** Probes whose rows are formed at once. */
const BATCH = 1024;

/** The orders from -M to M, for a list of 2M + 1 entries. */
function ordersOf({ length }: { readonly length: number }): number[] {
  return range((1 - length) / 2, (1 + length) / 2);
}

/** Σₘ exp(−jmφ)·vₘ, from a column vₘ for each order: a row for each φ, and a column for each row of v. */
export function sumOrders(phis: Float64Array, byOrder: ComplexMatrix): ComplexMatrix {
  const harmonics = fourierMatrix(phis, ordersOf({ length: byOrder.columns }));
  return multiply(harmonics, { ...byOrder, data: conjugated(byOrder.data) }, { adjointB: true });
}

/** In watts: the power of degree n and order m is at `[n][M + m]`. */
export function powersOf({ degree, orders }: Modes): Float64Array[] {
  const powers = range(degree + 1).map(() => new Float64Array(orders.length));
  ordersOf(orders).forEach((m, column) => {
    orders[column].forEach((part, i) => {
      powers[lowestDegree(m) + (i >> 2)][column] += (part * part) / 2;
    });
  });
  return powers;
}

/** The waves up to a lower degree. */
export function truncated({ frequency, orders }: Modes, degree: number): Modes {
  const kept = ordersOf(orders).flatMap((m, i) =>
    Math.abs(m) > degree ? [] : [orders[i].subarray(0, 4 * (degree - lowestDegree(m) + 1))],
  );
  return { frequency, degree, orders: kept };
}

/** What the readers see of each order: a column for each. */
function readByOrder({ orders }: Modes, rows: WaveRows): ComplexMatrix {
  return matrixOfColumns(ordersOf(orders).map((m, i) => multiplyVector(rows(m), orders[i])));
}

/** What probes read. They must lie outside the smallest sphere about the origin that holds the sources. */
export function modeField(modes: Modes, probes: Dipoles): ComplexVector {
  const ones = new Float64Array(2 * modes.orders.length).map((_, i) => 1 - (i & 1));
  return joined(
    range(0, probes.kinds.length, BATCH).map((first) => {
      const rows = nearRows(wavenumberAt(modes.frequency), sliceOf(probes, first, first + BATCH), modes.degree);
      return multiplyVector(readByOrder(modes, rows), ones);
    }),
  );
}

export function modeRadiation(modes: Modes): Radiation {
  return {
    order: modes.degree,
    pattern(grid) {
      const { data } = sumOrders(grid.phis, readByOrder(modes, farRows(grid.thetas, modes.degree)));
      const half = data.length / 2;
      return patternOn(grid, modes.frequency, { eTheta: data.subarray(0, half), ePhi: data.subarray(half) });
    },
  };
}
