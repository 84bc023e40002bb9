import type { Point, Polygon } from "./board.js";

export interface Bounds {
  readonly min: Point;
  readonly max: Point;
}

/** Of no points: infinite, with `min` above `max`. */
export function bounds(points: Polygon): Bounds {
  let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    x0 = Math.min(x0, points[i][0]);
    y0 = Math.min(y0, points[i][1]);
    x1 = Math.max(x1, points[i][0]);
    y1 = Math.max(y1, points[i][1]);
  }
  return { min: [x0, y0], max: [x1, y1] };
}

/** The rectangle round some points, anticlockwise. */
export function boxRound(points: Polygon): Polygon {
  const { min, max } = bounds(points);
  return [min, [max[0], min[1]], max, [min[0], max[1]]];
}

/** By the even-odd rule. A point on an edge belongs to the side that has the greater x, or else the greater y. */
export function contains(polygon: Polygon, [x, y]: Point): boolean {
  let inside = false;
  for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
    const a = polygon[i];
    const b = polygon[j];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** Positive when the polygon runs anticlockwise. */
export function signedArea(polygon: Polygon): number {
  let twice = 0;
  for (let i = 2; i < polygon.length; i++) {
    const [origin, a, b] = [polygon[0], polygon[i - 1], polygon[i]];
    twice += (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0]);
  }
  return twice / 2;
}

/** Of a polygon that does not cross itself. */
export function area(polygon: Polygon): number {
  return Math.abs(signedArea(polygon));
}

export function distance(a: Point, b: Point): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

/** The length of each side, from its corner to the next. */
export function sideLengths(polygon: Polygon): number[] {
  return polygon.map((point, i) => distance(point, polygon[(i + 1) % polygon.length]));
}

/** The point of the segment from `a` to `b` that is nearest to `point`. */
export function nearestOnSegment(a: Point, b: Point, point: Point): Point {
  const dx = b[0] - a[0];
  const dy = b[1] - a[1];
  const along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(1, Math.max(0, along));
  return [a[0] + share * dx, a[1] + share * dy];
}

/** To the nearest edge, from inside or outside: never negative. */
export function distanceToEdge(polygon: Polygon, point: Point): number {
  let nearest = Infinity;
  for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
    nearest = Math.min(nearest, distance(point, nearestOnSegment(polygon[j], polygon[i], point)));
  }
  return nearest;
}

/** An anticlockwise regular polygon with the area of the circle. */
export function circle([x, y]: Point, diameter: number, sides: number): Polygon {
  const turn = (2 * Math.PI) / sides;
  const radius = (diameter / 2) * Math.sqrt(turn / Math.sin(turn));
  return Array.from({ length: sides }, (_, i) => [x + radius * Math.cos(i * turn), y + radius * Math.sin(i * turn)]);
}

/** The point a share of the way from `a` to `b`. */
export function between(a: Point, b: Point, share: number): Point {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

/** About a thousand points spread evenly over a polygon's box, less those outside it. They fall on no regular grid. */
export function pointsOver(polygon: Polygon): Point[] {
  const { min, max } = bounds(polygon);
  const [count, golden] = [987, (Math.sqrt(5) - 1) / 2];
  return Array.from(
    { length: count },
    (_, i): Point => [
      min[0] + ((i + 0.5) / count) * (max[0] - min[0]),
      min[1] + (((i + 0.5) * golden) % 1) * (max[1] - min[1]),
    ],
  ).filter((point) => contains(polygon, point));
}
