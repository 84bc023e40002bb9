import { ETA } from "../kernels/constants.js";
import { type Dipoles, ELECTRIC, MAGNETIC } from "../kernels/dipoles.js";
import type { ComplexVector } from "../linalg/matrix.js";
import { blend } from "../mesh/mesh.js";
import { dot, stretched } from "../mesh/vector3.js";
import { type Basis, tangentsOf } from "./basis.js";
import type { PointSources } from "./model.js";
import type { Rule } from "./quadrature.js";

/** The currents of a basis as four dipoles at each point of a rule: J and M along two tangents. */
export function pointSourcesOf({ count, facets, shapes }: Basis, rule: Rule): PointSources {
  const [positions, directions, kinds]: number[][] = [[], [], []];
  const links: [dipole: number, unknown: number, weight: number][] = [];
  facets.forEach((facet, t) => {
    for (let at = 0; at < rule.length; at += 4) {
      const place = rule.subarray(at);
      for (const kind of [ELECTRIC, MAGNETIC]) {
        for (const tangent of tangentsOf(facet)) {
          for (const { index, values } of shapes[t]) {
            links.push([
              kinds.length,
              index + kind * count,
              facet.area * place[3] * dot(tangent, blend(values, place)),
            ]);
          }
          positions.push(...blend(facet.corners, place));
          directions.push(...stretched(tangent, kind === MAGNETIC ? ETA : 1));
          kinds.push(kind);
        }
      }
    }
  });
  const dipoles: Dipoles = {
    positions: Float64Array.from(positions),
    directions: Float64Array.from(directions),
    kinds: Uint8Array.from(kinds),
  };
  const transfer = (input: ComplexVector, from: 0 | 1, size: number): ComplexVector => {
    const output = new Float64Array(2 * size);
    for (const link of links) {
      output[2 * link[1 - from]] += link[2] * input[2 * link[from]];
      output[2 * link[1 - from] + 1] += link[2] * input[2 * link[from] + 1];
    }
    return output;
  };
  return {
    dipoles,
    moments: (coefficients) => transfer(coefficients, 1, kinds.length),
    adjoint: (moments) => transfer(moments, 0, 2 * count),
  };
}
