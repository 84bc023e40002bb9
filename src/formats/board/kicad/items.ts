import { group } from "d3-array";
import type { Polygon } from "../../../board/board.js";
import { type DrilledHole, FEWEST_IN_A_WALL, type Span } from "../common/layout.js";
import { type Figure, figureOf, type Pose, placeFigure, polygonsOf, poseOf } from "./figures.js";
import { padDrill, padFigures } from "./pads.js";
import { child, children, lengthIn, malformed, type Node, pointIn, word } from "./tree.js";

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

/** Sorts a layout's nodes. `copper` lists its copper layers from the top down. */
export class ItemReader {
  readonly items: Items = { drawn: [], holes: [], slots: [], zones: [], texts: [] };
  readonly #root: Node;
  readonly #copper: readonly string[];
  /** Whether vias are capped where they do not say. */
  readonly #capping: boolean;

  constructor(root: Node, copper: readonly string[]) {
    [this.#root, this.#copper] = [root, copper];
    this.#capping = word(child(root, "setup"), "capping") === "yes";
    this.#readGraphics(root, { at: [0, 0], angle: 0 });
    for (const via of children(root, "via")) this.#readVia(via);
    for (const footprint of children(root, "footprint", "module")) {
      this.#readGraphics(footprint, poseOf(footprint));
      this.#readPads(footprint);
    }
  }

  #readGraphics(parent: Node, pose: Pose): void {
    for (const node of parent.children) {
      const layers = layersOf(node, this.#copper);
      const onCopper = layers.some((layer) => this.#copper.includes(layer));
      if (!onCopper && !layers.includes("Edge.Cuts")) continue;
      const figure = figureOf(node);
      if (figure) this.items.drawn.push({ layers, net: netOf(node), figures: [placeFigure(figure, pose)] });
      // A footprint's zones are stored in the board's frame already.
      else if (node.name === "zone") this.items.zones.push(node);
      else if (onCopper && /_text/.test(node.name)) this.items.texts.push(node);
    }
  }

  /** KiCad 4 leaves out a via's drill when it is that of its net class. */
  #classDrill(via: Node): number | undefined {
    const net = children(this.#root, "net").find(({ atoms }) => atoms[0] === word(via, "net"))?.atoms[1];
    const classes = children(this.#root, "net_class");
    const own = classes.find((netClass) => children(netClass, "add_net").some(({ atoms }) => atoms[0] === net));
    const key = via.atoms.includes("micro") ? "uvia_drill" : "via_drill";
    return lengthIn(own ?? classes[0] ?? child(this.#root, "setup"), key);
  }

  #spanOf(node: Node): Span {
    const ends = layersOf(node, this.#copper).map((layer) => this.#copper.indexOf(layer));
    return ends.length !== 2 || ends.includes(-1)
      ? [0, this.#copper.length - 1]
      : [Math.min(...ends), Math.max(...ends)];
  }

  #readVia(via: Node): void {
    const [span, [x, y]] = [this.#spanOf(via), pointIn(via, "at")];
    const diameter = lengthIn(via, "drill") ?? this.#classDrill(via);
    if (!diameter) throw malformed(via, 'lacks its "drill"');
    const figure: Figure = { path: [[x, y]], width: lengthIn(via, "size") ?? 0, filled: false };
    this.items.drawn.push({ layers: this.#copper.slice(span[0], span[1] + 1), net: netOf(via), figures: [figure] });
    const capping = word(via, "capping");
    const capped = capping === "yes" || (capping !== "no" && this.#capping);
    this.items.holes.push({ x, y, diameter, plated: true, span, capped });
    for (const drill of children(via, "backdrill", "tertiary_drill")) {
      this.items.holes.push({ x, y, diameter: lengthIn(drill, "size") ?? 0, plated: false, span: this.#spanOf(drill) });
    }
  }

  /** A footprint's plated holes are vias, unless it is a fitting or they are few of their net among others: leads. */
  #readPads(footprint: Node): void {
    const [pose, reference] = [poseOf(footprint), referenceOf(footprint)];
    const isFitting = FITTING_REFERENCE.test(reference) || FITTING_NAME.test(footprint.atoms[0] ?? "");
    const pads = children(footprint, "pad");
    const platedPads = pads.filter((pad) => pad.atoms[1] === "thru_hole");
    const platedByNet = group(platedPads, netOf);
    for (const pad of pads) {
      const [net, plated, drill] = [netOf(pad), pad.atoms[1] === "thru_hole", padDrill(pad, pose)];
      const hasRing = plated || !drill || Math.min(...pointIn(pad, "size")) > drill.width;
      if (hasRing) this.items.drawn.push({ layers: layersOf(pad, this.#copper), net, figures: padFigures(pad, pose) });
      else this.items.drawn.push({ layers: this.#copper, net: "", figures: [drill], bare: true });
      if (!drill) continue;
      const ofNet = platedByNet.get(net)?.length ?? 0;
      const isLead = 2 * ofNet <= platedPads.length && ofNet < FEWEST_IN_A_WALL;
      const [[x, y], part] = [drill.path[0], isFitting || isLead ? reference : undefined];
      if (drill.path.length > 1) this.items.slots.push(...polygonsOf(drill));
      else this.items.holes.push({ x, y, diameter: drill.width, plated, part });
    }
  }
}
