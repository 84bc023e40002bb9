import { InputError } from "../../../runtime/errors.js";
import { type CadFile, stemOf } from "../common/bundle.js";
import { counted, type Layout } from "../common/layout.js";
import type { BoardReadOptions } from "../common/options.js";
import { inFile } from "../common/schema.js";
import { isUnfilled, layerShapes } from "./copper.js";
import { ItemReader, type Items } from "./items.js";
import { chosenLayer, copperLayers, substrateBetween } from "./stackup.js";
import { type Node, numberIn, parseTree } from "./tree.js";

/** The file version of KiCad 9. */
const NEWEST_VERSION = 20241229;

function warningsOf({ zones, texts, buriedVias }: Items, version: number, negateY: boolean | undefined): string[] {
  const unfilled = zones.filter(isUnfilled).length;
  return [
    version > NEWEST_VERSION && "The layout is from a KiCad newer than 9. Check the drawing that --draw gives.",
    !negateY &&
      "Coordinates are KiCad's own, in which y runs down as seen from the top. If your scanner's y runs up, give --negate-y.",
    unfilled > 0 &&
      `Poured ${counted(unfilled, "unfilled zone")} without thermal reliefs or edge clearance. Fill the zones in KiCad for the exact copper.`,
    texts.length > 0 && `Left out ${counted(texts.length, "text")} in copper.`,
    buriedVias > 0 && `Left out ${counted(buriedVias, "buried via")}, which reach neither face.`,
  ].filter((warning) => warning !== false);
}

function layoutOf(root: Node, name: string, options: BoardReadOptions): Layout {
  const version = numberIn(root, "version") ?? 0;
  const copper = copperLayers(root);
  const [first, last] = [copper[0], copper[copper.length - 1]];
  const top = chosenLayer(copper, options.top ?? first, "--top-copper");
  const bottom = chosenLayer(copper, options.bottom ?? last, "--bottom-copper");
  if (copper.indexOf(top) >= copper.indexOf(bottom)) {
    throw new InputError(
      "the top copper does not lie above the bottom copper",
      "Check --top-copper and --bottom-copper.",
    );
  }
  const { items } = new ItemReader(root, copper, [top, bottom]);
  const stack = substrateBetween(root, [top, bottom], top === first && bottom === last);
  const edges = items.drawn.filter(({ layers }) => layers.includes("Edge.Cuts")).flatMap(({ figures }) => figures);
  return {
    name,
    copper: { top: layerShapes(items, top, version, copper), bottom: layerShapes(items, bottom, version, copper) },
    innerLayers: copper.filter((layer) => layer !== top && layer !== bottom),
    outlines: [{ name: "Edge.Cuts", paths: edges.map(({ path }) => path), certain: true }],
    holes: items.holes,
    slots: items.slots,
    substrate: stack.substrate,
    sources: [
      ["top copper", top],
      ["bottom copper", bottom],
    ],
    warnings: [...warningsOf(items, version, options.negateY), ...(options.thicknessMm ? [] : stack.warnings)],
  };
}

/** Reads a .kicad_pcb of KiCad 4 to 9. */
export function kicadLayout({ text, name, path }: CadFile, options: BoardReadOptions): Layout {
  return inFile(path, () => layoutOf(parseTree(text), stemOf(name), options));
}
