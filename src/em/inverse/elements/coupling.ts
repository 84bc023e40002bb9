import { median } from "d3-array";
import {
  type ComplexMatrix,
  type ComplexVector,
  complexMatrix,
  matrixOfColumns,
} from "../../../numerics/linalg/matrix.js";
import { multiplyVector } from "../../../numerics/linalg/product.js";
import { type Complex, magnitudes, quotient, scaled, times } from "../../../numerics/linalg/vector.js";
import { ridgeFit } from "../../../numerics/linear-model.js";
import type { Vector3 } from "../../../numerics/vector3.js";

/** Each element against its golden self, after the two scans' overall gain and phase are aligned. */
export interface ElementGains {
  /** Of what it radiates, which its neighbours disturb. */
  readonly radiated: readonly Complex[];
  /** Of what drives it: the same, with the mutual coupling taken out. */
  readonly drive: readonly Complex[];
}

const ROUNDS = 30;
/** Misfits beyond this share of a typical element count as faults. It shrinks from the first figure to the second. */
const OUTLIER = { first: 0.3, last: 0.03 };
const RIDGE = 1e-4;

function ratios(above: ComplexVector, below: ComplexVector): Complex[] {
  return Array.from({ length: above.length / 2 }, (_, i) =>
    quotient([above[2 * i], above[2 * i + 1]], [below[2 * i], below[2 * i + 1]]),
  );
}

/** One over the ratio that most elements share: the one that is nearest to the nearer half of the others. */
function alignment(all: readonly Complex[]): Complex {
  const spread = ([re, im]: Complex): number =>
    (median(all, (other) => Math.hypot(other[0] - re, other[1] - im)) ?? 0) / Math.hypot(re, im);
  const spreads = all.map((ratio) => spread(ratio) || 0);
  const turn = quotient([1, 0], all[spreads.indexOf(Math.min(...spreads))]);
  const turned = all.map((ratio) => times(ratio, turn));
  return quotient(turn, [median(turned, ([re]) => re) ?? 0, median(turned, ([, im]) => im) ?? 0]);
}

/** The mutual impedance of small elements in a plane is a sum of these: exp(-jkd)/dⁿ × {1, cos 2φ, sin 2φ}, n = 1, 2. */
function couplingTerms(centres: readonly Vector3[], wavenumber: number): ComplexMatrix[] {
  const terms = Array.from({ length: 6 }, () => complexMatrix(centres.length, centres.length));
  centres.forEach(([x, y], i) => {
    centres.forEach(([u, v], j) => {
      if (i === j) return;
      const [phase, angle] = [wavenumber * Math.hypot(x - u, y - v), 2 * Math.atan2(y - v, x - u)];
      terms.forEach(({ data }, term) => {
        const size = (Math.PI / phase) ** (term < 3 ? 1 : 2) * [1, Math.cos(angle), Math.sin(angle)][term % 3];
        data[2 * (i + j * centres.length)] = size * Math.cos(phase);
        data[2 * (i + j * centres.length) + 1] = -size * Math.sin(phase);
      });
    });
  });
  return terms;
}

/**
 * A dead element changes its neighbours' currents a by a quarter or more, but not their drives v = a − Σ cₜ·Mₜ·a. The
 * six coefficients c are those that leave the fewest drives changed, found by reweighted least squares.
 */
export function elementGains(
  centres: readonly Vector3[],
  wavenumber: number,
  golden: ComplexVector,
  tested: ComplexVector,
): ElementGains {
  const terms = couplingTerms(centres, wavenumber);
  const typical = median(magnitudes(golden)) ?? 0;
  const [fromGolden, fromTested] = [golden, tested].map((currents) =>
    matrixOfColumns(terms.map((term) => multiplyVector(term, currents))),
  );
  let coupling: ComplexVector = new Float64Array(2 * terms.length);
  for (let round = 0; ; round++) {
    const sound = multiplyVector(fromGolden, coupling).map((value, i) => golden[i] - value);
    const driven = multiplyVector(fromTested, coupling).map((value, i) => tested[i] - value);
    const align = alignment(ratios(driven, sound));
    if (round === ROUNDS)
      return { radiated: ratios(scaled(tested, align), golden), drive: ratios(scaled(driven, align), sound) };
    const outlier = typical * Math.max(OUTLIER.last, OUTLIER.first * 0.8 ** round);
    const misfits = magnitudes(scaled(driven, align).map((value, i) => value - sound[i]));
    const weighted = (columns: ComplexVector): ComplexVector =>
      columns.map((value, i) => value / Math.hypot(outlier, misfits[(i >> 1) % misfits.length]));
    const changes = scaled(fromTested.data, align).map((value, i) => value - fromGolden.data[i]);
    // The last column takes up what is left of the overall gain.
    const matrix = {
      rows: centres.length,
      columns: terms.length + 1,
      data: weighted(Float64Array.of(...changes, ...sound)),
    };
    coupling = ridgeFit(matrix, weighted(scaled(tested, align).map((value, i) => value - golden[i])), RIDGE).x.slice(
      0,
      -2,
    );
  }
}
