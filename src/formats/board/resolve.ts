import type { BoardDraft, CopperLayer, Face, Polygon } from "../../board/board.js";
import { clear, flatten, type Shape } from "../../board/flatten.js";
import { area, signedArea } from "../../board/polygon.js";
import { layerFromRings } from "../../board/rings.js";
import { rectangle } from "../../board/shapes.js";
import { InputError } from "../../runtime/errors.js";
import { quoted } from "../text.js";
import { checkOutline } from "./check.js";
import { type BoardSource, counted, type Layout } from "./common/layout.js";
import type { BoardReadOptions } from "./common/options.js";
import { BOARD_LIMITS } from "./common/schema.js";
import { sortHoles } from "./holes.js";
import { findOutline } from "./outline.js";

const FACES: readonly Face[] = ["top", "bottom"];

/** The inner layers hide behind a face that is mostly copper, but not behind a bare one. */
function layerWarnings(
  rings: readonly Polygon[][],
  outline: Polygon,
  innerLayers: readonly string[],
  options: BoardReadOptions,
): string[] {
  const covered = rings.map((face) => face.reduce((sum, ring) => sum + signedArea(ring), 0) / area(outline));
  const bare = FACES.flatMap((face, i) => (covered[i] === 0 ? [`The ${face} face has no copper.`] : []));
  if (innerLayers.length === 0) return bare;
  const advice =
    Math.min(...covered) < 0.5 && !options.top && !options.bottom
      ? " A face is mostly bare: if an inner layer is the guide's ground, name it with --bottom-copper or --top-copper."
      : "";
  const names = innerLayers.slice(0, 4).map((name) => quoted(name.slice(-40)));
  return [...bare, `Left out ${counted(innerLayers.length, "other copper layer")} (${names.join(", ")}).${advice}`];
}

/** Turns what CAD files draw into a board: its outline, its copper merged and trimmed to that, and its holes. */
export function resolveLayout(
  layout: Layout,
  options: BoardReadOptions,
): { board: BoardDraft; sources: BoardSource[] } {
  const drawn = FACES.flatMap((face) => layout.copper[face].flatMap(({ rings }) => rings.flat()));
  if (drawn.length === 0) throw new InputError("the board has no copper", "Check that this is the right file.");
  // A negative layer begins with copper everywhere, which says nothing of the board's size.
  const copperPoints = drawn.filter(([x]) => Math.abs(x) < BOARD_LIMITS.coordinate);
  const { outline, cutouts, ...edge } = findOutline(layout, copperPoints);
  checkOutline(outline);
  const everywhere = rectangle([0, 0], 4 * BOARD_LIMITS.coordinate, 4 * BOARD_LIMITS.coordinate);
  const milled: Shape[] = [...[...cutouts, ...layout.slots].map(clear), { rings: [everywhere, outline], dark: false }];
  const rings = FACES.map((face) => flatten([...layout.copper[face], ...milled]));
  const [top, bottom]: CopperLayer[] = rings.map(layerFromRings);
  const widestVia = options.maxViaDiameterMm && options.maxViaDiameterMm / 1000;
  const holes = sortHoles(layout.holes, outline, { top, bottom }, widestVia);
  const slots = layout.slots.length;
  const warnings = [
    ...layout.warnings,
    ...edge.warnings,
    ...layerWarnings(rings, outline, layout.innerLayers, options),
    ...(slots > 0 ? [`Kept ${counted(slots, "milled slot")} as bare areas. Slots are not diagnosed.`] : []),
    ...holes.warnings,
  ];
  const nanometres = (metres: number): number => Math.round(metres * 1e9) / 1e9 + 0;
  const board: BoardDraft = {
    name: layout.name,
    outline: outline.map(([x, y]) => [nanometres(x), nanometres(y)]),
    ...layout.substrate,
    copper: { top, bottom },
    ...holes,
    ports: [],
    warnings,
  };
  return { board, sources: [...layout.sources, ...edge.sources] };
}
