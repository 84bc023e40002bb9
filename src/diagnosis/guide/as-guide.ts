import type { Board, Face, Port } from "../../board/board.js";
import { findPorts } from "../../board/feeds.js";
import { between } from "../../board/polygon.js";
import { copperShare } from "../../board/raster.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";

/** A via in a wall has copper over about half its surroundings, and one with only a pad less than this share. */
const BARE = 0.25;
const SAMPLED_VIAS = 40;
const FACES = ["top", "bottom"] as const;

/** Whether most vias have no copper around them on a face, which then cannot be a plate of the guide. */
function isBare(board: Board, face: Face): boolean {
  const sampled = board.vias.filter((_, via) => via % Math.ceil(board.vias.length / SAMPLED_VIAS) === 0);
  const alone = sampled.filter(({ x, y, diameter }) => {
    const around = { x0: x - 3 * diameter, y0: y - 3 * diameter, step: 6 * diameter, columns: 1, rows: 1 };
    return copperShare(board, face, around, { holes: false })[0] < BARE;
  });
  return 2 * alone.length > sampled.length;
}

/** The face that lacks a plate, if only one does. */
function bareFace(board: Board): Face | undefined {
  const [face, ...others] = FACES.filter((side) => isBare(board, side));
  return others.length > 0 ? undefined : face;
}

function withGround(board: Board): Board {
  const face = bareFace(board);
  if (!face) return board;
  const warning =
    `The ${face} face is bare around the vias, so a solid ground plane is taken to lie there. If the guide's ground is an inner ` +
    `layer, name it with ${option(face)} and give the guide's own ${option("thicknessMm")}.`;
  return {
    ...board,
    copper: { ...board.copper, [face]: { pours: [board.outline], clearances: [] } },
    warnings: [...(board.warnings ?? []), warning],
  };
}

export function requireVias({ vias }: Board): void {
  if (vias.length === 0)
    throw new InputError("the board has no vias", 'Add its drill file, or list them under "vias".');
}

/** The board with what the guide model needs and its files may lack: two plates, and ports. */
export function asGuide(board: Board): Board {
  const ports = board.ports.length > 0 ? board.ports : findPorts(board);
  if (ports.length === 0) {
    const remedy = `Name the driven one with ${option("portsMm", "x0,y0,x1,y1")}.`;
    throw new InputError("the board names no port, and its copper shows no feed", remedy);
  }
  return { ...withGround(board), ports };
}

function inMm(length: number): number {
  return Number((1000 * length).toFixed(3));
}

function placeOf({ from, to }: Port): string {
  return `(${between(from, to, 0.5).map(inMm).join(", ")}) mm`;
}

function describeFeeds(board: Board): string[] {
  const given = board.ports.length > 0;
  const [driven, ...others] = given ? board.ports : findPorts(board);
  if (!driven)
    return [
      `The board names no port, and its copper shows no feed. Name one with ${option("portsMm", "x0,y0,x1,y1")}.`,
    ];
  const loaded = others.length === 1 ? "The other feed is" : `The other ${others.length} feeds are`;
  return [
    `The feed at ${placeOf(driven)} is taken as driven.`,
    given
      ? "It is the first port that was given."
      : `It was found from the copper, ${others.length > 0 ? "as the leftmost feed" : "which shows no other"}. If another is driven, name it with ${option("portsMm", "x0,y0,x1,y1")}.`,
    ...(others.length > 0 ? [`${loaded} taken to end in 50 Ω.`] : []),
  ];
}

function describeFace(board: Board, face: Face): string[] {
  const cover = board.cover?.[face];
  if (!cover) return [];
  const planes =
    cover.planes.length > 0 ? ` A probe on that side cannot see through ${cover.planes.join(" and ")}.` : "";
  return [
    `Its ${face} copper is an inner layer, ${inMm(cover.thickness)} mm inside the board's ${face} face.${planes}`,
  ];
}

/** What `asGuide` takes as the driven feed and as the guide, in sentences for the user. Pass it the board as it was read. */
export function describeGuide(board: Board): string[] {
  const bare = bareFace(board);
  const layers = FACES.some((face) => board.cover?.[face]) ? "two copper layers" : "the top and bottom copper";
  return [
    ...describeFeeds(board),
    `The guide is taken to lie between ${layers}, ${inMm(board.thickness)} mm apart, in a dielectric of permittivity ${board.permittivity}.`,
    ...FACES.flatMap((face) => describeFace(board, face)),
    ...(bare ? [`Its ${bare} copper is bare around the vias, so a solid ground plane is taken to lie there.`] : []),
  ];
}
