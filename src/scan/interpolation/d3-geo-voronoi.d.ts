// The package ships no types. This is the part that we use.
declare module "d3-geo-voronoi" {
  /** `points` are [longitude, latitude] in degrees, all distinct. */
  export function geoDelaunay(points: [number, number][]): { triangles: [number, number, number][] };
}
