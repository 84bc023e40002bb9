import { wavenumberAt } from "../../numerics/constants.js";
import { length, type Vector3 } from "../../numerics/vector3.js";
import type { AngleGrid } from "../../scan/coordinates.js";
import { boxAround, sidesOf } from "../mesh/box.js";
import { farField } from "../operators/far-field.js";
import type { Radiators } from "../sources/model.js";
import type { Pattern } from "./pattern.js";

/** The far field of fixed sources, in any grid of directions. */
export interface Radiation {
  /** The highest order of spherical wave about the sources' own centre: lobes are at least π/order wide. */
  readonly order: number;
  pattern(grid: AngleGrid): Pattern;
}

function multiples(count: number, steps: number, offset: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => ((i + offset) * Math.PI) / steps);
}

/** θ from 0 to π in `steps` steps, and φ from 0 to 2π less one such step. */
export function sphereGrid(steps: number): AngleGrid {
  return { thetas: multiples(steps + 1, steps, 0), phis: multiples(2 * steps, steps, 0) };
}

/** The centres of `sphereGrid`'s cells: the nodes of the midpoint rule. */
export function midpointGrid(steps: number): AngleGrid {
  return { thetas: multiples(steps, steps, 0.5), phis: multiples(2 * steps, steps, 0.5) };
}

export function directionAt(theta: number, phi: number): Vector3 {
  return [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
}

/** A field over a grid, with φ running fastest, as a pattern. */
export function patternOn(
  { thetas, phis }: AngleGrid,
  frequency: number,
  field: Pick<Pattern, "eTheta" | "ePhi">,
): Pattern {
  const [theta, phi] = [0, 1].map(() => new Float64Array(thetas.length * phis.length));
  thetas.forEach((angle, ring) => {
    theta.fill(angle, ring * phis.length, (ring + 1) * phis.length);
    phi.set(phis, ring * phis.length);
  });
  return { frequency, theta, phi, ...field };
}

export function radiationOf({ dipoles, moments }: Radiators, frequency: number): Radiation {
  const wavenumber = wavenumberAt(frequency);
  return {
    order: 1 + (wavenumber * length(sidesOf(boxAround(dipoles.positions)))) / 2,
    pattern: (grid) => patternOn(grid, frequency, farField(wavenumber, dipoles, moments, grid)),
  };
}
