import { least, range } from "d3-array";
import { length, minus, type Vector3, vectorAt } from "../numerics/vector3.js";
import { cartesianPoints } from "./coordinates.js";
import { geometryOf } from "./grid.js";
import { linesOf } from "./order.js";
import type { FieldMap } from "./scan.js";
import { selectPoints } from "./select.js";

/** What is constant on a plane, a sphere or a cylinder. */
const LEVELS: readonly ((point: Vector3) => number)[] = [
  ([, , z]) => z,
  ([, y]) => y,
  ([x]) => x,
  length,
  ([x, y]) => Math.hypot(x, y),
];
/** A surface is no thicker than this share of the scan's size. */
const THICKNESS = 2e-3;
const MOST_SURFACES = 32;
const FEWEST_POINTS = 9;

/** The points in groups of one level, or undefined if the levels do not fall into thin groups. */
function layersOf(levels: readonly number[], thickness: number): number[][] | undefined {
  const { lows, lineOf, width } = linesOf(Float64Array.from(levels), thickness / 2);
  if (width > thickness || lows.length > MOST_SURFACES) return undefined;
  const layers = lows.map((): number[] => []);
  for (const point of range(levels.length).sort((a, b) => levels[a] - levels[b])) layers[lineOf[point]].push(point);
  return layers.every((layer) => layer.length >= FEWEST_POINTS) ? layers : undefined;
}

function pointsBySurface(map: FieldMap): number[][] | undefined {
  const { shape, extent } = geometryOf(map);
  if (shape !== "irregular") return undefined;
  const positions = cartesianPoints(map);
  const points = range(positions.length / 3).map((i) => vectorAt(positions, i));
  const thickness = THICKNESS * length(minus(extent.max, extent.min));
  const splits = LEVELS.map((level) => layersOf(points.map(level), thickness)).filter((split) => split !== undefined);
  return least(splits, (layers) => layers.length);
}

/** A map's parallel planes, or its spheres or cylinders about one centre, by rising level. Any other map comes whole. */
export function surfacesOf(map: FieldMap): FieldMap[] {
  return pointsBySurface(map)?.map((points) => selectPoints(map, points)) ?? [map];
}

/** For each point, which of those surfaces it lies on. */
export function surfaceIndex(map: FieldMap): Int32Array {
  const index = new Int32Array(map.points.length / 3);
  pointsBySurface(map)?.forEach((points, surface) => {
    for (const point of points) index[point] = surface;
  });
  return index;
}
