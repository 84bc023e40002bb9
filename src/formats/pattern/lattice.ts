import type { Pattern } from "../../em/farfield/pattern.js";
import { DEGREE, toDegrees } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { distinctValues, firstAtLeast } from "../../scan/order.js";

/** A pattern on evenly spaced lines of θ and φ, as the vendors' formats need it. */
export interface Lattice {
  readonly frequency: number;
  /** In degrees. */
  readonly thetas: readonly number[];
  readonly phis: readonly number[];
  /** Re Eθ, Im Eθ, Re Eφ and Im Eφ on a crossing. The column past the last is the first again. */
  readonly at: (theta: number, phi: number) => number[];
}

export function stepOf(lines: readonly number[]): number {
  return toDegrees(((lines[lines.length - 1] - lines[0]) / Math.max(1, lines.length - 1)) * DEGREE);
}

function isEven(lines: readonly number[]): boolean {
  return lines.every((line, i) => Math.abs(line - lines[0] - i * stepOf(lines)) <= 1e-3 * stepOf(lines));
}

/** The lines and crossings of a pattern, if it has every crossing. */
export function gridOfPattern({ frequency, theta, phi, eTheta, ePhi }: Pattern): Lattice | undefined {
  const [rows, columns] = [theta.map(toDegrees), phi.map(toDegrees)];
  const [thetas, phis] = [[...distinctValues(rows)], [...distinctValues(columns)]];
  if (thetas.length * phis.length !== theta.length) return undefined;
  const index = new Int32Array(theta.length);
  for (let i = 0; i < theta.length; i++)
    index[firstAtLeast(thetas, rows[i]) * phis.length + firstAtLeast(phis, columns[i])] = 2 * i;
  const at = (row: number, column: number): number[] => {
    const i = index[row * phis.length + (column % phis.length)];
    return [eTheta[i], eTheta[i + 1], ePhi[i], ePhi[i + 1]];
  };
  return { frequency, thetas, phis, at };
}

/** `evenPhi` is false for a format that states the φ of each cut. */
export function latticeOf(pattern: Pattern, evenPhi = true): Lattice {
  const lattice = gridOfPattern(pattern);
  if (lattice && isEven(lattice.thetas) && (!evenPhi || isEven(lattice.phis))) return lattice;
  throw new InputError(
    "this format needs a full, evenly spaced grid of θ and φ, which the pattern lacks",
    "Write it as .csv.",
  );
}

function isFullTurn(phis: readonly number[]): boolean {
  return phis.length > 1 && Math.abs(stepOf(phis) * phis.length - 360) < 1e-3;
}

/** The lines of φ, with the seam repeated at the end where they go all the way round. */
export function closedPhis({ phis }: Lattice): readonly number[] {
  return isFullTurn(phis) ? [...phis, phis[0] + 360] : phis;
}

/** ∮|r·E|² dΩ in V², if the lattice covers the sphere. Each ring stands for the band of θ around it. */
export function squaredFieldIntegral({ thetas, phis, at }: Lattice): number | undefined {
  if (thetas[0] !== 0 || thetas[thetas.length - 1] !== 180 || !isFullTurn(phis)) return undefined;
  const half = stepOf(thetas) / 2;
  let sum = 0;
  for (const [row, theta] of thetas.entries()) {
    const band = Math.cos(Math.max(0, theta - half) * DEGREE) - Math.cos(Math.min(180, theta + half) * DEGREE);
    for (let column = 0; column < phis.length; column++) sum += band * Math.hypot(...at(row, column)) ** 2;
  }
  return (sum * 2 * Math.PI) / phis.length;
}

/** Numbers in the exponent form that Fortran readers expect, with every digit that they hold. */
export function numberRow(values: readonly number[]): string {
  return values.map((value) => value.toExponential().replace(/^(-?\d)e/, "$1.0e")).join(" ");
}
