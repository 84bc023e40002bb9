import * as z from "zod";
import { boxAround, clampedTo, cornersOf } from "../em/mesh/box.js";
import { byAxis, type Vector3 } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { AXES, AXES_OF } from "../scan/axes.js";
import type { CoordinateSystem } from "../scan/scan.js";
import { axisDistance } from "./axes.js";

const rangeSchema = z.tuple([z.number(), z.number()]).refine(([low, high]) => low < high, "a range must rise");

export const keepOutsSchema = z
  .array(z.partialRecord(z.enum(AXES), rangeSchema).refine((region) => Object.keys(region).length > 0, "it is empty"))
  .max(64);

/** Where the probe must not go: a range in mm or degrees for some axes. An axis that is left out is unbounded. */
export type KeepOut = z.output<typeof keepOutsSchema>[number];

/** A closed box of axis positions. */
export interface Obstacle {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** How far a detour stays from an obstacle, in mm or degrees. */
const CLEARANCE = 0.1;

/** A range of φ recurs every turn, so it holds whether the pool counts from 0 or from -180°. */
export function obstaclesOf(regions: readonly KeepOut[], coordinates: CoordinateSystem): Obstacle[] {
  const axes: readonly (keyof KeepOut)[] = AXES_OF[coordinates];
  return regions.flatMap((region) => {
    const foreign = AXES.find((axis) => region[axis] && !axes.includes(axis));
    if (foreign) {
      const remedy = `Give its ranges in the pool's own axes: ${axes.join(", ")}.`;
      throw new InputError(`a keep-out region limits ${foreign}, which is no axis of the pool`, remedy);
    }
    return (region.phi ? [-360, 0, 360] : [0]).map((turn) => {
      const side = (end: 0 | 1, unbounded: number): number[] =>
        axes.map((axis) => (region[axis]?.[end] ?? unbounded) + (axis === "phi" ? turn : 0));
      return { low: side(0, Number.NEGATIVE_INFINITY), high: side(1, Number.POSITIVE_INFINITY) };
    });
  });
}

/** Whether the straight move touches an obstacle. A point is a move of no length. */
export function isBlocked(obstacles: readonly Obstacle[], from: Vector3, to: Vector3 = from): boolean {
  return obstacles.some(({ low, high }) => {
    let [enter, leave] = [0, 1];
    for (let axis = 0; axis < 3; axis++) {
      const step = to[axis] - from[axis];
      if (step === 0 && (from[axis] < low[axis] || from[axis] > high[axis])) return false;
      if (step === 0) continue;
      const [a, b] = [(low[axis] - from[axis]) / step, (high[axis] - from[axis]) / step];
      [enter, leave] = [Math.max(enter, Math.min(a, b)), Math.min(leave, Math.max(a, b))];
    }
    return enter <= leave;
  });
}

/** The free corners just outside the obstacles. They stay within the pool's extent, which the positioner can reach. */
export function turningPoints(obstacles: readonly Obstacle[], pool: readonly Vector3[]): Vector3[] {
  const extent = boxAround(Float64Array.from(pool.flat()));
  const corners = obstacles.flatMap(({ low, high }) => {
    const around = { min: byAxis((axis) => low[axis] - CLEARANCE), max: byAxis((axis) => high[axis] + CLEARANCE) };
    return cornersOf(around).map((corner) => clampedTo(extent, corner));
  });
  const distinct = new Map(corners.map((corner) => [String(corner), corner]));
  return [...distinct.values()].filter((corner) => !isBlocked(obstacles, corner));
}

/** The turns of the shortest free path between two points (Dijkstra), or `undefined` when they are walled apart. */
export function detour(
  obstacles: readonly Obstacle[],
  turns: readonly Vector3[],
  from: Vector3,
  to: Vector3,
): Vector3[] | undefined {
  if (!isBlocked(obstacles, from, to)) return [];
  const open = [from, to, ...turns].map((at, i) => ({
    at,
    length: i === 0 ? 0 : Number.POSITIVE_INFINITY,
    through: [] as Vector3[],
  }));
  for (;;) {
    const nearest = open.reduce((a, b) => (b.length < a.length ? b : a));
    if (nearest.length === Number.POSITIVE_INFINITY) return undefined;
    if (nearest.at === to) return nearest.through.slice(1);
    open.splice(open.indexOf(nearest), 1);
    for (const node of open) {
      const length = nearest.length + axisDistance(nearest.at, node.at);
      if (length >= node.length || isBlocked(obstacles, nearest.at, node.at)) continue;
      [node.length, node.through] = [length, [...nearest.through, nearest.at]];
    }
  }
}
