import type { Point } from "../../board/board.js";

/** The thesis's checkerboard of loops over a ground plane: each measures Hx or Hy, and its neighbours the other. */
export const DEFAULT_ARRAY = {
  columns: 40,
  rows: 40,
  /** Between neighbouring loops, in metres. */
  pitch: 0.01,
  /** To switch to a loop and read it, in seconds. */
  readTime: 0.003,
  /** To move the array, or a single probe, by one step, in seconds. */
  moveTime: 0.05,
} as const;

export type LoopComponent = "hx" | "hy";

/** What the loop at a column and row measures, given what the loop at (0, 0) does. */
export function loopComponent(column: number, row: number, first: LoopComponent = "hx"): LoopComponent {
  return ((column + row) % 2 === 0) === (first === "hx") ? "hx" : "hy";
}

/** How many of `part` cover `whole`, forgiving the rounding of an exact fit. */
function countToCover(whole: number, part: number): number {
  return Math.max(1, Math.ceil(whole / part - 1e-9));
}

export interface ShiftPlan {
  /** The largest step that divides the pitch and is no coarser than the one asked for, in metres. */
  readonly step: number;
  /** The array's offsets in metres, in serpentine order, so that each move is one step. */
  readonly shifts: readonly Point[];
}

/**
 * The shifts after which every point has met a loop of each kind. Like loops repeat over two pitches by one, so there
 * are (2·pitch/step)·(pitch/step).
 */
export function shiftPlan(step: number): ShiftPlan {
  const perPitch = countToCover(DEFAULT_ARRAY.pitch, step);
  const fitted = DEFAULT_ARRAY.pitch / perPitch;
  const shifts = Array.from({ length: 2 * perPitch ** 2 }, (_, i): Point => {
    const [column, row] = [i % (2 * perPitch), Math.floor(i / (2 * perPitch))];
    return [(row % 2 === 0 ? column : 2 * perPitch - 1 - column) * fitted, row * fitted];
  });
  return { step: fitted, shifts };
}

/** In seconds, for Hx and Hy at one frequency. */
export interface ScanTimes {
  /** 2·points·moveTime: the probe passes over the area once for each component. */
  readonly oneProbe: number;
  /** shifts·(loops·readTime + moveTime). Only loops over the area are read; a larger area is scanned in tiles. */
  readonly array: number;
}

/** How long an area of `width` by `height` takes at a step, all in metres. */
export function scanTimes(width: number, height: number, step: number): ScanTimes {
  const array = DEFAULT_ARRAY;
  const [columns, rows] = [countToCover(width, array.pitch), countToCover(height, array.pitch)];
  const tiles = countToCover(columns, array.columns) * countToCover(rows, array.rows);
  const shifts = 2 * countToCover(array.pitch, step) ** 2;
  return {
    oneProbe: 2 * countToCover(width, step) * countToCover(height, step) * array.moveTime,
    array: shifts * (columns * rows * array.readTime + tiles * array.moveTime),
  };
}
