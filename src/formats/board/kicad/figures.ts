import type { Point, Polygon } from "../../../board/board.js";
import { distance } from "../../../board/polygon.js";
import { arc, placed, stroke, sweepBetween } from "../../../board/shapes.js";
import { DEGREE } from "../../../numerics/units.js";
import { child, lengthIn, malformed, type Node, numberAt, numberIn, pointIn, pointOf, word } from "./tree.js";

/**
 * A path drawn with a round pen, and filled or not. Every KiCad shape is made of these, and a wider pen gives the
 * shape with its clearance.
 */
export interface Figure {
  readonly path: readonly Point[];
  readonly width: number;
  readonly filled: boolean;
}

/** Where a footprint or pad lies. The angle is in radians, from x towards y. */
export interface Pose {
  readonly at: Point;
  readonly angle: number;
}

const CURVE_STEPS = 32;

/** KiCad's angles are anticlockwise on a screen whose y runs down. */
export function poseOf(node: Node): Pose {
  const at = child(node, "at");
  return at ? { at: pointOf(at), angle: -numberAt(at, 2, 0) * DEGREE } : { at: [0, 0], angle: 0 };
}

export function placeFigure(figure: Figure, { at, angle }: Pose): Figure {
  return { ...figure, path: placed(figure.path, at, angle) };
}

export function closedFigure(corners: Polygon, width: number, filled: boolean): Figure {
  return { path: [...corners, ...corners.slice(0, 1)], width, filled };
}

/** Overlapping polygons that cover a figure and a margin round it. */
export function polygonsOf({ path, width, filled }: Figure, margin = 0): Polygon[] {
  return [...(filled ? [path] : []), ...stroke(path, width + 2 * margin)];
}

function arcThrough(node: Node): Point[] {
  const [start, mid, end] = ["start", "mid", "end"].map((name) => pointIn(node, name));
  const [[ax, ay], [bx, by]] = placed([mid, end], [-start[0], -start[1]]);
  const twiceArea = ax * by - ay * bx;
  // Within a nanometre of straight, the centre is all rounding error.
  if (Math.abs(twiceArea) <= 1e-9 * distance(start, end)) return [start, end];
  const [a, b] = [ax * ax + ay * ay, bx * bx + by * by];
  const [centre] = placed([[(by * a - ay * b) / twiceArea / 2, (ax * b - bx * a) / twiceArea / 2]], start);
  return [start, ...arc(centre, start, sweepBetween(centre, start, end, twiceArea > 0 ? 1 : -1)).slice(1, -1), end];
}

/** The points of a node's "pts", which may hold arcs. */
export function pointList(node: Node): Point[] {
  const points = child(node, "pts")?.children ?? [];
  return points.flatMap((item) => (item.name === "arc" ? arcThrough(item) : [pointOf(item)]));
}

function bezier(node: Node): Point[] {
  const controls = pointList(node);
  if (controls.length !== 4) throw malformed(node, "needs four points");
  return Array.from({ length: CURVE_STEPS + 1 }, (_, i): Point => {
    const [t, s] = [i / CURVE_STEPS, 1 - i / CURVE_STEPS];
    const weights = [s ** 3, 3 * s * s * t, 3 * s * t * t, t ** 3];
    const [x, y] = [0, 1].map((axis) => weights.reduce((sum, weight, k) => sum + weight * controls[k][axis], 0));
    return [x, y];
  });
}

/** A track or graphic shape in its parent's frame; `undefined` for any other node. */
export function figureOf(node: Node): Figure | undefined {
  const width = lengthIn(child(node, "stroke") ?? node, "width") ?? 0;
  const fill = word(node, "fill");
  const solid = fill === "yes" || fill === "solid";
  const open = (path: Point[]): Figure => ({ path, width, filled: false });
  switch (node.name.replace(/^(gr|fp)_/, "")) {
    case "segment":
    case "line":
      return open([pointIn(node, "start"), pointIn(node, "end")]);
    case "arc":
      if (child(node, "mid")) return open(arcThrough(node));
      // Up to KiCad 5, "start" is the centre and "end" is where the arc starts.
      return open(arc(pointIn(node, "start"), pointIn(node, "end"), (numberIn(node, "angle") ?? 0) * DEGREE));
    case "curve":
      return open(bezier(node));
    case "circle": {
      const rim = arc(pointIn(node, "center"), pointIn(node, "end"), 2 * Math.PI);
      return closedFigure(rim.slice(1), width, solid || (fill === undefined && width === 0));
    }
    case "rect": {
      const [start, end] = [pointIn(node, "start"), pointIn(node, "end")];
      return closedFigure([start, [end[0], start[1]], end, [start[0], end[1]]], width, solid);
    }
    case "poly":
      return closedFigure(pointList(node), width, solid || fill === undefined);
    default:
      return undefined;
  }
}
