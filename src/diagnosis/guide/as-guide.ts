import type { Board, Face } from "../../board/board.js";
import { findPorts } from "../../board/feeds.js";
import { copperShare } from "../../board/raster.js";
import { InputError } from "../../runtime/errors.js";

/** A via in a wall has copper over about half its surroundings, and one with only a pad less than this share. */
const BARE = 0.25;
const SAMPLED_VIAS = 40;

/** Whether most vias have no copper around them on a face, which then cannot be a plate of the guide. */
function isBare(board: Board, face: Face): boolean {
  const sampled = board.vias.filter((_, via) => via % Math.ceil(board.vias.length / SAMPLED_VIAS) === 0);
  const alone = sampled.filter(({ x, y, diameter }) => {
    const around = { x0: x - 3 * diameter, y0: y - 3 * diameter, step: 6 * diameter, columns: 1, rows: 1 };
    return copperShare(board, face, around, { holes: false })[0] < BARE;
  });
  return 2 * alone.length > sampled.length;
}

function withGround(board: Board): Board {
  const [face, ...others] = (["top", "bottom"] as const).filter((side) => isBare(board, side));
  if (!face || others.length > 0) return board;
  const warning =
    `The ${face} face is bare around the vias, so a solid ground plane is taken to lie there. If the guide's ground is an inner ` +
    `layer, name it with --${face}-copper and give the guide's own --thickness.`;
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
    const remedy = "Name the driven one with --port x0,y0,x1,y1.";
    throw new InputError("the board names no port, and its copper shows no feed", remedy);
  }
  return { ...withGround(board), ports };
}
