import { group, range } from "d3-array";
import { cross, length, minus, plus, stretched, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";

/** A surface of flat triangles. */
export interface Mesh {
  /** x, y, z of each vertex, in metres. */
  readonly vertices: Float64Array;
  /** Three vertex indices each, in either sense. */
  readonly triangles: Int32Array;
}

export type Triple<T> = readonly [T, T, T];

/** One triangle, with what its integrals need. */
export interface Facet {
  readonly corners: Triple<Vector3>;
  readonly centre: Vector3;
  /** The corners run anticlockwise about it. */
  readonly normal: Vector3;
  readonly area: number;
  /** The longest side. */
  readonly size: number;
}

/** Side i of a triangle runs from corner i to corner i + 1. */
export interface Side {
  readonly triangle: number;
  readonly side: number;
}

export function triple<T>(item: (index: number) => T): Triple<T> {
  return [item(0), item(1), item(2)];
}

export function meshOf(vertices: readonly Vector3[], triangles: readonly (readonly number[])[]): Mesh {
  return { vertices: Float64Array.from(vertices.flat()), triangles: Int32Array.from(triangles.flat()) };
}

export function facetOf(corners: Triple<Vector3>): Facet {
  const sides = triple((i) => minus(corners[(i + 1) % 3], corners[i]));
  const doubled = cross(sides[0], sides[1]);
  return {
    corners,
    centre: stretched(plus(plus(corners[0], corners[1]), corners[2]), 1 / 3),
    normal: unit(doubled),
    area: length(doubled) / 2,
    size: Math.max(...sides.map(length)),
  };
}

/** The distance from a triangle's centre, in lengths of its longest side. */
export function relativeDistance({ centre, size }: Facet, point: Vector3): number {
  return Math.sqrt((point[0] - centre[0]) ** 2 + (point[1] - centre[1]) ** 2 + (point[2] - centre[2]) ** 2) / size;
}

export function facetsOf({ vertices, triangles }: Mesh): Facet[] {
  return Array.from({ length: triangles.length / 3 }, (_, t) =>
    facetOf(triple((corner) => vectorAt(vertices, triangles[3 * t + corner]))),
  );
}

/** Σ weightᵢ·vectorᵢ: a point from its barycentric coordinates, or a linear function's value there. */
export function blend(vectors: Triple<Vector3>, weights: ArrayLike<number>): Vector3 {
  return plus(plus(stretched(vectors[0], weights[0]), vectors[1], weights[1]), vectors[2], weights[2]);
}

/** The same number for both directions of an edge. */
export function edgeKey({ vertices }: Mesh, from: number, to: number): number {
  return Math.min(from, to) * vertices.length + Math.max(from, to);
}

export function endsOf({ triangles }: Mesh, { triangle, side }: Side): [from: number, to: number] {
  return [triangles[3 * triangle + side], triangles[3 * triangle + ((side + 1) % 3)]];
}

/** For each edge, the sides that lie on it: one at a rim, two inside, more at a junction. */
export function edgesOf(mesh: Mesh): Side[][] {
  const sides = range(mesh.triangles.length).map((i) => ({ triangle: Math.floor(i / 3), side: i % 3 }));
  return [...group(sides, (side) => edgeKey(mesh, ...endsOf(mesh, side))).values()];
}

export function isClosed(mesh: Mesh): boolean {
  return edgesOf(mesh).every((sides) => sides.length === 2);
}
