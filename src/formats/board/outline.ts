import { sum } from "d3-array";
import type { Point, Polygon } from "../../board/board.js";
import { dark, flatten } from "../../board/flatten.js";
import { centreOf, nearbySearch } from "../../board/nearby.js";
import { area, bounds, boxRound, circle, contains, pointsOver, sideLengths, signedArea } from "../../board/polygon.js";
import { withoutNeedlessCorners } from "../../board/rings.js";
import { bar } from "../../board/shapes.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { counted, quoted } from "../../runtime/words.js";
import { isOnBoard } from "./check.js";
import { type BoardLayout, type BoardSource, type OutlineLayer, type Sheet, sampleOf } from "./common/layout.js";
import { BOARD_LIMITS } from "./common/schema.js";

/** Lines whose ends are this close, in metres, are joined. */
const GAP = 1e-4;

/** Anticlockwise, and the largest first. */
interface Loops {
  /** The outer edge of each connected figure. */
  readonly figures: Polygon[];
  /** The areas into which a figure's lines divide it. */
  readonly parts: Polygon[];
}

/**
 * What some lines enclose. The lines are inked and the ink's edges are snapped back to their corners, so they may come
 * in any order, overlap or branch.
 */
export function closedLoops(paths: readonly (readonly Point[])[]): Loops {
  const ink = paths.flatMap((path) => [
    ...path.map((point) => circle(point, GAP, 8)),
    ...path.slice(1).map((to, i) => bar(path[i], to, GAP / 2)),
  ]);
  const corners = paths.flat();
  const near = nearbySearch(corners, 2 * GAP);

  const snapped = (rings: readonly Polygon[]): Polygon[] =>
    rings
      .map((ring) => ring.map((point) => corners[near(point)[0]] ?? point))
      .map((ring) => withoutNeedlessCorners(ring, 1e-7))
      .filter((loop) => area(loop) > 2 * GAP * sum(sideLengths(loop)))
      .sort((a, b) => area(b) - area(a));
  const rings = flatten(ink.map(dark));
  return {
    figures: snapped(rings.filter((ring) => signedArea(ring) > 0)),
    parts: snapped(rings.filter((ring) => signedArea(ring) < 0).map((ring) => ring.toReversed())),
  };
}

export interface Outline {
  readonly outline: Polygon;
  /** Windows milled inside it. */
  readonly cutouts: readonly Polygon[];
  readonly sources: readonly BoardSource[];
}

/**
 * Dimension lines make a figure larger than the board, and divide it. The board is then that part of the figure which
 * has all of its holes and nearly all of its copper.
 */
function boardWithin(
  figure: Polygon,
  parts: readonly Polygon[],
  centres: readonly Point[],
  sheets: readonly Sheet[],
): Polygon {
  const holes = centres.filter((point) => isOnBoard(figure, point));
  const part = parts.findLast((loop) => holes.length > 0 && holes.every((point) => isOnBoard(loop, point)));
  if (!part || area(part) > 0.99 * area(figure)) return figure;
  const copper = pointsOver(figure).filter((point) => sheets.some(({ artwork }) => artwork.covers(point)));
  return copper.filter((point) => contains(part, point)).length >= 0.95 * copper.length ? part : figure;
}

/** A layer may also hold a drawing's frame, or parts: the board is the smallest loop round nearly all the holes. */
function outlineOn(
  layer: OutlineLayer,
  centres: readonly Point[],
  sheets: readonly Sheet[],
  leastArea: number,
): Omit<Outline, "sources"> | undefined {
  const { figures: loops, parts } = closedLoops(layer.paths);
  const holdsHoles = (loop: Polygon): boolean =>
    centres.filter((point) => isOnBoard(loop, point)).length >= 0.9 * centres.length;
  const fitting = loops.filter((loop) => area(loop) >= leastArea && holdsHoles(loop));
  const figure = (centres.length > 0 ? fitting.at(-1) : fitting[0]) ?? (layer.certain ? loops[0] : undefined);
  const outline = figure && boardWithin(figure, parts, centres, sheets);
  // A window may close where the edge round it does not.
  if (!outline || (fitting.length === 0 && area(outline) < area(boxRound(layer.paths.flat())) / 10)) return undefined;
  const cutouts = layer.certain ? loops.filter((loop) => area(loop) < area(outline) && contains(outline, loop[0])) : [];
  return { outline, cutouts };
}

/** The board's edge, from the first outline layer that has one, or else a rectangle with a warning. */
export function findOutline({ outlines, holes, sheets, named, warn }: BoardLayout): Outline {
  const centres = holes.map(centreOf);
  const faces = [sheets[named.top ?? 0], sheets[named.bottom ?? sheets.length - 1]];
  const corners = faces.flatMap(({ drawing }) => drawing.shapes.flatMap(({ rings }) => rings.map(bounds)));
  if (corners.length === 0) throw new InputError("the board has no copper", "Check that this is the right file.");
  // A negative layer begins with copper everywhere, which says nothing of the board's size.
  const copper = corners.flatMap(({ min, max }) =>
    max[0] - min[0] < BOARD_LIMITS.coordinate && min[0] <= max[0] ? [min, max] : [],
  );
  const reach = boxRound(copper);
  // Screw holes may lie beyond the copper, but holes far from it were misread.
  const margin = Math.sqrt(area(reach)) / 2;
  const drawn = boxRound([...reach, ...centres.filter((centre) => isOnBoard(reach, centre, margin))]);
  for (const layer of outlines) {
    const found = outlineOn(layer, sampleOf(centres, 500), faces, layer.certain ? 0 : area(drawn) / 10);
    if (!found) continue;
    const { length } = found.cutouts;
    warn(layer.warning ?? false, length > 0 && `The outline has ${counted(length, "cut-out")}, kept as bare areas.`);
    return { ...found, sources: [["outline", layer.name]] };
  }
  const open = outlines.find(({ certain, paths }) => certain && area(boxRound(paths.flat())) > area(drawn) / 2);
  if (open) {
    warn(`The lines of ${quoted(open.name)} do not close, so the outline is the rectangle round them.`);
    return { outline: boxRound(open.paths.flat()), cutouts: [], sources: [["outline", open.name]] };
  }
  const remedy = `${option("outline")} names a Gerber file that has it.`;
  warn(`No outline was found, so it is the rectangle round the copper. ${remedy}`);
  return { outline: drawn, cutouts: [], sources: [] };
}
