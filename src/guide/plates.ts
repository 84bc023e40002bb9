import type { Board, Point, Port } from "../board/board.js";
import { bounds, distance, nearestOnSegment } from "../board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../board/raster.js";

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

export function centreOf({ x0, y0, step, columns }: CellGrid, cell: number): Point {
  return [x0 + ((cell % columns) + 0.5) * step, y0 + (Math.floor(cell / columns) + 0.5) * step];
}

/** The cells whose centres lie within `reach` of a point. */
export function cellsNear(grid: CellGrid, [x, y]: Point, reach: number): number[] {
  const span = (offset: number, count: number): number[] => [
    Math.max(0, Math.floor((offset - reach) / grid.step)),
    Math.min(count - 1, Math.floor((offset + reach) / grid.step)),
  ];
  const [[left, right], [bottom, top]] = [span(x - grid.x0, grid.columns), span(y - grid.y0, grid.rows)];
  const cells: number[] = [];
  for (let row = bottom; row <= top; row++) {
    for (let cell = row * grid.columns + left; cell <= row * grid.columns + right; cell++) {
      if (distance(centreOf(grid, cell), [x, y]) <= reach * (1 + 1e-6)) cells.push(cell);
    }
  }
  return cells;
}

/** Cells of a side of `step`, centred on the outline and reaching `margin` past it. */
export function gridAround(outline: Board["outline"], step: number, margin: number): CellGrid {
  const { min, max } = bounds(outline);
  const [columns, rows] = [0, 1].map(
    (axis) => Math.ceil((max[axis] - min[axis]) / step - 1e-6) + 2 * Math.ceil(margin / step - 1e-6),
  );
  return { x0: (min[0] + max[0] - columns * step) / 2, y0: (min[1] + max[1] - rows * step) / 2, step, columns, rows };
}

/** The plated cells nearest to the port's line. */
function portCells(grid: CellGrid, kinds: Uint8Array, { from, to }: Port): number[] {
  const middle: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
  const gapTo = (cell: number): number =>
    distance(centreOf(grid, cell), nearestOnSegment(from, to, centreOf(grid, cell)));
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
  const vias = new Int32Array(kinds.length).fill(-1);
  for (const [index, { x, y, diameter }] of board.vias.entries()) {
    for (const cell of cellsNear(grid, [x, y], Math.max(diameter / 2, step * Math.SQRT1_2))) vias[cell] = index;
  }
  return { grid, kinds, vias, ports: board.ports.map((port) => portCells(grid, kinds, port)) };
}
