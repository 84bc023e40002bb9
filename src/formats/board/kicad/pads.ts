import type { Point } from "../../../board/board.js";
import { arc, ORIGIN, placed, rectangle } from "../../../board/shapes.js";
import { closedFigure, type Figure, figureOf, type Pose, placeFigure, poseOf } from "./figures.js";
import { child, malformed, type Node, numberAt, numberIn, pointIn, word } from "./tree.js";

/** In the order of `rectangle`, with y downwards. */
const CORNERS = ["top_left", "top_right", "bottom_right", "bottom_left"];

/** A line drawn with a pen as wide as the shorter side. */
function oval(width: number, height: number): Figure {
  const pen = Math.min(width, height);
  const [x, y] = [(width - pen) / 2, (height - pen) / 2];
  const start: Point = [0 - x, 0 - y];
  return { path: x + y === 0 ? [start] : [start, [x, y]], width: pen, filled: false };
}

function roundedRectangle(pad: Node, width: number, height: number): Figure {
  const share = (name: string): number =>
    Math.min(0.5, Math.max(0, numberIn(pad, name) ?? 0)) * Math.min(width, height);
  const [radius, chamfer] = [share("roundrect_rratio"), share("chamfer_ratio")];
  const chamfered = child(pad, "chamfer")?.atoms ?? [];
  const corners = rectangle(ORIGIN, width, height).flatMap((corner, i) => {
    // Drawn as the top left corner, and then turned into place.
    const cut: Point[] = chamfered.includes(CORNERS[i])
      ? [
          [0, chamfer],
          [chamfer, 0],
        ]
      : arc([radius, radius], [0, radius], Math.PI / 2);
    return placed(cut, corner, (i * Math.PI) / 2);
  });
  return closedFigure(corners, 0, true);
}

function ownFigures(pad: Node, shape: string | undefined): Figure[] {
  const [width, height] = pointIn(pad, "size");
  switch (shape) {
    case "circle":
      return [oval(width, width)];
    case "oval":
      return [oval(width, height)];
    case "rect":
    case "roundrect":
      return [roundedRectangle(pad, width, height)];
    case "trapezoid": {
      const [dx, dy] = pointIn(pad, "rect_delta", ORIGIN);
      const corners = rectangle(ORIGIN, 1, 1).map(
        ([u, v]): Point => [u * (width + 2 * v * dy), v * (height - 2 * u * dx)],
      );
      return [closedFigure(corners, 0, true)];
    }
    case "custom": {
      const anchor = word(child(pad, "options"), "anchor") === "rect" ? "rect" : "circle";
      const primitives = child(pad, "primitives")?.children ?? [];
      return [...ownFigures(pad, anchor), ...primitives.flatMap((node) => figureOf(node) ?? [])];
    }
    default:
      throw malformed(pad, "has an unknown shape");
  }
}

/** A pad's position is relative to its footprint, but its angle is not. */
function padPose(pad: Node, footprint: Pose): Pose {
  const { at, angle } = poseOf(pad);
  return { at: placed([at], footprint.at, footprint.angle)[0], angle };
}

/** A pad's copper, in the board's frame. */
export function padFigures(pad: Node, footprint: Pose): Figure[] {
  const drill = child(pad, "drill");
  // The "drill offset" moves the copper and leaves the hole.
  const offset = { at: drill ? pointIn(drill, "offset", ORIGIN) : ORIGIN, angle: 0 };
  const pose = padPose(pad, footprint);
  return ownFigures(pad, pad.atoms[2]).map((figure) => placeFigure(placeFigure(figure, offset), pose));
}

/** A pad's hole in the board's frame, if it has one: a path of one point, or of two for a slot. */
export function padDrill(pad: Node, footprint: Pose): Figure | undefined {
  const drill = child(pad, "drill");
  if (!drill || drill.atoms.length === 0 || !pad.atoms[1]?.endsWith("thru_hole")) return undefined;
  const first = drill.atoms[0] === "oval" ? 1 : 0;
  const width = numberAt(drill, first);
  return placeFigure(oval(width / 1000, numberAt(drill, first + 1, width) / 1000), padPose(pad, footprint));
}
