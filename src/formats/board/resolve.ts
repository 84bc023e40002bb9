import type { BoardDraft, CopperLayer, Polygon } from "../../board/board.js";
import { FACES } from "../../board/board.js";
import { findPorts } from "../../board/feeds.js";
import { clear, flatten, type Shape } from "../../board/flatten.js";
import { bounds } from "../../board/polygon.js";
import { layerFromRings } from "../../board/rings.js";
import { rectangle } from "../../board/shapes.js";
import { visibleShapes } from "../../board/visible.js";
import { toPlaces } from "../../numerics/units.js";
import { counted } from "../../runtime/words.js";
import { checkHoleCount, checkOutline } from "./check.js";
import { type BoardLayout, type BoardSource, listed } from "./common/layout.js";
import type { BoardReadOptions } from "./common/options.js";
import { BOARD_LIMITS } from "./common/schema.js";
import { findGuide } from "./guide.js";
import { sortHoles } from "./holes.js";
import { findOutline } from "./outline.js";
import { byPlace } from "./places.js";
import { coverOf, substrateOf } from "./stackup.js";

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
export function resolveLayout(
  layout: BoardLayout,
  options: BoardReadOptions,
): { board: BoardDraft; sources: BoardSource[] } {
  const { name, sheets, slots } = layout;
  checkHoleCount(byPlace(layout.holes).length);
  const { outline, cutouts, ...edge } = findOutline(layout);
  checkOutline(outline);
  const copperOf = copperOfSheets(layout, outline, cutouts);
  const [vias, unplatedHoles] = [false, true].map((bare) =>
    layout.holes.filter(({ plated }) => (plated === false) === bare).map((hole) => ({ ...hole, id: "" })),
  );
  const hasFeed = (sheet: number): boolean =>
    findPorts({ outline, copper: { top: copperOf(sheet), bottom: BARE }, vias, unplatedHoles }).length > 0;
  const { guide, ...choice } = findGuide(layout, hasFeed, options);
  const holes = sortHoles(layout, guide, outline, options.maxViaDiameterMm && options.maxViaDiameterMm / 1000);
  const copper = { top: copperOf(guide.top), bottom: copperOf(guide.bottom) };
  const [substrate, cover] = [substrateOf(layout, guide, options), coverOf(layout, guide, outline, options)];
  const others = sheets.filter(
    (sheet, index) => sheet.name !== undefined && index !== guide.top && index !== guide.bottom,
  );
  const warnings = [
    layout.warnings,
    edge.warnings,
    choice.warnings,
    FACES.flatMap((face) => sheets[guide[face]].drawing.warnings),
    FACES.map((face) => copper[face].pours.length === 0 && `The ${face} face has no copper.`),
    others.map(
      (sheet) => sheet.fault !== undefined && `The layer ${listed([sheet])} could not be read: ${sheet.fault}.`,
    ),
    substrate.warnings,
    cover.warnings,
    slots.length > 0 && `Kept ${counted(slots.length, "milled slot")} as bare areas. Slots are not diagnosed.`,
    holes.warnings,
  ];

  const board: BoardDraft = {
    name,
    outline: outline.map(([x, y]) => [toPlaces(x, 9), toPlaces(y, 9)]),
    ...substrate,
    copper,
    ...cover,
    ...holes,
    ports: [],
    warnings: warnings.flat().filter((warning) => typeof warning === "string"),
  };
  const sources = [
    ...FACES.map((face) => [`${face} copper`, sheets[guide[face]].name]),
    ...others.map((sheet) => ["other copper", sheet.name]),
  ].flatMap(([role = "", source]): BoardSource[] => (source === undefined ? [] : [[role, source]]));
  return { board, sources: [...sources, ...layout.sources, ...edge.sources] };
}
