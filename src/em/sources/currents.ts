import { range } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { vectorAt } from "../../numerics/vector3.js";
import { MAGNETIC } from "../../scan/dipoles.js";
import { facetsOf, type Mesh } from "../mesh/mesh.js";
import { rowsByPoint } from "./element.js";
import type { EquivalentSources } from "./model.js";

/** With a mesh, the mean J (A/m) and M (V/m) on each triangle. Without, the moments (A·m, V·m) at each dipole site. */
export interface Currents {
  readonly mesh?: Mesh;
  /** 3n */
  readonly positions: Float64Array;
  /** 3n complex numbers each: x, y and z at each position. */
  readonly electric: ComplexVector;
  readonly magnetic: ComplexVector;
}

export function currentsOf(model: EquivalentSources, coefficients: ComplexVector): Currents {
  const { mesh } = model;
  const { dipoles, moments } = model.radiators(coefficients);
  const perTriangle = mesh ? (3 * dipoles.kinds.length) / mesh.triangles.length : 0;
  const sites = mesh
    ? facetsOf(mesh).map(({ centre, area }, t) => ({
        point: centre,
        rows: range(perTriangle * t, perTriangle * (t + 1)),
        area,
      }))
    : rowsByPoint(dipoles.positions).map((site) => ({ ...site, area: 1 }));
  const [electric, magnetic] = [new Float64Array(6 * sites.length), new Float64Array(6 * sites.length)];
  sites.forEach(({ rows, area }, site) => {
    for (const row of rows) {
      const sum = dipoles.kinds[row] === MAGNETIC ? magnetic : electric;
      const direction = vectorAt(dipoles.directions, row);
      for (let i = 0; i < 6; i++) sum[6 * site + i] += (direction[i >> 1] * moments[2 * row + (i & 1)]) / area;
    }
  });
  return { mesh, positions: Float64Array.from(sites.flatMap(({ point }) => point)), electric, magnetic };
}
