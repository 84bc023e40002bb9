import type { Board, Hole, Polygon } from "../../board/board.js";
import { bounds, circle } from "../../board/polygon.js";
import { copperShare } from "../../board/raster.js";
import { InputError } from "../../runtime/errors.js";
import { quoted } from "../text.js";
import { isOnBoard } from "./check.js";
import { counted, type DrilledHole } from "./common/layout.js";

/** The clearance hole of an M3 or No. 4 screw is wider than this, in metres, and a board has few of them. */
const WIDEST_VIA = 0.00301;
const MOST_SCREWS = 8;

type SortedHoles = Required<Pick<Board, "vias" | "unplatedHoles" | "componentHoles" | "warnings">>;

/** To a tenth of a micrometre, by y and then x, and once each: drill files repeat holes, and footprints stack pads. */
function distinct(holes: readonly DrilledHole[]): DrilledHole[] {
  const rounded = (metres: number): number => Math.round(metres * 1e7) / 1e7 + 0;
  const micrometres = (metres: number): number => Math.round(metres * 1e6);
  const byPlace = new Map<string, DrilledHole>();
  for (const hole of holes) {
    const [x, y, diameter] = [hole.x, hole.y, hole.diameter].map(rounded);
    const key = `${micrometres(x)} ${micrometres(y)}`;
    const other = byPlace.get(key);
    const wins = !other || diameter > other.diameter || (diameter === other.diameter && other.plated === undefined);
    if (wins && diameter > 0) byPlace.set(key, { ...hole, x, y, diameter });
  }
  return [...byPlace.values()].sort((a, b) => micrometres(a.y) - micrometres(b.y) || a.x - b.x);
}

/** Whether either face has copper at a hole or just round it. A barrel is plated onto such copper. */
function copperFinder(copper: Board["copper"], outline: Polygon): (hole: Hole) => boolean {
  const { min, max } = bounds(outline);
  const step = Math.max(max[0] - min[0], max[1] - min[1]) / 1000;
  const [columns, rows] = [0, 1].map((axis) => Math.ceil((max[axis] - min[axis]) / step) + 1);
  const grid = { x0: min[0], y0: min[1], step, columns, rows };
  const undrilled = { copper, vias: [], unplatedHoles: [] };
  const faces = [copperShare(undrilled, "top", grid), copperShare(undrilled, "bottom", grid)];
  return ({ x, y, diameter }) =>
    [[x, y], ...circle([x, y], diameter + 5e-5, 8)].some(([px, py]) => {
      const cell = Math.floor((py - min[1]) / step) * columns + Math.floor((px - min[0]) / step);
      return faces.some((shares) => shares[cell] > 0);
    });
}

function onBoard(holes: readonly DrilledHole[], outline: Polygon): DrilledHole[] {
  const kept = holes.filter(({ x, y }) => isOnBoard(outline, [x, y]));
  if (kept.length >= 0.75 * holes.length) return kept;
  throw new InputError(
    `${holes.length - kept.length} of ${counted(holes.length, "hole")} lie outside the outline`,
    "Export one board, with the same origin and units for its drills and layers, or give --drill-format or --outline.",
  );
}

function componentWarning(holes: readonly DrilledHole[]): string {
  const parts = [...new Set(holes.flatMap(({ part }) => (part === undefined ? [] : [quoted(part)])))].sort();
  const owners =
    parts.length > 0 ? [`belonging to ${parts.slice(0, 6).join(", ")}${parts.length > 6 ? " and others" : ""}`] : [];
  const wide = holes.some(({ part }) => part === undefined) ? ["too wide for a via"] : [];
  return (
    `Kept ${counted(holes.length, "plated hole")} apart from the vias, as ${[...owners, ...wide].join(" or ")}. ` +
    "With --max-via-diameter, every plated hole up to that width is a via."
  );
}

/** Sorts holes into vias, numbered by y and then x, and the rest. `widestVia`, in metres, replaces every other rule. */
export function sortHoles(
  drilled: readonly DrilledHole[],
  outline: Polygon,
  copper: Board["copper"],
  widestVia?: number,
): SortedHoles {
  const all = distinct(drilled);
  const holes = onBoard(all, outline);
  const unstated = holes.filter(({ plated }) => plated === undefined);
  const hasCopper = unstated.length > 0 ? copperFinder(copper, outline) : undefined;
  const bare = new Set(unstated.filter((hole) => !hasCopper?.(hole)));
  const isPlated = (hole: DrilledHole): boolean => hole.plated !== false && !bare.has(hole);
  const plated = holes.filter(isPlated);
  const bySize = new Map<number, number>();
  for (const { diameter } of plated) bySize.set(diameter, (bySize.get(diameter) ?? 0) + 1);
  const isVia = ({ diameter, part }: DrilledHole): boolean =>
    widestVia === undefined
      ? part === undefined && (diameter <= WIDEST_VIA || (bySize.get(diameter) ?? 0) > MOST_SCREWS)
      : diameter <= widestVia + 1e-9;
  const [vias, others] = [plated.filter(isVia), plated.filter((hole) => !isVia(hole))];
  const blind = vias.filter((hole) => hole.blind).length;
  const plain = ({ x, y, diameter }: Hole): Hole => ({ x, y, diameter });
  return {
    vias: vias.map((hole, i) => ({ id: `V${i + 1}`, ...plain(hole) })),
    unplatedHoles: holes.filter((hole) => !isPlated(hole)).map(plain),
    componentHoles: others.map(plain),
    warnings: [
      all.length > holes.length && `Left out ${counted(all.length - holes.length, "hole")} outside the outline.`,
      bare.size > 0 &&
        `Took ${counted(bare.size, "hole")} with no copper on either face as unplated; the files do not say.`,
      others.length > 0 && componentWarning(others),
      blind > 0 &&
        `Listed ${counted(blind, "blind via")} as through; a scan sees each only from the face that it reaches.`,
      vias.length === 0 && "The board has no vias.",
    ].filter((warning) => warning !== false),
  };
}
