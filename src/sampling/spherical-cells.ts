import { sum } from "d3-array";
import { solidAngle } from "../em/mesh/solid.js";
import { gatherRows } from "../numerics/linalg/vector.js";
import { cross, minus, unit, type Vector3, vectorAt } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { distinctPlaces } from "../scan/interpolation/places.js";
import { sphericalTriangles } from "../scan/interpolation/tessellation.js";

/** Each site's cell as the ring of its Delaunay triangles' circumcentres, anticlockwise. */
function cellCorners(sites: readonly Vector3[], triangles: readonly (readonly number[])[]): Vector3[][] {
  const fans = sites.map(() => new Map<number, { next: number; centre: Vector3 }>());
  for (const triangle of triangles) {
    const [a, b, c] = triangle.map((site) => sites[site]);
    const centre = unit(cross(minus(b, a), minus(c, a)));
    for (let i = 0; i < 3; i++) fans[triangle[i]].set(triangle[(i + 1) % 3], { next: triangle[(i + 2) % 3], centre });
  }
  return fans.map((fan) => {
    const corners: Vector3[] = [];
    let step = fan.values().next().value;
    while (step && corners.length < fan.size) {
      corners.push(step.centre);
      step = fan.get(step.next);
    }
    return corners;
  });
}

/**
 * The solid angle of the Voronoi cell of each of n points (3n) on a sphere about the origin. They sum to 4π.
 * Coincident points, such as a grid's at the poles and on both sides of the seam, share their cell equally.
 */
export function sphericalCellAreas(positions: Float64Array): Float64Array {
  const { firsts, placeOf } = distinctPlaces(positions);
  const sites = firsts.map((point) => unit(vectorAt(positions, point)));
  const triangles = sites.length < 4 ? [] : sphericalTriangles(gatherRows(positions, 3, firsts));
  const areas = cellCorners(sites, triangles).map((corners, site) =>
    corners.reduce((sum, corner, i) => sum + solidAngle(sites[site], corner, corners[(i + 1) % corners.length]), 0),
  );
  if (!(Math.abs(sum(areas) - 4 * Math.PI) < 1e-6)) {
    throw new InputError(
      "the points do not divide the sphere into cells: they are fewer than four, or lie on one circle",
      `Give points that spread in both θ and φ, or use ${option("strategy", "uncertainty")}.`,
    );
  }
  const sharers = new Float64Array(sites.length);
  for (const place of placeOf) sharers[place]++;
  return Float64Array.from(placeOf, (place) => areas[place] / sharers[place]);
}
