import { sum } from "d3-array";
import type { Board, Hole, Point, Port } from "../../board/board.js";
import { cellAt, cellCentre, cellsNear, gridAround } from "../../board/cells.js";
import { bounds, distance, nearestOnSegment } from "../../board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../../board/raster.js";
import { SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { reachOf } from "./reach.js";
import { isThin } from "./thin-via.js";
import { widestCell } from "./widest-cell.js";

/** A cell beside the board, or so far into its stitching that no field arrives. */
export const OFF_BOARD = 0;
/** A cell of the board that lacks copper on one face or both. */
export const GAP = 1;
export const PLATED = 2;

/** The board as a pair of plates, on square cells with one ring of empty cells around it. */
export interface Plates {
  readonly grid: CellGrid;
  /** `OFF_BOARD`, `GAP` or `PLATED`. */
  readonly kinds: Uint8Array;
  /** For each cell, the index of its voltage; -1 off the board and inside a via. */
  readonly unknowns: Int32Array;
  /** For each port, the cells that it loads. */
  readonly ports: readonly (readonly number[])[];
  /** The cells' width over the widest that shows the feed and parts the vias. Above 1, the field cannot be trusted. */
  readonly coarsening: number;
}

/** Cells finer than the board needs are granted up to this many unknowns, which take about a quarter of a second. */
const AMPLE_UNKNOWNS = 40_000;
/** These take about two and a half seconds and 400 MB. */
const MOST_UNKNOWNS = 250_000;
/** Of the whole grid, reached or not. */
const MOST_CELLS = 4e6;
/** No caller asks for cells wider than this share of the wavelength in air. */
const CELLS_PER_WAVELENGTH = 90;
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

/** The part of the board that has to be solved. */
interface Region {
  readonly area: number;
  readonly holds: (point: Point) => boolean;
}

function reachedRegion(board: Board, boxArea: number, frequency: number): Region {
  const step = Math.sqrt(boxArea / AMPLE_UNKNOWNS);
  const grid = gridAround(board.outline, step, step);
  const reached = reachOf(board, grid, frequency);
  return { area: sum(reached) * step ** 2, holds: (point) => reached[cellAt(grid, point[0], point[1])] === 1 };
}

/** The cells whose centres lie in a via. A thin via has none. */
export function cellsOfVia(grid: CellGrid, via: Hole): number[] {
  return isThin(via, grid.step) ? [] : cellsNear(grid, [via.x, via.y], via.diameter / 2);
}

function kindsOf(board: Board, grid: CellGrid, region: Region): Uint8Array {
  const [top, bottom] = (["top", "bottom"] as const).map((face) => copperShare(board, face, grid, { holes: false }));
  const inside = polygonShare([board.outline], grid);
  const kinds = new Uint8Array(inside.length);
  for (let cell = 0; cell < kinds.length; cell++) {
    if (inside[cell] < HALF || !region.holds(cellCentre(grid, cell))) continue;
    kinds[cell] = Math.min(top[cell], bottom[cell]) < HALF ? GAP : PLATED;
  }
  return kinds;
}

function unknownsOf(board: Board, grid: CellGrid, kinds: Uint8Array): Int32Array {
  const unknowns = new Int32Array(kinds.length);
  for (const via of board.vias) for (const cell of cellsOfVia(grid, via)) unknowns[cell] = -1;
  for (let cell = 0, count = 0; cell < kinds.length; cell++) {
    unknowns[cell] = kinds[cell] !== OFF_BOARD && unknowns[cell] === 0 ? count++ : -1;
  }
  return unknowns;
}

/**
 * The cells are `finest` wide. They are finer where the feed or the vias need it, and wider on a board that would otherwise
 * take too long. A large board is solved only where the field can reach at up to `highestFrequency`, in Hz; the lower that
 * is, the sooner stitching stops it.
 */
export function platesOf(
  board: Board,
  finest: number,
  highestFrequency: number = SPEED_OF_LIGHT / (CELLS_PER_WAVELENGTH * finest),
): Plates {
  const { min, max } = bounds(board.outline);
  const boxArea = (max[0] - min[0]) * (max[1] - min[1]);
  const widest = widestCell(board);
  const isSmall = boxArea <= AMPLE_UNKNOWNS * Math.min(finest, widest) ** 2;
  const region = isSmall ? { area: boxArea, holds: () => true } : reachedRegion(board, boxArea, highestFrequency);
  const wanted = Math.min(widest, Math.max(finest, Math.sqrt(region.area / AMPLE_UNKNOWNS)));
  const step = Math.max(wanted, Math.sqrt(region.area / MOST_UNKNOWNS), Math.sqrt(boxArea / MOST_CELLS));
  const grid = gridAround(board.outline, step, step);
  const kinds = kindsOf(board, grid, region);
  return {
    grid,
    kinds,
    unknowns: unknownsOf(board, grid, kinds),
    ports: board.ports.map((port) => portCells(grid, kinds, port)),
    coarsening: step / widest,
  };
}
