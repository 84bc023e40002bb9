import { Artwork } from "../../../board/artwork.js";
import type { Hole } from "../../../board/board.js";
import { dark, type Shape } from "../../../board/flatten.js";
import { centreOf } from "../../../board/nearby.js";
import { type Bounds, bounds, boxRound, contains, pointsOver } from "../../../board/polygon.js";
import { rectangle } from "../../../board/shapes.js";
import { InputError } from "../../../runtime/errors.js";
import type { CadFile } from "../common/bundle.js";
import { type BoardLayout, type BoardSource, type CadContext, type Drawing, listed, Sheet } from "../common/layout.js";
import { BOARD_LIMITS } from "../common/schema.js";
import { readDrills } from "./drills.js";
import { type GerberImage, imageIfReadable, imageOf } from "./image.js";
import { assignLayers } from "./layers.js";
import { extensionOf } from "./roles.js";

/**
 * Planes are often plotted in negative without saying so. Such a layer is named as a plane or flashes thermal reliefs,
 * which are pieces round an empty centre, and yet it draws little between the holes.
 */
function looksNegative(file: CadFile, words: string, holes: readonly Hole[]): boolean {
  const { shapes, flashes } = imageOf(file);
  const isPlane = /^(gp\d+|gnd|pwr)$/.test(extensionOf(file)) || /\b(plane|pgp)\b/.test(words);
  const hasThermals = flashes.some(
    ({ at, shape: { rings } }) => rings.length > 2 && !rings.some((ring) => contains(ring, at)),
  );
  if (file.text.includes("TF.FilePolarity,Positive") || !(isPlane || hasThermals)) return false;
  return new Artwork(shapes).shareOf(pointsOver(boxRound(holes.map(centreOf)))) < 0.5;
}

/** A negative layer draws where copper is absent. */
function negated(shapes: readonly Shape[]): Shape[] {
  const everywhere = rectangle([0, 0], 2 * BOARD_LIMITS.coordinate, 2 * BOARD_LIMITS.coordinate);
  return [dark(everywhere), ...shapes.map((shape) => ({ ...shape, dark: !shape.dark }))];
}

/** Where the lines and pads of some layers lie, with a margin for holes on the very edge. */
function extentOf(images: readonly GerberImage[]): Bounds {
  const { min, max } = bounds(
    images.flatMap(({ paths, flashes }) => [...paths.flat(), ...flashes.map(({ at }) => at)]),
  );
  return { min: [min[0] - 0.001, min[1] - 0.001], max: [max[0] + 0.001, max[1] + 0.001] };
}

/** Reads a set of Gerber and drill files. */
export function gerberLayout(files: readonly CadFile[], name: string, context: CadContext): BoardLayout {
  const layers = assignLayers(files, context);
  const { copper, named, outlines, drills, job } = layers;
  if (drills.length === 0) {
    throw new InputError("there is no drill file, so the vias are unknown", "Export one and put it with the Gerbers.");
  }
  const faces = [copper[named.top ?? 0], copper.at(named.bottom ?? -1)].map(imageOf);
  const edges = outlines.map(({ file, certain }) => (certain ? imageOf(file) : imageIfReadable(file)));
  const extent = extentOf([...faces, ...edges.filter((_, i) => outlines[i].certain)]);
  const { holes, slots } = readDrills(layers, extent, context);
  const draw = (file: CadFile, isInner: boolean): Drawing => {
    const image = imageOf(file);
    if (/IPNEG\*|TF\.FilePolarity,Negative/.test(file.text)) return { shapes: negated(image.shapes), warnings: [] };
    if (isInner && looksNegative(file, layers.wordsOf(file), holes)) {
      const warning = `${listed([file])} is read as a negative plane, which draws where copper is absent. The file does not say.`;
      return { shapes: negated(image.shapes), warnings: [warning] };
    }
    if (isInner || image.shapes.length > 0) return { shapes: image.shapes, warnings: [] };
    throw new InputError("the copper layer draws nothing", "Export the Gerber files again.", { file: file.path });
  };
  const sources = [
    ...(job ? [["stack-up", job.name] as const] : []),
    ...drills.map((file): BoardSource => ["drills", file.name]),
  ];
  return {
    ...context,
    name,
    sheets: copper.map((file, i) => new Sheet(file?.name, file && (() => draw(file, i > 0 && i < copper.length - 1)))),
    named,
    outlines: outlines.map(({ file, ...rest }, i) => ({ ...rest, name: file.name, paths: edges[i].paths })),
    holes,
    slots,
    stackup: job?.stackup ?? { plies: [] },
    sources,
  };
}
