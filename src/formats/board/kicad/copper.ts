import { sum } from "d3-array";
import type { Polygon } from "../../../board/board.js";
import { clear, dark, flatten, type Shape } from "../../../board/flatten.js";
import { vertexBudget } from "../common/schema.js";
import { closedFigure, type Figure, pointList, polygonsOf } from "./figures.js";
import { type Items, layersOf, netOf } from "./items.js";
import { child, children, lengthIn, type Node, numberIn, word } from "./tree.js";

/** Files before this version draw a fill's edge with a pen of the zone's least thickness, unless they say not to. */
const FILLS_WITHOUT_PEN = 20250210;

/** KiCad saved no fill for it, though it is meant to have one. */
export function isUnfilled(zone: Node): boolean {
  return !child(zone, "keepout") && !child(zone, "filled_polygon");
}

function savedFill(zone: Node, layer: string, version: number, copper: readonly string[]): Figure[] {
  const hasPen = version < FILLS_WITHOUT_PEN && word(zone, "filled_areas_thickness") !== "no";
  const pen = hasPen ? (lengthIn(zone, "min_thickness") ?? 0) : 0;
  return children(zone, "filled_polygon")
    .filter((fill) => !child(fill, "layer") || layersOf(fill, copper).includes(layer))
    .map((fill) => closedFigure(pointList(fill), pen, true));
}

function bordersOf(zone: Node): Polygon[] {
  return children(zone, "polygon").map(pointList);
}

/** What a zone's fill keeps clear of: other nets, keep-outs, and the zones of other nets that come first. */
function obstaclesOf(zone: Node, zones: readonly Node[], drawn: Items["drawn"]): [Figure, margin: number][] {
  const [net, priority] = [netOf(zone), numberIn(zone, "priority") ?? 0];
  const clearance = lengthIn(child(zone, "connect_pads"), "clearance") ?? 0;
  const areas = zones.flatMap((other) => {
    const keepout = child(other, "keepout");
    const wins = netOf(other) !== net && (numberIn(other, "priority") ?? 0) > priority;
    if (keepout ? word(keepout, "copperpour") !== "not_allowed" : !wins) return [];
    return bordersOf(other).map((border): [Figure, number] => [closedFigure(border, 0, true), keepout ? 0 : clearance]);
  });
  const others = drawn.filter((item) => item.net !== net || item.bare).flatMap(({ figures }) => figures);
  return [...areas, ...others.map((figure): [Figure, number] => [figure, clearance])];
}

/** The copper of one layer. An unfilled zone is poured here, without thermal reliefs or removal of islands. */
export function layerShapes(items: Items, layer: string, version: number, copper: readonly string[]): Shape[] {
  const spend = vertexBudget();
  const cover = (figure: Figure, margin = 0): Polygon[] => {
    spend(figure.path.length);
    const polygons = polygonsOf(figure, margin);
    spend(sum(polygons, ({ length }) => length));
    return polygons;
  };
  const drawn = items.drawn.filter(({ layers }) => layers.includes(layer));
  const zones = items.zones.filter((zone) => layersOf(zone, copper).includes(layer));
  const poured = zones.filter(isUnfilled).map((zone): Shape => {
    const obstacles = obstaclesOf(zone, zones, drawn).flatMap(([figure, margin]) => cover(figure, margin));
    return { rings: flatten([{ rings: bordersOf(zone), dark: true }, ...obstacles.map(clear)]), dark: true };
  });
  const figures = [
    ...zones.flatMap((zone) => savedFill(zone, layer, version, copper)),
    ...drawn.flatMap((item) => (item.bare ? [] : item.figures)),
  ];
  return [...poured, ...figures.flatMap((figure) => cover(figure)).map(dark)];
}
