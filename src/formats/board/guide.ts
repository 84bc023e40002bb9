import { greatest, group, range } from "d3-array";
import type { Point } from "../../board/board.js";
import { placed } from "../../board/shapes.js";
import { option } from "../../runtime/option-names.js";
import { type BoardLayout, type DrilledHole, listed, type Span, sampleOf } from "./common/layout.js";
import type { BoardReadOptions } from "./common/options.js";
import { type Guide, givesWholeThickness } from "./stackup.js";

/** A plate covers at least the half of a wall's surroundings that faces the guide. Pads alone cover less than this. */
const PLATE_SHARE = 0.4;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Points two to four diameters from some holes, in all directions. */
function surroundings(holes: readonly DrilledHole[]): Point[] {
  return sampleOf(holes, 250).flatMap(({ x, y, diameter }, i) =>
    range(4).map((k) => placed([[(2 + k / 1.5) * diameter, 0]], [x, y], (4 * i + k) * GOLDEN_ANGLE)[0]),
  );
}

/**
 * The guide lies among the sheets that most vias join. There it runs from an outer sheet that has a feed to the
 * nearest plate. Without a feed, it runs between the outermost plates.
 */
function likeliestGuide({ sheets, holes }: BoardLayout, hasFeed: (sheet: number) => boolean): Span {
  const through: Span = [0, sheets.length - 1];
  const plated = holes.filter((hole) => hole.plated !== false && hole.part === undefined);
  const walls = greatest(group(plated, ({ span = through }) => `${span}`).values(), (same) => same.length) ?? [];
  const [first, last] = (walls.length > plated.length / 2 && walls[0].span) || through;
  const points = surroundings(walls);
  const plates = range(first, last + 1).filter((sheet) => sheets[sheet].artwork.shareOf(points) > PLATE_SHARE);
  if (first === through[0] && hasFeed(first)) return [first, plates.find((sheet) => sheet > first) ?? last];
  if (last === through[1] && hasFeed(last)) return [plates.findLast((sheet) => sheet < last) ?? first, last];
  return plates.length > 1 ? [plates[0], plates[plates.length - 1]] : [first, last];
}

/** The guide's two sheets: those that the options name, or else those that the copper and the vias show. */
export function findGuide(
  layout: BoardLayout,
  hasFeed: (sheet: number) => boolean,
  options: BoardReadOptions,
): { guide: Guide; warnings: string[] } {
  const { sheets, named } = layout;
  const given = { top: named.top ?? 0, bottom: named.bottom ?? sheets.length - 1 };
  if (sheets.length === 2 || (named.top ?? named.bottom) !== undefined) return { guide: given, warnings: [] };
  const [top, bottom] = likeliestGuide(layout, hasFeed);
  const pair = `${listed([sheets[top]])} and ${listed([sheets[bottom]])}`;
  if (bottom - top === sheets.length - 1) {
    const warning =
      `The guide is taken to lie between the outer layers, ${pair}. If an inner layer is its ground, name that with ` +
      `${option("bottom")} or ${option("top")}.`;
    return { guide: given, warnings: [warning] };
  }
  if (givesWholeThickness(layout, options)) {
    const warning =
      `The copper shows a guide between ${pair}, but ${option("thicknessMm")} is that of a whole board, so the outer layers are ` +
      `taken. Give the guide's own ${option("thicknessMm")}, or name its layers with ${option("top")} and ${option("bottom")}.`;
    return { guide: given, warnings: [warning] };
  }
  const warning = `The copper shows a guide between ${pair}, so these are the faces. ${option("top")} and ${option("bottom")} override that.`;
  return { guide: { top, bottom }, warnings: [warning] };
}
