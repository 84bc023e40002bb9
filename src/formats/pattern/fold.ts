import type { Pattern } from "../../em/farfield/pattern.js";
import { DEGREE, toDegrees } from "../../numerics/units.js";
import { counted } from "../../runtime/words.js";
import { compareRows, sortedOrder } from "../../scan/order.js";
import type { FieldMap } from "../../scan/scan.js";
import type { Source } from "../samples/samples.js";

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
