import { greatest, group, range } from "d3-array";
import { type BoardDraft, type CopperLayer, FACES, type Point, type Polygon } from "../../board/board.js";
import { findPorts } from "../../board/feeds.js";
import { clear, flatten, type Shape } from "../../board/flatten.js";
import { bounds } from "../../board/polygon.js";
import { layerFromRings } from "../../board/rings.js";
import { placed, rectangle } from "../../board/shapes.js";
import { visibleShapes } from "../../board/visible.js";
import { toPlaces } from "../../numerics/units.js";
import { option } from "../../runtime/option-names.js";
import { counted } from "../../runtime/words.js";
import { checkHoleCount, checkOutline } from "./check.js";
import { type BoardLayout, type BoardSource, type DrilledHole, listed, type Span, sampleOf } from "./common/layout.js";
import { BOARD_LIMITS } from "./common/schema.js";
import { byPlace, sortHoles } from "./holes.js";
import { findOutline } from "./outline.js";
import { coverOf, type Guide, givesWholeThickness, substrateOf } from "./stackup.js";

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
function findGuide(layout: BoardLayout, hasFeed: (sheet: number) => boolean): Guide {
  const { sheets, named, warn } = layout;
  const given = { top: named.top ?? 0, bottom: named.bottom ?? sheets.length - 1 };
  if (sheets.length === 2 || (named.top ?? named.bottom) !== undefined) return given;
  const [top, bottom] = likeliestGuide(layout, hasFeed);
  const pair = `${listed([sheets[top]])} and ${listed([sheets[bottom]])}`;
  const both = `${option("top")} and ${option("bottom")}`;
  if (bottom - top === sheets.length - 1) {
    const remedy = `If an inner layer is its ground, name that with ${option("bottom")} or ${option("top")}.`;
    warn(`The guide is taken to lie between the outer layers, ${pair}. ${remedy}`);
    return given;
  }
  if (givesWholeThickness(layout)) {
    warn(
      `The copper shows a guide between ${pair}, but ${option("thicknessMm")} is that of a whole board, so the outer layers are ` +
        `taken. Give the guide's own ${option("thicknessMm")}, or name its layers with ${both}.`,
    );
    return given;
  }
  warn(`The copper shows a guide between ${pair}, so these are the faces. ${both} override that.`);
  return { top, bottom };
}

const BARE: CopperLayer = { pours: [], clearances: [] };

/** Returns each sheet's copper, merged once, less what is milled away. */
function copperOfSheets(
  { sheets, slots }: BoardLayout,
  outline: Polygon,
  cutouts: readonly Polygon[],
): (sheet: number) => CopperLayer {
  const everywhere = rectangle([0, 0], 4 * BOARD_LIMITS.coordinate, 4 * BOARD_LIMITS.coordinate);
  const milled: Shape[] = [...[...cutouts, ...slots].map(clear), { rings: [everywhere, outline], dark: false }];
  const merged: CopperLayer[] = [];
  return (sheet) => {
    const { drawing, artwork } = sheets[sheet];
    merged[sheet] ??= layerFromRings(flatten([...visibleShapes(drawing.shapes, artwork, bounds(outline)), ...milled]));
    return merged[sheet];
  };
}

/** Turns what CAD files draw into a board: its outline, the guide's two coppers trimmed to that, and its holes. */
export function resolveLayout(layout: BoardLayout): { board: BoardDraft; sources: BoardSource[] } {
  const { name, sheets, slots, warn } = layout;
  checkHoleCount(byPlace(layout.holes).length);
  const { outline, cutouts, sources: edgeSources } = findOutline(layout);
  checkOutline(outline);
  const copperOf = copperOfSheets(layout, outline, cutouts);
  const [vias, unplatedHoles] = [false, true].map((bare) =>
    layout.holes.filter(({ plated }) => (plated === false) === bare).map((hole) => ({ ...hole, id: "" })),
  );
  const hasFeed = (sheet: number): boolean =>
    findPorts({ outline, copper: { top: copperOf(sheet), bottom: BARE }, vias, unplatedHoles }).length > 0;
  const guide = findGuide(layout, hasFeed);
  const copper = { top: copperOf(guide.top), bottom: copperOf(guide.bottom) };
  warn(...FACES.flatMap((face) => sheets[guide[face]].drawing.warnings));
  warn(...FACES.map((face) => copper[face].pours.length === 0 && `The ${face} face has no copper.`));
  const [substrate, cover] = [substrateOf(layout, guide), coverOf(layout, guide, outline)];
  warn(slots.length > 0 && `Kept ${counted(slots.length, "milled slot")} as bare areas. Slots are not diagnosed.`);
  const holes = sortHoles(layout, guide, outline);
  const others = sheets.filter(({ name }, i) => name !== undefined && i !== guide.top && i !== guide.bottom);
  // A layer's fault shows only once some step has looked at it.
  warn(...others.map((sheet) => !!sheet.fault && `The layer ${listed([sheet])} could not be read: ${sheet.fault}.`));

  const corners = outline.map(([x, y]): Point => [toPlaces(x, 9), toPlaces(y, 9)]);
  const board: BoardDraft = { name, outline: corners, ...substrate, copper, ...cover, ...holes, ports: [] };
  const sources = [
    ...FACES.map((face) => [`${face} copper`, sheets[guide[face]].name]),
    ...others.map((sheet) => ["other copper", sheet.name]),
  ].flatMap(([role = "", source]): BoardSource[] => (source === undefined ? [] : [[role, source]]));
  return { board, sources: [...sources, ...layout.sources, ...edgeSources] };
}
