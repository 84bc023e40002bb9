import type { Board, Face } from "../src/board/board.js";
import { type CellGrid, copperShare } from "../src/board/raster.js";

/** The share of each cell that no metal covers, 0 to 1. A via's hole is open. */
export function materialVariation(board: Board, face: Face, grid: CellGrid): Float64Array {
  return Float64Array.from(copperShare(board, face, grid), (share) => Math.max(0, 1 - share));
}
