import type { Point, Polygon } from "../../board/board.js";
import { closedLoops } from "../../board/loops.js";
import { area, bounds, contains } from "../../board/polygon.js";
import { rectangle } from "../../board/shapes.js";
import { quoted } from "../text.js";
import { isOnBoard } from "./check.js";
import { type BoardSource, counted, type Layout, type OutlineLayer } from "./common/layout.js";

export interface Outline {
  readonly outline: Polygon;
  /** Windows milled inside it. */
  readonly cutouts: readonly Polygon[];
  readonly sources: readonly BoardSource[];
  readonly warnings: readonly string[];
}

function boxRound(points: readonly Point[]): Polygon {
  const { min, max } = bounds(points);
  return rectangle([(min[0] + max[0]) / 2, (min[1] + max[1]) / 2], max[0] - min[0], max[1] - min[1]);
}

/** A layer may also hold a drawing's frame, or parts: the board is the smallest loop round nearly all the holes. */
function outlineOn(layer: OutlineLayer, centres: readonly Point[], leastArea: number): Outline | undefined {
  const loops = closedLoops(layer.paths);
  const sample = centres.filter((_, i) => i % Math.ceil(centres.length / 500) === 0);
  const holdsHoles = (loop: Polygon): boolean =>
    sample.filter((point) => isOnBoard(loop, point)).length >= 0.9 * sample.length;
  const fitting = loops.filter((loop) => area(loop) >= leastArea && holdsHoles(loop));
  const outline = (sample.length > 0 ? fitting.at(-1) : fitting[0]) ?? (layer.certain ? loops[0] : undefined);
  // A window may close where the edge round it does not.
  if (!outline || (fitting.length === 0 && area(outline) < area(boxRound(layer.paths.flat())) / 10)) return undefined;
  const cutouts = layer.certain ? loops.filter((loop) => area(loop) < area(outline) && contains(outline, loop[0])) : [];
  const warnings =
    cutouts.length > 0 ? [`The outline has ${counted(cutouts.length, "cut-out")}, kept as bare areas.`] : [];
  return { outline, cutouts, sources: [["outline", layer.name]], warnings };
}

/** The board's edge, from the first outline layer that has one, or else a rectangle with a warning. */
export function findOutline({ outlines, holes }: Layout, copper: readonly Point[]): Outline {
  const centres = holes.map(({ x, y }): Point => [x, y]);
  const drawn = boxRound([...copper, ...centres]);
  for (const layer of outlines) {
    const found = outlineOn(layer, centres, layer.certain ? 0 : area(drawn) / 10);
    if (found) return found;
  }
  const open = outlines.find(({ certain, paths }) => certain && area(boxRound(paths.flat())) > area(drawn) / 2);
  if (open) {
    const warning = `The lines of ${quoted(open.name)} do not close, so the outline is the rectangle round them.`;
    return {
      outline: boxRound(open.paths.flat()),
      cutouts: [],
      sources: [["outline", open.name]],
      warnings: [warning],
    };
  }
  const warning =
    "No outline was found, so it is the rectangle round the copper. --outline names a Gerber file that has it.";
  return { outline: drawn, cutouts: [], sources: [], warnings: [warning] };
}
