import { Delaunay } from "d3-delaunay";
import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import type { Box } from "../../scan/scan.js";
import { centreOf, piecesIn, sidesOf } from "./box.js";
import { type Mesh, meshOf } from "./mesh.js";

/** A face of a lattice: the axis normal to it, and whether it lies at that axis's far end. */
type Face = readonly [axis: number, far: boolean];

const ALL_FACES = [0, 1, 2].flatMap((axis) => [false, true].map((far): Face => [axis, far]));

/** Faces of a lattice of `cells`, with outward normals. `place` maps the cube [-1, 1]³ to space. */
function latticeMesh(cells: Vector3, faces: readonly Face[], place: (inCube: Vector3) => Vector3): Mesh {
  const vertices: Vector3[] = [];
  const known = new Map<number, number>();
  const triangles: number[][] = [];
  for (const [axis, far] of faces) {
    const [u, v] = far ? [(axis + 1) % 3, (axis + 2) % 3] : [(axis + 2) % 3, (axis + 1) % 3];
    const vertex = (i: number, j: number): number => {
      const index = byAxis((along) => (along === u ? i : along === v ? j : Number(far) * cells[axis]));
      const key = index[0] + (cells[0] + 1) * (index[1] + (cells[1] + 1) * index[2]);
      const found =
        known.get(key) ?? vertices.push(place(byAxis((along) => (2 * index[along]) / cells[along] - 1))) - 1;
      known.set(key, found);
      return found;
    };
    for (let i = 0; i < cells[u]; i++) {
      for (let j = 0; j < cells[v]; j++) {
        const ring = [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)];
        // Diagonals that alternate favour no direction.
        const [a, b, c, d] = ring.map((_, corner) => ring[(corner + i + j) % 4]);
        triangles.push([a, b, c], [a, c, d]);
      }
    }
  }
  return meshOf(vertices, triangles);
}

function flatFaces(box: Box, edge: number, faces: readonly Face[]): Mesh {
  const [centre, sides] = [centreOf(box), sidesOf(box)];
  const cells = byAxis((axis) => piecesIn(sides[axis], edge));
  return latticeMesh(cells, faces, (inCube) => byAxis((axis) => centre[axis] + (inCube[axis] * sides[axis]) / 2));
}

/** The six faces of a solid box, in cells no longer than `edge`, each cut in two. */
export function boxMesh(box: Box, edge: number): Mesh {
  return flatFaces(box, edge, ALL_FACES);
}

/** The rectangle that a box is when its side along `normal` (0, 1 or 2) is zero. */
export function planeMesh(box: Box, normal: number, edge: number): Mesh {
  return flatFaces(box, edge, [[normal, true]]);
}

/** A disc in rings, across the axis `normal` (0, 1 or 2). */
export function discMesh(centre: Vector3, radius: number, normal: number, edge: number): Mesh {
  const rings = piecesIn(radius, edge);
  const flat: [number, number][] = [[0, 0]];
  for (let ring = 1; ring <= rings; ring++) {
    for (let i = 0; i < 6 * ring; i++) {
      const angle = (i * Math.PI) / (3 * ring);
      flat.push([(ring / rings) * Math.cos(angle), (ring / rings) * Math.sin(angle)]);
    }
  }
  const vertices = flat.map(([u, v]) => byAxis((axis) => centre[axis] + radius * [0, u, v][(axis - normal + 3) % 3]));
  return { vertices: Float64Array.from(vertices.flat()), triangles: Int32Array.from(Delaunay.from(flat).triangles) };
}

/** An ellipsoid, or a sphere when the radii are equal: a box's mesh, blown up. */
export function ellipsoidMesh(centre: Vector3, radii: Vector3, edge: number): Mesh {
  const cells = byAxis((axis) => Math.max(2, piecesIn((Math.PI / 2) * radii[axis], edge)));
  return latticeMesh(cells, ALL_FACES, (inCube) =>
    byAxis((axis) => {
      const [b, c] = [inCube[(axis + 1) % 3] ** 2, inCube[(axis + 2) % 3] ** 2];
      return centre[axis] + radii[axis] * inCube[axis] * Math.sqrt(1 - b / 2 - c / 2 + (b * c) / 3);
    }),
  );
}
