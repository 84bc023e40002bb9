import { pairs } from "d3-array";
import { Delaunay } from "d3-delaunay";
import { geoDelaunay } from "d3-geo-voronoi";
import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import { chartAbout, type Offset, type Surface } from "./surface.js";

/** The Delaunay graph of n distinct sites on a surface. */
export interface Tessellation {
  readonly surface: Surface;
  /** 3n: x, y, z of each site, in metres. */
  readonly positions: Float64Array;
  readonly neighbours: readonly (readonly number[])[];
}

/** The sites as seen from a target, on a chart with the target at its origin. */
export interface Neighbourhood extends Pick<Tessellation, "neighbours"> {
  readonly nearest: number;
  readonly offsetOf: (site: number) => Offset;
}

/** The Delaunay triangles of distinct points (3n) on a sphere about the origin, anticlockwise from outside. */
export function sphericalTriangles(positions: Float64Array): [number, number, number][] {
  const degrees = 180 / Math.PI;
  const places = Array.from({ length: positions.length / 3 }, (_, site): [number, number] => {
    const [x, y, z] = vectorAt(positions, site);
    return [Math.atan2(y, x) * degrees, Math.atan2(z, Math.hypot(x, y)) * degrees];
  });
  return geoDelaunay(places).triangles.map(([a, b, c]) => [a, c, b]);
}

function sphericalEdges(positions: Float64Array): [number, number][] {
  return sphericalTriangles(positions).flatMap(([a, b, c]) => pairs([a, b, c, a]));
}

/** A cylinder is unrolled three times side by side, which joins the sites across its seam. */
function* flatEdges(surface: Surface, positions: Float64Array): Generator<[number, number]> {
  const count = positions.length / 3;
  const chart = chartAbout(surface, vectorAt(positions, 0));
  const offsets = Array.from({ length: count }, (_, site) => chart(vectorAt(positions, site)));
  // d3-delaunay's tolerances are absolute, so the sites are scaled to a spacing near 1.
  const scale = Math.sqrt(count) / offsets.reduce((most, offset) => Math.max(most, Math.hypot(...offset)), 0);
  const shifts = surface.shape === "cylinder" ? [0, -1, 1].map((turns) => 2 * Math.PI * surface.level * turns) : [0];
  const copies = shifts.flatMap((shift) => offsets.flatMap(([u, v]) => [scale * (u + shift), scale * v]));
  const delaunay = new Delaunay(Float64Array.from(copies));
  for (let site = 0; site < count; site++) for (const other of delaunay.neighbors(site)) yield [site, other % count];
}

export function tessellate(surface: Surface, positions: Float64Array): Tessellation {
  const count = positions.length / 3;
  const joined = Array.from({ length: count }, (_, site) => new Set(count > 3 ? [site] : [0, 1, 2].slice(0, count)));
  if (count > 3) {
    for (const [a, b] of surface.shape === "sphere" ? sphericalEdges(positions) : flatEdges(surface, positions)) {
      joined[a].add(b);
      joined[b].add(a);
    }
  }
  return { surface, positions, neighbours: joined.map((sites, site) => [...sites].filter((other) => other !== site)) };
}

/** Walks downhill from `start`, which on a Delaunay graph always ends at the nearest site. */
export function neighbourhoodOf(
  { surface, positions, neighbours }: Tessellation,
  target: Vector3,
  start = 0,
): Neighbourhood {
  const chart = chartAbout(surface, target);
  const offsetOf = (site: number): Offset => chart(vectorAt(positions, site));
  let [nearest, least] = [start, Math.hypot(...offsetOf(start))];
  for (let from = -1; from !== nearest; ) {
    from = nearest;
    for (const site of neighbours[from]) {
      const distance = Math.hypot(...offsetOf(site));
      if (distance < least) [nearest, least] = [site, distance];
    }
  }
  return { nearest, offsetOf, neighbours };
}

/** Up to `count` sites, nearest first. Each is a Delaunay neighbour of a nearer one. */
export function nearestSites({ nearest, offsetOf, neighbours }: Neighbourhood, count: number): number[] {
  const found: number[] = [];
  const seen = new Set([nearest]);
  const frontier = [{ site: nearest, distance: 0 }];
  while (found.length < count && frontier.length > 0) {
    const best = frontier.reduce((at, { distance }, i) => (distance < frontier[at].distance ? i : at), 0);
    const [{ site }] = frontier.splice(best, 1);
    found.push(site);
    for (const next of neighbours[site]) {
      if (!seen.has(next)) frontier.push({ site: next, distance: Math.hypot(...offsetOf(next)) });
      seen.add(next);
    }
  }
  return found;
}
