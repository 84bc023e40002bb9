import { range } from "d3-array";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import type { Box } from "../../scan/scan.js";
import { boxText, clampedTo, distanceToBox } from "../mesh/box.js";
import { facetsOf, type Mesh } from "../mesh/mesh.js";
import { dipoleMatrix } from "../operators/dipole-matrix.js";
import { fastField } from "../operators/dipole-operator.js";
import { rowsByPoint } from "./element.js";

/** What any probes read from a field that has been reconstructed. */
export type FieldAt = (probes: Dipoles) => ComplexVector;

/** Point sources with their complex moments. */
export interface Radiators {
  readonly dipoles: Dipoles;
  readonly moments: ComplexVector;
}

/** Dipoles that have the field of a model's sources away from them. */
export interface PointSources {
  readonly dipoles: Dipoles;
  /** Linear in the model's coefficients. */
  moments(coefficients: ComplexVector): ComplexVector;
  adjoint(moments: ComplexVector): ComplexVector;
}

/** n sources of unknown strength in free space, scaled so that before a scan all are equally likely. */
export interface EquivalentSources {
  /** In rad/m. */
  readonly wavenumber: number;
  readonly unknowns: number;
  /** 3n: where each source lies. */
  readonly places: Float64Array;
  /** The surface that carries the currents, unless the sources are dipoles. */
  readonly mesh?: Mesh;
  readonly points: PointSources;
  /** m×n: what each probe reads from each source. */
  matrix(probes: Dipoles): ComplexMatrix;
  /** `matrix` times the coefficients, without storing it. */
  field(probes: Dipoles, coefficients: ComplexVector): ComplexVector;
  /** The point sources that have the same far field. */
  radiators(coefficients: ComplexVector): Radiators;
}

export function dipoleModel(wavenumber: number, dipoles: Dipoles): EquivalentSources {
  return {
    wavenumber,
    unknowns: dipoles.kinds.length,
    places: dipoles.positions,
    points: { dipoles, moments: (coefficients) => coefficients, adjoint: (moments) => moments },
    matrix: (probes) => dipoleMatrix(wavenumber, probes, dipoles),
    field: (probes, moments) => fastField(wavenumber, probes, dipoles, moments),
    radiators: (moments) => ({ dipoles, moments }),
  };
}

/**
 * The coefficients with those of the sources in any mask set to zero. A source in the margin around the device counts
 * as lying at the device's nearest point, so that a mask need not allow for the margin.
 */
export function masked(
  { places, unknowns }: EquivalentSources,
  coefficients: ComplexVector,
  device: Box,
  masks: readonly Box[],
): ComplexVector {
  const kept = coefficients.slice();
  for (const mask of masks) {
    let count = 0;
    for (let i = 0; i < unknowns; i++) {
      const place = vectorAt(places, i);
      const nearest = clampedTo(device, place);
      if (Math.min(distanceToBox(mask, place), distanceToBox(mask, nearest)) > 1e-9) continue;
      kept.fill(0, 2 * i, 2 * i + 2);
      count++;
    }
    if (count === 0)
      throw new InputError(`the mask ${boxText(mask)} holds no source`, "Let it cover a part of the box's surface.");
  }
  if (kept.some((value) => value !== 0)) return kept;
  throw new InputError("the masks hold every source", "Leave a part of the box unmasked.");
}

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
