import { group } from "d3-array";
import type { Point, Polygon } from "../../../board/board.js";
import { arc, ORIGIN, placed, rectangle } from "../../../board/shapes.js";
import { type DrilledHole, FEWEST_IN_A_WALL, type Span } from "../common/layout.js";
import { closedFigure, type Figure, figureOf, type Pose, placeFigure, polygonsOf, poseOf } from "./figures.js";
import { child, children, lengthIn, malformed, type Node, numberAt, numberIn, pointIn, word } from "./tree.js";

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
function padFigures(pad: Node, footprint: Pose): Figure[] {
  const drill = child(pad, "drill");
  // The "drill offset" moves the copper and leaves the hole.
  const offset = { at: drill ? pointIn(drill, "offset", ORIGIN) : ORIGIN, angle: 0 };
  const pose = padPose(pad, footprint);
  return ownFigures(pad, pad.atoms[2]).map((figure) => placeFigure(placeFigure(figure, offset), pose));
}

/** A pad's hole in the board's frame, if it has one: a path of one point, or of two for a slot. */
function padDrill(pad: Node, footprint: Pose): Figure | undefined {
  const drill = child(pad, "drill");
  if (!drill || drill.atoms.length === 0 || !pad.atoms[1]?.endsWith("thru_hole")) return undefined;
  const first = drill.atoms[0] === "oval" ? 1 : 0;
  const width = numberAt(drill, first);
  return placeFigure(oval(width / 1000, numberAt(drill, first + 1, width) / 1000), padPose(pad, footprint));
}

/** A track, pad, via or graphic shape, in the board's frame. */
export interface Item {
  readonly layers: readonly string[];
  /** Empty for none. */
  readonly net: string;
  readonly figures: readonly Figure[];
  /** It is a hole's keep-out, not copper. */
  readonly bare?: boolean;
}

export interface Items {
  /** The names of the copper layers, from the top down. */
  readonly copper: readonly string[];
  readonly drawn: Item[];
  readonly holes: DrilledHole[];
  readonly slots: Polygon[];
  readonly zones: Node[];
  readonly texts: Node[];
}

/** Connectors, mounting holes and test points, by their reference or by their footprint's name. */
const FITTING_REFERENCE = /^(J|P|CN|CON|CONN|SMA|H|MH|MK|TP)\d/i;
const FITTING_NAME = /connector|pin_?(header|socket)|mounting_?hole|(^|[^a-z])sma([^a-z]|$)/i;

export function netOf(node: Node): string {
  const net = word(node, "net") ?? "";
  return net === "0" ? "" : net;
}

/** A node's layers, with "*.Cu" and "F&B.Cu" spelled out. `copper` lists the copper layers from the top down. */
export function layersOf(node: Node, copper: readonly string[]): string[] {
  const names = (child(node, "layers") ?? child(node, "layer"))?.atoms ?? [];
  const outer = [copper[0], copper[copper.length - 1]];
  const aliases = new Map([
    ["*.Cu", copper],
    ["F&B.Cu", outer],
    ["F.Cu", [outer[0]]],
    ["B.Cu", [outer[1]]],
  ]);
  return names.flatMap((name) => aliases.get(name) ?? name);
}

function referenceOf(footprint: Node): string {
  const label = children(footprint, "fp_text", "property").find(({ atoms }) => /^reference$/i.test(atoms[0]));
  return label?.atoms[1] ?? "";
}

function addGraphics({ copper, drawn, zones, texts }: Items, parent: Node, pose: Pose): void {
  for (const node of parent.children) {
    const layers = layersOf(node, copper);
    const onCopper = layers.some((layer) => copper.includes(layer));
    if (!onCopper && !layers.includes("Edge.Cuts")) continue;
    const figure = figureOf(node);
    if (figure) drawn.push({ layers, net: netOf(node), figures: [placeFigure(figure, pose)] });
    // A footprint's zones are stored in the board's frame already.
    else if (node.name === "zone") zones.push(node);
    else if (onCopper && /_text/.test(node.name)) texts.push(node);
  }
}

/** KiCad 4 leaves out a via's drill when it is that of its net class. */
function classDrill(root: Node, via: Node): number | undefined {
  const net = children(root, "net").find(({ atoms }) => atoms[0] === word(via, "net"))?.atoms[1];
  const classes = children(root, "net_class");
  const own = classes.find((netClass) => children(netClass, "add_net").some(({ atoms }) => atoms[0] === net));
  const key = via.atoms.includes("micro") ? "uvia_drill" : "via_drill";
  return lengthIn(own ?? classes[0] ?? child(root, "setup"), key);
}

function spanOf(node: Node, copper: readonly string[]): Span {
  const ends = layersOf(node, copper).map((layer) => copper.indexOf(layer));
  return ends.length !== 2 || ends.includes(-1) ? [0, copper.length - 1] : [Math.min(...ends), Math.max(...ends)];
}

/** `areCapped` holds for the vias that do not say. */
function addVia({ copper, drawn, holes }: Items, via: Node, root: Node, areCapped: boolean): void {
  const [span, [x, y]] = [spanOf(via, copper), pointIn(via, "at")];
  const diameter = lengthIn(via, "drill") ?? classDrill(root, via);
  if (!diameter) throw malformed(via, 'lacks its "drill"');
  const figure: Figure = { path: [[x, y]], width: lengthIn(via, "size") ?? 0, filled: false };
  drawn.push({ layers: copper.slice(span[0], span[1] + 1), net: netOf(via), figures: [figure] });
  const capping = word(via, "capping");
  const capped = capping === "yes" || (capping !== "no" && areCapped);
  holes.push({ x, y, diameter, plated: true, span, capped });
  for (const drill of children(via, "backdrill", "tertiary_drill")) {
    holes.push({ x, y, diameter: lengthIn(drill, "size") ?? 0, plated: false, span: spanOf(drill, copper) });
  }
}

/** A footprint's plated holes are vias, unless it is a fitting or they are few of their net among others: leads. */
function addPads({ copper, drawn, holes, slots }: Items, footprint: Node): void {
  const [pose, reference] = [poseOf(footprint), referenceOf(footprint)];
  const isFitting = FITTING_REFERENCE.test(reference) || FITTING_NAME.test(footprint.atoms[0] ?? "");
  const pads = children(footprint, "pad");
  const platedPads = pads.filter((pad) => pad.atoms[1] === "thru_hole");
  const platedByNet = group(platedPads, netOf);
  for (const pad of pads) {
    const [net, plated, drill] = [netOf(pad), pad.atoms[1] === "thru_hole", padDrill(pad, pose)];
    const hasRing = plated || !drill || Math.min(...pointIn(pad, "size")) > drill.width;
    if (hasRing) drawn.push({ layers: layersOf(pad, copper), net, figures: padFigures(pad, pose) });
    else drawn.push({ layers: copper, net: "", figures: [drill], bare: true });
    if (!drill) continue;
    const ofNet = platedByNet.get(net)?.length ?? 0;
    const isLead = 2 * ofNet <= platedPads.length && ofNet < FEWEST_IN_A_WALL;
    const [[x, y], part] = [drill.path[0], isFitting || isLead ? reference : undefined];
    if (drill.path.length > 1) slots.push(...polygonsOf(drill));
    else holes.push({ x, y, diameter: drill.width, plated, part });
  }
}

/** Sorts a layout's nodes. */
export function readItems(root: Node, copper: readonly string[]): Items {
  const items: Items = { copper, drawn: [], holes: [], slots: [], zones: [], texts: [] };
  const areCapped = word(child(root, "setup"), "capping") === "yes";
  addGraphics(items, root, { at: ORIGIN, angle: 0 });
  for (const via of children(root, "via")) addVia(items, via, root, areCapped);
  for (const footprint of children(root, "footprint", "module")) {
    addGraphics(items, footprint, poseOf(footprint));
    addPads(items, footprint);
  }
  return items;
}
