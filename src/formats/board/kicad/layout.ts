import { InputError } from "../../../runtime/errors.js";
import { option } from "../../../runtime/option-names.js";
import { counted, quoted } from "../../../runtime/words.js";
import { inFile } from "../../errors.js";
import { type CadFile, stemOf } from "../common/bundle.js";
import { type BoardLayout, Sheet } from "../common/layout.js";
import type { BoardReadOptions } from "../common/options.js";
import { isUnfilled, layerShapes } from "./copper.js";
import { ItemReader, type Items, layersOf } from "./items.js";
import { chosenLayer, copperLayers, stackupOf } from "./stackup.js";
import { type Node, numberIn, parseTree } from "./tree.js";

/** The file version of KiCad 9. */
const NEWEST_VERSION = 20241229;

function sheetOf(items: Items, layer: string, version: number, copper: readonly string[]): Sheet {
  const on = (nodes: readonly Node[]): Node[] => nodes.filter((node) => layersOf(node, copper).includes(layer));
  const [unfilled, texts] = [on(items.zones).filter(isUnfilled).length, on(items.texts).length];
  const warnings = [
    unfilled > 0 &&
      `Poured ${counted(unfilled, "unfilled zone")} on ${quoted(layer)} without thermal reliefs or edge clearance. Fill the zones in KiCad for the exact copper.`,
    texts > 0 && `Left out ${counted(texts, "text")} in the copper of ${quoted(layer)}.`,
  ].filter((warning) => warning !== false);
  return new Sheet(layer, () => ({ shapes: layerShapes(items, layer, version, copper), warnings }));
}

function layoutOf(root: Node, name: string, options: BoardReadOptions): BoardLayout {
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
  const { items } = new ItemReader(root, copper);
  const edges = items.drawn.filter(({ layers }) => layers.includes("Edge.Cuts")).flatMap(({ figures }) => figures);
  return {
    name,
    sheets: copper.map((layer) => sheetOf(items, layer, version, copper)),
    named: { top, bottom },
    outlines: [{ name: "Edge.Cuts", paths: edges.map(({ path }) => path), certain: true }],
    holes: items.holes,
    slots: items.slots,
    stackup: stackupOf(root),
    sources: [],
    warnings: [
      version > NEWEST_VERSION &&
        `The layout is from a KiCad newer than 9. Check the drawing that ${option("draw")} gives.`,
      !options.negateY &&
        `Coordinates are KiCad's own, in which y runs down as seen from the top. If your scanner's y runs up, give ${option("negateY")}.`,
    ].filter((warning) => warning !== false),
  };
}

/** Reads a .kicad_pcb of KiCad 4 to 9. */
export function kicadLayout({ text, name, path }: CadFile, options: BoardReadOptions): BoardLayout {
  return inFile(path, () => layoutOf(parseTree(text), stemOf(name), options));
}
