import { ETA } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { dot, stretched } from "../../numerics/vector3.js";
import { blankDipoles, ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { blend } from "../mesh/mesh.js";
import { type Basis, tangentsOf } from "./basis.js";
import type { PointSources } from "./model.js";
import type { Rule } from "./quadrature.js";

/** A sparse matrix from one current's unknowns to its dipoles, as (dipole, unknown, weight) in three arrays. */
interface Links {
  readonly dipoles: number[];
  readonly unknowns: number[];
  readonly weights: number[];
}

/** Dipoles at a point: J along two tangents, and then M. */
const AT_A_POINT = 4;

/** Adds the links' product with one current, or their transpose's. */
function transfer(
  { weights }: Links,
  output: ComplexVector,
  to: readonly number[],
  input: ComplexVector,
  from: readonly number[],
): void {
  for (let i = 0; i < weights.length; i++) {
    output[2 * to[i]] += weights[i] * input[2 * from[i]];
    output[2 * to[i] + 1] += weights[i] * input[2 * from[i] + 1];
  }
}

/** The currents of a basis as four dipoles at each point of a rule: J and M along two tangents. */
export function pointSourcesOf({ count, facets, shapes }: Basis, rule: Rule): PointSources {
  const size = (AT_A_POINT * facets.length * rule.length) / 4;
  const dipoles = blankDipoles(size);
  const links: Links = { dipoles: [], unknowns: [], weights: [] };
  facets.forEach((facet, t) => {
    const tangents = tangentsOf(facet);
    const directions = [1, ETA].flatMap((scale) => tangents.flatMap((tangent) => stretched(tangent, scale)));
    const parts = tangents.flatMap((tangent, which) =>
      shapes[t].map(({ index, values }) => ({ which, index, along: values.map((value) => dot(tangent, value)) })),
    );
    for (let at = 0; at < rule.length; at += 4) {
      const first = (AT_A_POINT * (t * rule.length + at)) / 4;
      const position = blend(facet.corners, rule.subarray(at));
      for (let i = 0; i < AT_A_POINT; i++) dipoles.positions.set(position, 3 * (first + i));
      dipoles.directions.set(directions, 3 * first);
      dipoles.kinds.set([ELECTRIC, ELECTRIC, MAGNETIC, MAGNETIC], first);
      for (const { which, index, along } of parts) {
        links.dipoles.push(first + which);
        links.unknowns.push(index);
        links.weights.push(
          facet.area * rule[at + 3] * (along[0] * rule[at] + along[1] * rule[at + 1] + along[2] * rule[at + 2]),
        );
      }
    }
  });
  return {
    dipoles,
    moments(coefficients) {
      const moments = new Float64Array(2 * size);
      transfer(links, moments, links.dipoles, coefficients, links.unknowns);
      transfer(links, moments.subarray(4), links.dipoles, coefficients.subarray(2 * count), links.unknowns);
      return moments;
    },
    adjoint(moments) {
      const coefficients = new Float64Array(4 * count);
      transfer(links, coefficients, links.unknowns, moments, links.dipoles);
      transfer(links, coefficients.subarray(2 * count), links.unknowns, moments.subarray(4), links.dipoles);
      return coefficients;
    },
  };
}
