import { ETA } from "../../numerics/constants.js";
import { type ComplexMatrix, complexMatrix } from "../../numerics/linalg/matrix.js";
import { plus, stretched, type Vector3 } from "../../numerics/vector3.js";
import { ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { blend, type Facet, type Mesh } from "../mesh/mesh.js";
import { encloses } from "../mesh/solid.js";
import { rwgBasis } from "./basis.js";
import type { EquivalentSources } from "./model.js";

/** How far inside the field is tested, in sizes of the triangle. Nearer, it would show the steps in the charge. */
const DEPTH = 0.4;

/** Below a triangle's centre, and no further than half-way to the opposite wall. */
function testPoint(facets: readonly Facet[], { centre, normal, size }: Facet): Vector3 {
  let depth = DEPTH * size;
  while (depth > size / 100 && !encloses(facets, plus(centre, normal, -2 * depth))) depth *= 0.7;
  return plus(centre, normal, -depth);
}

/**
 * The rows of Love's condition on a closed, oriented mesh: tangential E/η and H just inside it, tested with its RWG
 * functions. They vanish for J = n × H and M = E × n, and are about as large as the coefficients for other currents.
 */
export function loveRows(model: EquivalentSources, mesh: Mesh): ComplexMatrix {
  const { count, facets, shapes } = rwgBasis(mesh);
  const tests = facets.flatMap((facet, t) => {
    const point = testPoint(facets, facet);
    return shapes[t].flatMap(({ index, values }) =>
      [ELECTRIC, MAGNETIC].map((kind) => ({
        row: index + kind * count,
        point,
        kind,
        direction: stretched(blend(values, [1, 1, 1]), facet.area / 3 / (kind === ELECTRIC ? ETA : 1)),
      })),
    );
  });
  const halves = model.matrix({
    positions: Float64Array.from(tests.flatMap(({ point }) => point)),
    directions: Float64Array.from(tests.flatMap(({ direction }) => direction)),
    kinds: Uint8Array.from(tests, ({ kind }) => kind),
  });
  const rows = complexMatrix(2 * count, model.unknowns);
  const rowOf = Int32Array.from(tests, ({ row }) => row);
  for (let column = 0; column < rows.columns; column++) {
    for (let i = 0; i < rowOf.length; i++) {
      const [to, from] = [2 * (rowOf[i] + column * rows.rows), 2 * (i + column * halves.rows)];
      rows.data[to] += halves.data[from];
      rows.data[to + 1] += halves.data[from + 1];
    }
  }
  return rows;
}
