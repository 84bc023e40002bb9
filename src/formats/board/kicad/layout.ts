import { sum } from "d3-array";
import type { Polygon } from "../../../board/board.js";
import { clear, dark, flatten, type Shape } from "../../../board/flatten.js";
import { InputError } from "../../../runtime/errors.js";
import { option, optionName } from "../../../runtime/option-names.js";
import { counted, quoted } from "../../../runtime/words.js";
import { inFile } from "../../errors.js";
import { type CadFile, stemOf } from "../common/bundle.js";
import { type BoardLayout, type CadContext, Sheet, type Stackup, type Substrate } from "../common/layout.js";
import { vertexBudget } from "../common/schema.js";
import { closedFigure, type Figure, pointList, polygonsOf } from "./figures.js";
import { type Items, layersOf, netOf, readItems } from "./items.js";
import { child, children, KICAD_REMEDY, lengthIn, type Node, numberAt, numberIn, parseTree, word } from "./tree.js";

/** The names of the copper layers, from the top down. Up to KiCad 5, users could rename them. */
function copperLayers(root: Node): string[] {
  const layers = child(root, "layers")?.children ?? [];
  // KiCad 9 may give a user layer the type of a copper one.
  const names = layers
    .filter(({ atoms }) => /^(signal|power|mixed|jumper)$/.test(atoms[1]) && !/^User\.\d+$/.test(atoms[0]))
    .map(({ atoms }) => atoms[0])
    .sort((a, b) => Number(a === "B.Cu") - Number(b === "B.Cu"));
  if (names.length < 2) throw new InputError("the layout lists fewer than two copper layers", KICAD_REMEDY);
  return names;
}

/** The index of the layer that an option names, in any letter case. */
function chosenLayer(layers: readonly string[], name: string | undefined, key: string): number | undefined {
  if (name === undefined) return undefined;
  const index = layers.findIndex((candidate) => candidate.toLowerCase() === name.toLowerCase());
  if (index >= 0) return index;
  const remedy = `Name one of ${layers.slice(0, 32).map(quoted).join(", ")}.`;
  throw new InputError(`the layout has no copper layer ${quoted(name)}`, remedy, { place: optionName(key) });
}

/** A dielectric may have sublayers, each with its own values. */
function sublayers(layer: Node): Substrate[] {
  const values = (name: string): number[] => children(layer, name).map((node) => numberAt(node, 0));
  const [permittivities, lossTangents] = [values("epsilon_r"), values("loss_tangent")];
  return values("thickness").map((mm, i) => ({
    thickness: mm / 1000,
    permittivity: permittivities[i],
    lossTangent: lossTangents[i],
  }));
}

/** What lies from the top copper to the bottom copper. */
function stackupOf(root: Node): Stackup {
  const layers = children(child(child(root, "setup"), "stackup"), "layer");
  const isCopper = (layer: Node): boolean => word(layer, "type") === "copper";
  const plies = layers
    .slice(layers.findIndex(isCopper), layers.findLastIndex(isCopper) + 1)
    .flatMap((layer) =>
      isCopper(layer)
        ? [{ isCopper: true, thickness: lengthIn(layer, "thickness") }]
        : sublayers(layer).map((sublayer) => ({ ...sublayer, isCopper: false })),
    );
  return { plies, thickness: lengthIn(child(root, "general"), "thickness") || undefined };
}

/** Files before this version draw a fill's edge with a pen of the zone's least thickness, unless they say not to. */
const FILLS_WITHOUT_PEN = 20250210;

/** KiCad saved no fill for it, though it is meant to have one. */
function isUnfilled(zone: Node): boolean {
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
function layerShapes(items: Items, zones: readonly Node[], layer: string, version: number): Shape[] {
  const spend = vertexBudget();
  const cover = (figure: Figure, margin = 0): Polygon[] => {
    spend(figure.path.length);
    const polygons = polygonsOf(figure, margin);
    spend(sum(polygons, ({ length }) => length));
    return polygons;
  };
  const drawn = items.drawn.filter(({ layers }) => layers.includes(layer));
  const poured = zones.filter(isUnfilled).map((zone): Shape => {
    const obstacles = obstaclesOf(zone, zones, drawn).flatMap(([figure, margin]) => cover(figure, margin));
    return { rings: flatten([{ rings: bordersOf(zone), dark: true }, ...obstacles.map(clear)]), dark: true };
  });
  const figures = [
    ...zones.flatMap((zone) => savedFill(zone, layer, version, items.copper)),
    ...drawn.flatMap((item) => (item.bare ? [] : item.figures)),
  ];
  return [...poured, ...figures.flatMap((figure) => cover(figure)).map(dark)];
}

/** The file version of KiCad 9. */
const NEWEST_VERSION = 20241229;

function sheetOf(items: Items, layer: string, version: number): Sheet {
  const on = (nodes: readonly Node[]): Node[] => nodes.filter((node) => layersOf(node, items.copper).includes(layer));
  const zones = on(items.zones);
  const [unfilled, texts] = [zones.filter(isUnfilled).length, on(items.texts).length];
  const warnings = [
    unfilled > 0 &&
      `Poured ${counted(unfilled, "unfilled zone")} on ${quoted(layer)} without thermal reliefs or edge clearance. Fill the zones in KiCad for the exact copper.`,
    texts > 0 && `Left out ${counted(texts, "text")} in the copper of ${quoted(layer)}.`,
  ].filter((warning) => warning !== false);
  return new Sheet(layer, () => ({ shapes: layerShapes(items, zones, layer, version), warnings }));
}

function layoutOf(root: Node, name: string, context: CadContext): BoardLayout {
  const { options, warn } = context;
  const version = numberIn(root, "version") ?? 0;
  const copper = copperLayers(root);
  const top = chosenLayer(copper, options.top, "top");
  const bottom = chosenLayer(copper, options.bottom, "bottom");
  if ((top ?? 0) >= (bottom ?? copper.length - 1)) {
    throw new InputError(
      "the top copper does not lie above the bottom copper",
      `Check ${option("top")} and ${option("bottom")}.`,
    );
  }
  const items = readItems(root, copper);
  const edges = items.drawn.filter(({ layers }) => layers.includes("Edge.Cuts")).flatMap(({ figures }) => figures);
  warn(
    version > NEWEST_VERSION &&
      `The layout is from a KiCad newer than 9. Check the drawing that ${option("draw")} gives.`,
    !options.negateY &&
      `Coordinates are KiCad's own, in which y runs down as seen from the top. If your scanner's y runs up, give ${option("negateY")}.`,
  );
  return {
    ...context,
    name,
    sheets: copper.map((layer) => sheetOf(items, layer, version)),
    named: { top, bottom },
    outlines: [{ name: "Edge.Cuts", paths: edges.map(({ path }) => path), certain: true }],
    holes: items.holes,
    slots: items.slots,
    stackup: stackupOf(root),
    sources: [],
  };
}

/** Reads a .kicad_pcb of KiCad 4 to 9. */
export function kicadLayout({ text, name, path }: CadFile, context: CadContext): BoardLayout {
  return inFile(path, () => layoutOf(parseTree(text), stemOf(name), context));
}
