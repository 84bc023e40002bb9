import { magnitudes } from "../../numerics/linalg/vector.js";
import { length, minus, plus, stretched, vectorAt } from "../../numerics/vector3.js";
import type { Readings } from "../../scan/readings.js";
import { edgeKey, edgesOf, endsOf, type Facet, facetsOf, type Mesh } from "./mesh.js";

/** Halves the longest side of the chosen triangles, and of as many others as leave no vertex hanging (Rivara). */
function bisect(mesh: Mesh, chosen: readonly number[]): Mesh {
  const sideLength = (triangle: number, side: number): number => {
    const [from, to] = endsOf(mesh, { triangle, side });
    return length(minus(vectorAt(mesh.vertices, from), vectorAt(mesh.vertices, to)));
  };
  const longest = (t: number): number => [1, 2].reduce((a, b) => (sideLength(t, b) > sideLength(t, a) ? b : a), 0);
  const sidesOn = new Map(edgesOf(mesh).map((sides) => [edgeKey(mesh, ...endsOf(mesh, sides[0])), sides]));
  const vertices = Array.from(mesh.vertices);
  const middles = new Map<number, number>();
  const pending = [...chosen];
  for (const triangle of pending) {
    const [from, to] = endsOf(mesh, { triangle, side: longest(triangle) });
    const key = edgeKey(mesh, from, to);
    if (middles.has(key)) continue;
    middles.set(key, vertices.length / 3);
    vertices.push(...stretched(plus(vectorAt(vertices, from), vectorAt(vertices, to)), 0.5));
    for (const side of sidesOn.get(key) ?? []) pending.push(side.triangle);
  }
  const triangles: number[] = [];
  const split = (a: number, b: number, c: number): void => {
    const middle = middles.get(edgeKey(mesh, a, b));
    triangles.push(...(middle === undefined ? [a, b, c] : [a, middle, c, middle, b, c]));
  };
  for (let t = 0; 3 * t < mesh.triangles.length; t++) {
    const first = longest(t);
    const [a, b, c] = [0, 1, 2].map((i) => mesh.triangles[3 * t + ((first + i) % 3)]);
    const middle = middles.get(edgeKey(mesh, a, b));
    if (middle === undefined) {
      triangles.push(a, b, c);
    } else {
      split(c, a, middle);
      split(b, c, middle);
    }
  }
  return { vertices: Float64Array.from(vertices), triangles: Int32Array.from(triangles) };
}

export interface Refinement {
  /** Triangles with no side longer than this are left whole. */
  readonly size: number;
  /** Refinement stops at about this many triangles. */
  readonly triangles: number;
  /** How much a triangle deserves to be split, for its area. Without it the largest go first. */
  readonly strength?: (facet: Facet) => number;
}

/** A finer mesh of the same surface. The triangles keep their sense. */
export function refined(coarse: Mesh, { size, triangles, strength = (): number => 1 }: Refinement): Mesh {
  for (let mesh = coarse; ; ) {
    const facets = facetsOf(mesh);
    const ranked = facets
      .flatMap((facet, t) => (facet.size > size * (1 + 1e-9) ? [{ t, need: strength(facet) * facet.size ** 2 }] : []))
      .sort((a, b) => b.need - a.need);
    // A split adds about three triangles with those that it forces on its neighbours, and halves the need.
    const count = Math.floor((triangles - facets.length) / 3);
    const chosen = ranked.slice(0, Math.max(0, count)).flatMap(({ t, need }) => (need >= ranked[0].need / 2 ? t : []));
    if (chosen.length === 0) return mesh;
    mesh = bisect(mesh, chosen);
  }
}

/** Readings that are looked at, however many there are. */
const LOOKED_AT = 4000;

/** How strong the scan is above a triangle: the largest reading over its squared distance. */
export function scanStrength({ probes: { positions }, values }: Readings): (facet: Facet) => number {
  const sizes = magnitudes(values);
  const stride = Math.ceil(sizes.length / LOOKED_AT);
  return ({ centre: [x, y, z] }) => {
    let strongest = 0;
    for (let i = 0; i < sizes.length; i += stride) {
      const squared = (positions[3 * i] - x) ** 2 + (positions[3 * i + 1] - y) ** 2 + (positions[3 * i + 2] - z) ** 2;
      strongest = Math.max(strongest, sizes[i] / squared);
    }
    return strongest;
  };
}
