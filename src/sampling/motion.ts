import * as z from "zod";
import type { PointSet } from "../scan/scan.js";
import { axisPositions } from "./axes.js";
import { routeLength } from "./route.js";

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
