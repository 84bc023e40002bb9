import { cross, dot, minus, stretched, unit, type Vector3 } from "../../numerics/vector3.js";
import { blend, edgesOf, type Facet, facetsOf, type Mesh, type Triple, triple } from "../mesh/mesh.js";
import { THREE_POINTS } from "./quadrature.js";
import { cornerGradient } from "./static-integrals.js";

/** The part of a basis function that lies on one triangle: a linear, tangential current. */
export interface Shape {
  /** Which basis function it belongs to. */
  readonly index: number;
  /** Its values at the corners. */
  readonly values: Triple<Vector3>;
  readonly divergence: number;
}

/** Functions on a mesh, each with ∫ |f|² dS = 1, so that the size of a solution is that of its current. */
export interface Basis {
  readonly count: number;
  readonly facets: readonly Facet[];
  /** For each triangle. */
  readonly shapes: readonly (readonly Shape[])[];
}

/** Row q holds the values at the corners of the linear function that is 1 at node q and 0 at the other two. */
export const LAGRANGE: Triple<Vector3> = triple((node) => triple((corner) => (node === corner ? 5 / 3 : -1 / 3)));

/** The values of a shape at the three nodes. */
export function nodeValues(values: Triple<Vector3>): Triple<Vector3> {
  return triple((node) => blend(values, THREE_POINTS.subarray(4 * node)));
}

export function tangentsOf({ corners, normal }: Facet): [Vector3, Vector3] {
  const first = unit(minus(corners[1], corners[0]));
  return [first, cross(normal, first)];
}

/** Rao-Wilton-Glisson: for each interior edge, a ramp that flows out of one triangle and into the other. */
export function rwgBasis(mesh: Mesh): Basis {
  const facets = facetsOf(mesh);
  const shapes = facets.map((): Shape[] => []);
  const edges = edgesOf(mesh).filter((sides) => sides.length === 2);
  edges.forEach((sides, index) => {
    const ramps = sides.map(({ triangle, side }) => {
      const { corners, area } = facets[triangle];
      const values = triple((corner) => stretched(minus(corners[corner], corners[(side + 2) % 3]), 1 / (2 * area)));
      const energy = nodeValues(values).reduce((sum, value) => sum + (dot(value, value) * area) / 3, 0);
      return { triangle, values, divergence: 1 / area, energy };
    });
    ramps.forEach(({ triangle, values, divergence }, half) => {
      const scale = (half === 0 ? 1 : -1) / Math.sqrt(ramps[0].energy + ramps[1].energy);
      const signed = triple((corner) => stretched(values[corner], scale));
      shapes[triangle].push({ index, values: signed, divergence: scale * divergence });
    });
  });
  return { count: edges.length, facets, shapes };
}

/** First-order Nyström: two tangents at each of three nodes of each triangle, with nothing continuous. */
export function nystromBasis(mesh: Mesh): Basis {
  const facets = facetsOf(mesh);
  const shapes = facets.map((facet, t) =>
    LAGRANGE.flatMap((lagrange, node) =>
      tangentsOf(facet).map((tangent, which): Shape => {
        const values = triple((corner) => stretched(tangent, lagrange[corner] * Math.sqrt(3 / facet.area)));
        const divergence = values.reduce((sum, value, corner) => sum + dot(value, cornerGradient(facet, corner)), 0);
        return { index: 6 * t + 2 * node + which, values, divergence };
      }),
    ),
  );
  return { count: 6 * facets.length, facets, shapes };
}
