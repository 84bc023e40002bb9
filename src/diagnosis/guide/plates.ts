import type { Board, Point, Port } from "../../board/board.js";
import { cellCentre, cellsNear, gridAround, viaOfCells } from "../../board/cells.js";
import { bounds, distance, nearestOnSegment } from "../../board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../../board/raster.js";

export const OFF_BOARD = 0;
/** A cell of the board that lacks copper on one face or both. */
export const GAP = 1;
export const PLATED = 2;

/** The board as a pair of plates, on square cells with one ring of empty cells around it. */
export interface Plates {
  readonly grid: CellGrid;
  /** `OFF_BOARD`, `GAP` or `PLATED`. */
  readonly kinds: Uint8Array;
  /** The via that shorts each cell, or -1. */
  readonly vias: Int32Array;
  /** For each port, the cells that it loads. */
  readonly ports: readonly (readonly number[])[];
}

/** A banded solve costs cells × (cells across the narrow side)². This much takes about half a second. */
const MOST_WORK = 4e8;
/** Just under a half, so that an edge through a cell's centre falls the same way however the board is turned. */
const HALF = 0.499;

/** The plated cells nearest to the port's line. */
function portCells(grid: CellGrid, kinds: Uint8Array, { from, to }: Port): number[] {
  const middle: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
  const gapTo = (cell: number): number =>
    distance(cellCentre(grid, cell), nearestOnSegment(from, to, cellCentre(grid, cell)));
  const near = cellsNear(grid, middle, distance(from, to) + 4 * grid.step).filter((cell) => kinds[cell] === PLATED);
  const least = Math.min(...near.map(gapTo));
  return near.filter((cell) => gapTo(cell) < least + 0.1 * grid.step);
}

/** The cells are `finest` wide, or wider on a board that would otherwise take too long. */
export function platesOf(board: Board, finest: number): Plates {
  const { min, max } = bounds(board.outline);
  const [narrow, wide] = [max[0] - min[0], max[1] - min[1]].sort((a, b) => a - b);
  const step = Math.max(finest, ((wide * narrow ** 3) / MOST_WORK) ** 0.25);
  const grid = gridAround(board.outline, step, step);
  const [top, bottom] = (["top", "bottom"] as const).map((face) => copperShare(board, face, grid, { holes: false }));
  const kinds = Uint8Array.from(polygonShare([board.outline], grid), (share, cell) => {
    if (share < HALF) return OFF_BOARD;
    return Math.min(top[cell], bottom[cell]) < HALF ? GAP : PLATED;
  });
  const vias = viaOfCells(board, grid);
  return { grid, kinds, vias, ports: board.ports.map((port) => portCells(grid, kinds, port)) };
}
