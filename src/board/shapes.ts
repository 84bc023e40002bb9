import type { Point, Polygon } from "./board.js";
import { circle, distance } from "./polygon.js";

export const ORIGIN: Point = [0, 0];

/** Chords stay this close to their arcs, in metres, up to `MOST_SIDES` to a full turn. */
const SAGITTA = 2.5e-6;
const MOST_SIDES = 256;

/** A multiple of four, so that a disc is symmetric about both axes. */
function sidesFor(radius: number): number {
  const sides = Math.PI / Math.acos(Math.max(0, 1 - SAGITTA / radius));
  return Math.min(MOST_SIDES, Math.max(8, 4 * Math.ceil(sides / 4) || 0));
}

export function disc(centre: Point, diameter: number): Polygon {
  return circle(centre, diameter, sidesFor(diameter / 2));
}

export function rectangle([x, y]: Point, width: number, height: number): Polygon {
  const [dx, dy] = [width / 2, height / 2];
  return [
    [x - dx, y - dy],
    [x + dx, y - dy],
    [x + dx, y + dy],
    [x - dx, y + dy],
  ];
}

/** Turns points about the origin, from x towards y by an angle in radians, and then moves them. */
export function placed(points: Polygon, [dx, dy]: Point, angle = 0): Point[] {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map((point) => [dx + cos * point[0] - sin * point[1], dy + sin * point[0] + cos * point[1]]);
}

export function direction(from: Point, to: Point): number {
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

/** What a pen with square ends covers from one point to another, and no further. */
export function bar(from: Point, to: Point, width: number): Polygon {
  const length = distance(from, to);
  return placed(rectangle([length / 2, 0], length, width), from, direction(from, to));
}

/** The angle from `start` to `end` about `centre`: in [0, 2π) for `sense` 1, in (-2π, 0] for -1. */
export function sweepBetween(centre: Point, start: Point, end: Point, sense: 1 | -1): number {
  const turn = sense * (direction(centre, end) - direction(centre, start));
  return sense * ((turn + 2 * Math.PI) % (2 * Math.PI));
}

/** Points along an arc, both ends included. A positive `sweep`, in radians, turns from x towards y. */
export function arc(centre: Point, start: Point, sweep: number): Point[] {
  const [radius, first] = [distance(centre, start), direction(centre, start)];
  const steps = Math.max(1, Math.ceil(sidesFor(radius) * Math.min(1, Math.abs(sweep) / (2 * Math.PI))));
  return Array.from({ length: steps + 1 }, (_, i) => {
    const angle = first + (sweep * i) / steps;
    return [centre[0] + radius * Math.cos(angle), centre[1] + radius * Math.sin(angle)];
  });
}

/** What a round pen covers from one point to another. */
export function capsule(from: Point, to: Point, width: number): Polygon {
  if (distance(from, to) === 0) return disc(from, width);
  const cap = arc(ORIGIN, [0, -width / 2], Math.PI);
  const angle = direction(from, to);
  return [...placed(cap, to, angle), ...placed(cap, from, angle + Math.PI)];
}

/** What a round pen covers along a path, as overlapping polygons. A path of one point is a dot. */
export function stroke(path: readonly Point[], width: number): Polygon[] {
  if (width <= 0) return [];
  if (path.length === 1) return [disc(path[0], width)];
  return path.slice(1).map((point, i) => capsule(path[i], point, width));
}
