import type { Pattern } from "../../em/farfield/pattern.js";
import { DEGREE, toDegrees } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { counted } from "../../runtime/words.js";
import { compareRows, distinctValues, firstAtLeast, sortedOrder } from "../../scan/order.js";
import type { FieldMap } from "../../scan/scan.js";
import type { Source } from "../samples/samples.js";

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

/** Degrees from 0 to 360, less 360 itself. */
function wrapped(degrees: number): number {
  const turn = Math.round((((degrees % 360) + 360) % 360) * 1e9) / 1e9;
  return turn === 360 ? 0 : turn;
}

/**
 * A field over any angles as a pattern with θ from 0 to 180° and φ from 0 to below 360°, φ fastest. Going through a pole
 * turns φ by 180° and reverses both unit vectors. A direction that stands twice is kept once; a missing component is 0.
 */
export function patternOf({ frequency, points, components }: FieldMap, warn: Source["warn"]): Pattern {
  const count = points.length / 3;
  const rows: { theta: number; phi: number; sign: number; point: number }[] = [];
  const twins: typeof rows = [];
  let throughPole = false;
  for (let point = 0; point < count; point++) {
    const [theta, phi] = [wrapped(toDegrees(points[3 * point + 1])), toDegrees(points[3 * point + 2])];
    const turned = { theta: wrapped(-theta), phi: wrapped(phi + 180), sign: -1, point };
    throughPole ||= theta > 180;
    rows.push(theta > 180 ? turned : { theta, phi: wrapped(phi), sign: 1, point });
    if (theta % 180 === 0) twins.push(turned);
  }
  // A cut through a pole serves two meridians, and each needs its end.
  const all = throughPole ? rows.concat(twins) : rows;
  const keys = [Float64Array.from(all, (row) => row.theta), Float64Array.from(all, (row) => row.phi)];
  const kept = sortedOrder(keys).filter((row, i, order) => i === 0 || compareRows(keys, order[i - 1], row) !== 0);
  const lost = count - kept.filter((row) => row < count).length;
  if (lost > 0) warn(`left out ${counted(lost, "row")} in a direction that another row has, as at φ = 0° and 360°`);
  if (Object.values(components).some((values) => values.some(Number.isNaN))) warn("the pattern's gaps were taken as 0");
  const [theta, phi] = keys.map((key) => Float64Array.from(kept, (row) => key[row] * DEGREE));
  const [eTheta, ePhi] = [components.etheta, components.ephi].map((values) =>
    new Float64Array(2 * kept.length).map((_, i) => {
      const { sign, point } = all[kept[i >> 1]];
      return sign * (values?.[2 * point + (i & 1)] ?? 0) || 0;
    }),
  );
  return { frequency, theta, phi, eTheta, ePhi };
}

/** A pattern as the field on a sphere of 1 m, so that what serves scans serves it too. */
export function mapOfPattern({ frequency, theta, phi, eTheta, ePhi }: Pattern): FieldMap {
  const points = new Float64Array(3 * theta.length).map((_, i) =>
    i % 3 ? (i % 3 === 1 ? theta : phi)[Math.floor(i / 3)] : 1,
  );
  return { frequency, coordinates: "spherical", points, components: { etheta: eTheta, ephi: ePhi } };
}
