import * as z from "zod";
import type { Vector3 } from "../numerics/vector3.js";
import type { PointSet } from "../scan/scan.js";
import { axisDistance, axisPositions } from "./axes.js";

/** A pass costs n², and later ones gain little. */
const MOST_PASSES = 8;

function nearestFirst(stops: readonly Vector3[], start: Vector3): number[] {
  const left = [...stops.keys()];
  const order: number[] = [];
  for (let here = start; left.length > 0; here = stops[order[order.length - 1]]) {
    let [best, least] = [0, Number.POSITIVE_INFINITY];
    for (let i = 0; i < left.length; i++) {
      const distance = axisDistance(here, stops[left[i]]);
      if (distance < least) [best, least] = [i, distance];
    }
    order.push(...left.splice(best, 1));
  }
  return order;
}

/** One pass of 2-opt on an open path: reverses every stretch that shortens it, and says whether any did. */
function untangle(order: number[], stops: readonly Vector3[], start: Vector3): boolean {
  let shortened = false;
  for (let first = 0; first < order.length; first++) {
    const before = first === 0 ? start : stops[order[first - 1]];
    for (let last = first + 1; last < order.length; last++) {
      const head = stops[order[first]];
      const tail = stops[order[last]];
      let saving = axisDistance(before, head) - axisDistance(before, tail);
      if (last + 1 < order.length) {
        saving += axisDistance(tail, stops[order[last + 1]]) - axisDistance(head, stops[order[last + 1]]);
      }
      if (saving <= 1e-9) continue;
      order.splice(first, last - first + 1, ...order.slice(first, last + 1).reverse());
      shortened = true;
    }
  }
  return shortened;
}

/** An order for the stops: nearest first, as in the thesis, then untangled. With no start it begins at a corner. */
export function shortRoute(stops: readonly Vector3[], start?: Vector3): number[] {
  if (stops.length === 0) return [];
  const from = start ?? stops.reduce((a, b) => (b[0] + b[1] + b[2] < a[0] + a[1] + a[2] ? b : a));
  const order = nearestFirst(stops, from);
  for (let pass = 0; pass < MOST_PASSES; pass++) if (!untangle(order, stops, from)) break;
  return order;
}

/** The length of the straight legs that join the stops in their order. */
export function routeLength(stops: readonly Vector3[]): number {
  return stops.slice(1).reduce((sum, stop, i) => sum + axisDistance(stops[i], stop), 0);
}

export const motionSchema = z.strictObject({
  /** In mm/s, and in degrees a second on a turning axis. */
  speed: z.number().min(0.001).max(1e5).default(50),
  /** The stop at each point, in seconds. */
  dwell: z.number().min(0).max(3600).default(0.05),
});
export type Motion = z.output<typeof motionSchema>;

/** The seconds that one probe needs to visit the points in their order, along straight legs. */
export function travelTime(route: PointSet, { speed, dwell }: Motion): number {
  const stops = axisPositions(route);
  return routeLength(stops) / speed + dwell * stops.length;
}
