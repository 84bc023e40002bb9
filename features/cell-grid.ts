import type { Board, Point } from "../src/board/board.js";
import { bounds, distance } from "../src/board/polygon.js";
import type { CellGrid } from "../src/board/raster.js";

/** Covers the outline, and is centred on it so that the cells move and turn by quarters with the board. */
export function boardGrid(board: Pick<Board, "outline">, step: number): CellGrid {
  const { min, max } = bounds(board.outline);
  const [columns, rows] = [0, 1].map((axis) => Math.max(1, Math.ceil((max[axis] - min[axis]) / step - 1e-6)));
  return { x0: (min[0] + max[0] - columns * step) / 2, y0: (min[1] + max[1] - rows * step) / 2, step, columns, rows };
}

export function cellCentre({ x0, y0, step, columns }: CellGrid, cell: number): Point {
  return [x0 + ((cell % columns) + 0.5) * step, y0 + (Math.floor(cell / columns) + 0.5) * step];
}

/** The centres of the cells of each grid in turn, at height `z`: 3n numbers, as a `PointSet` holds them. */
export function cellPoints(grids: readonly CellGrid[], z: number): Float64Array {
  return Float64Array.from(
    grids.flatMap((grid) =>
      Array.from({ length: grid.columns * grid.rows }, (_, i) => [...cellCentre(grid, i), z]).flat(),
    ),
  );
}

/** For each cell, the index of the via whose hole holds its centre, or -1. Even the smallest via gets a cell. */
export function viaOfCells(board: Pick<Board, "vias">, grid: CellGrid): Int32Array {
  const { x0, y0, step, columns, rows } = grid;
  const owners = new Int32Array(columns * rows).fill(-1);
  for (const [index, { x, y, diameter }] of board.vias.entries()) {
    // The margin keeps a centre that lies on the rim inside, however the board's coordinates round.
    const reach = Math.max(diameter / 2, step * Math.SQRT1_2) * (1 + 1e-6);
    const span = (offset: number, count: number): number[] => [
      Math.max(0, Math.floor((offset - reach) / step)),
      Math.min(count - 1, Math.floor((offset + reach) / step)),
    ];
    const [[left, right], [bottom, top]] = [span(x - x0, columns), span(y - y0, rows)];
    for (let row = bottom; row <= top; row++) {
      for (let cell = row * columns + left; cell <= row * columns + right; cell++) {
        if (distance(cellCentre(grid, cell), [x, y]) <= reach) owners[cell] = index;
      }
    }
  }
  return owners;
}
