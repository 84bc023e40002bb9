import { sum } from "d3-array";
import { type BoardDraft, holesOf, type Point, type Polygon } from "../../board/board.js";
import { area, bounds, contains, distance, distanceToEdge } from "../../board/polygon.js";
import { toMillimetres } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { quoted } from "../../runtime/words.js";
import { BOARD_LIMITS, checkedPoint } from "./common/schema.js";

function describePoint([x, y]: Point): string {
  return `(${Number((x * 1000).toFixed(3))}, ${Number((y * 1000).toFixed(3))}) mm`;
}

/** Inside the outline or within `margin` metres of it. A castellated hole lies on the edge. */
export function isOnBoard(outline: Polygon, point: Point, margin = 1e-6): boolean {
  return contains(outline, point) || distanceToEdge(outline, point) < margin;
}

export function checkHoleCount(count: number): void {
  if (count <= LIMITS.vias) return;
  const problem = `there are ${count} holes, above the limit of ${LIMITS.vias}`;
  throw new InputError(problem, "Export one board, not a panel.", { place: "vias" });
}

function checkSize(board: BoardDraft): void {
  const holes = holesOf(board);
  checkHoleCount(holes.length);
  const { top, bottom } = board.copper;
  const polygons = [top.pours, top.clearances, bottom.pours, bottom.clearances].flat();
  const vertices = sum(polygons, ({ length }) => length);
  if (vertices > BOARD_LIMITS.vertices) {
    const problem = `the polygons have ${vertices} vertices, above the limit of ${BOARD_LIMITS.vertices}`;
    throw new InputError(problem, "Export one board, not a panel, with coarser arcs.", { place: "copper" });
  }
  for (const polygon of [board.outline, ...polygons]) for (const point of polygon) checkedPoint(point[0], point[1]);
  for (const { x, y } of holes) checkedPoint(x, y);
}

/** Refuses an outline that is past the limits or empty, and returns its longer side. */
export function checkOutline(outline: Polygon): number {
  const { min, max } = bounds(outline);
  const extent = Math.max(max[0] - min[0], max[1] - min[1]);
  const location = { place: "outline" };
  if (extent > BOARD_LIMITS.extent) {
    const problem = `the board is ${toMillimetres(extent)} mm long, above the limit of ${BOARD_LIMITS.extent} m`;
    throw new InputError(problem, "Check the outline and the units.", location);
  }
  if (outline.length > BOARD_LIMITS.outlineVertices) {
    const problem = `the outline has ${outline.length} corners, above the limit of ${BOARD_LIMITS.outlineVertices}`;
    throw new InputError(problem, "Draw it with coarser arcs.", location);
  }
  if (!(area(outline) > 1e-9 * extent ** 2)) {
    throw new InputError("the outline encloses no area", "List its corners in order round the board.", location);
  }
  return extent;
}

function checkHoles(board: BoardDraft, extent: number): void {
  const { vias, outline } = board;
  const [ids, places] = [new Map<string, number>(), new Map<string, number>()];
  vias.forEach(({ id, x, y }, index) => {
    const location = { place: `vias[${index}]` };
    const where = describePoint([x, y]);
    if (ids.has(id)) {
      const problem = `the id ${quoted(id)} is also that of vias[${ids.get(id)}]`;
      throw new InputError(problem, "Give each via an id of its own.", location);
    }
    if (places.has(where)) {
      const problem = `via ${quoted(id)} lies at ${where}, as does vias[${places.get(where)}]`;
      throw new InputError(problem, "Remove one of the two.", location);
    }
    if (!isOnBoard(outline, [x, y])) {
      const problem = `via ${quoted(id)} at ${where} lies outside the outline`;
      throw new InputError(problem, "Check its position, the outline and the units.", location);
    }
    ids.set(id, index);
    places.set(where, index);
  });
  const wide = holesOf(board).find(({ diameter }) => diameter > extent);
  if (wide) {
    const problem = `the hole at ${describePoint([wide.x, wide.y])} is wider than the board`;
    throw new InputError(problem, "Check its diameter and the units.");
  }
}

function checkPorts({ ports, outline }: BoardDraft): void {
  ports.forEach(({ from, to }, index) => {
    const location = { place: `ports[${index}]` };
    const remedy = "Give the two ends of a line across the feed, in the board's coordinates.";
    if (distance(from, to) === 0) throw new InputError("the port's two ends are the same point", remedy, location);
    const off = [from, to].find((end) => !isOnBoard(outline, end, 0.002));
    if (off) throw new InputError(`the port's end at ${describePoint(off)} lies off the board`, remedy, location);
  });
}

/** Refuses a board that is past the limits or contradicts itself. Errors name the place but not the file. */
export function checkBoard(board: BoardDraft): void {
  checkSize(board);
  checkHoles(board, checkOutline(board.outline));
  checkPorts(board);
}
