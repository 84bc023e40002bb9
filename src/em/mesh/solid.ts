import { cross, dot, length, minus, plus, type Vector3 } from "../../numerics/vector3.js";
import { edgesOf, endsOf, type Facet, facetsOf, type Mesh, relativeDistance } from "./mesh.js";

/** From a triangle's centre, in lengths of its longest side. */
const FARTHEST_CORNER = 2 / 3;

/** The same surface with neighbouring triangles in one sense, and the normals of each closed part pointing out. */
export function oriented(mesh: Mesh): Mesh {
  const facets = facetsOf(mesh);
  const neighbours = facets.map((): [triangle: number, sense: number][] => []);
  for (const [a, b] of edgesOf(mesh).filter((sides) => sides.length === 2)) {
    const sense = endsOf(mesh, a)[0] === endsOf(mesh, b)[0] ? -1 : 1;
    neighbours[a.triangle].push([b.triangle, sense]);
    neighbours[b.triangle].push([a.triangle, sense]);
  }
  const senses = new Int8Array(facets.length);
  const triangles = mesh.triangles.slice();
  facets.forEach((seed, first) => {
    if (senses[first]) return;
    senses[first] = 1;
    const part = [first];
    let volume = 0;
    for (const t of part) {
      volume += senses[t] * facets[t].area * dot(facets[t].normal, minus(facets[t].centre, seed.centre));
      for (const [next, sense] of neighbours[t]) {
        if (senses[next]) continue;
        senses[next] = sense * senses[t];
        part.push(next);
      }
    }
    for (const t of part) if (senses[t] < 0 !== volume < 0) triangles.subarray(3 * t, 3 * t + 3).reverse();
  });
  return { ...mesh, triangles };
}

/** The signed solid angle of a triangle, seen from the origin (Van Oosterom and Strackee). */
export function solidAngle(a: Vector3, b: Vector3, c: Vector3): number {
  const [p, q, r] = [length(a), length(b), length(c)];
  return 2 * Math.atan2(dot(a, cross(b, c)), p * q * r + dot(a, b) * r + dot(b, c) * p + dot(c, a) * q);
}

/** Whether a closed, oriented surface holds a point: it then fills the whole solid angle. */
export function encloses(facets: readonly Facet[], point: Vector3): boolean {
  let angle = 0;
  for (const { corners } of facets)
    angle += solidAngle(minus(corners[0], point), minus(corners[1], point), minus(corners[2], point));
  return angle > 2 * Math.PI;
}

function distanceToFacet({ corners, normal }: Facet, point: Vector3): number {
  let [toSide, above] = [Number.POSITIVE_INFINITY, true];
  corners.forEach((corner, i) => {
    const [side, offset] = [minus(corners[(i + 1) % 3], corner), minus(point, corner)];
    const along = Math.max(0, Math.min(1, dot(offset, side) / dot(side, side)));
    toSide = Math.min(toSide, length(plus(offset, side, -along)));
    above &&= dot(cross(side, offset), normal) >= 0;
  });
  return above ? Math.abs(dot(minus(point, corners[0]), normal)) : toSide;
}

/** The distance from a point to a surface, or `beyond` if that is less. */
export function distanceToSurface(facets: readonly Facet[], point: Vector3, beyond = Number.POSITIVE_INFINITY): number {
  let least = beyond;
  for (const facet of facets) {
    if (facet.size * (relativeDistance(facet, point) - FARTHEST_CORNER) < least)
      least = Math.min(least, distanceToFacet(facet, point));
  }
  return least;
}
