import { median, min, quantile, range } from "d3-array";
import type { Board, Port } from "../../board/board.js";
import { cellAt } from "../../board/cells.js";
import { between, distance } from "../../board/polygon.js";
import { copperShare } from "../../board/raster.js";
import { triangulate } from "./neighbours.js";

/** The copper round a port is sampled in cells of this share of its width, over this many of them either way. */
const SAMPLE = 1 / 16;
const SAMPLES = 48;
/** A strip or gap as wide as a cell can fall half in each of two cells, and show in neither. */
const CELL_PER_FEATURE = 0.95;

/** The widths of the bare stretches that have copper at both ends, in samples. */
function gapsIn(shares: readonly number[]): number[] {
  const gaps: number[] = [];
  let bare = Number.NaN;
  for (const share of shares) {
    if (share < 0.98) bare += 1 - share;
    else {
      if (bare > 0) gaps.push(bare);
      bare = 0;
    }
  }
  return gaps;
}

/** The narrower of a feed's strip and the gaps beside it, from cuts across it near its port. */
function feedDetail(board: Board, { from, to }: Port): number {
  const width = distance(from, to);
  if (width === 0) return Infinity;
  const [[x, y], step, half] = [between(from, to, 0.5), SAMPLE * width, 1.5 * SAMPLES];
  const grid = { x0: x - half * step, y0: y - half * step, step, columns: 2 * half, rows: 2 * half };
  const [top, bottom] = (["top", "bottom"] as const).map((face) => copperShare(board, face, grid, { holes: false }));
  const [dx, dy] = [SAMPLE * (to[0] - from[0]), SAMPLE * (to[1] - from[1])];
  const narrowest = range(-SAMPLES, SAMPLES, 4).map((along) => {
    const cut = range(-SAMPLES, SAMPLES).map((across) =>
      cellAt(grid, x + (across + 0.5) * dx - (along + 0.5) * dy, y + (across + 0.5) * dy + (along + 0.5) * dx),
    );
    return min(gapsIn(cut.map((cell) => Math.min(top[cell], bottom[cell]))));
  });
  return Math.min(width, step * (median(narrowest) ?? Infinity));
}

/**
 * In metres, the widest cell that still shows the driven feed, and leaves a cell between neighbouring vias. A via itself
 * may be smaller than a cell. The closest tenth of the vias is left out, so that a few stray pairs do not decide.
 */
export function widestCell(board: Board): number {
  const pitch = quantile(triangulate(board.vias).pitches.filter(Number.isFinite), 0.1) ?? Infinity;
  return Math.min(pitch / 2, ...board.ports.slice(0, 1).map((port) => CELL_PER_FEATURE * feedDetail(board, port)));
}
