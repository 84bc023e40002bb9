import { sum } from "d3-array";
import type { Board, Point, Polygon } from "./board.js";
import { bounds } from "./polygon.js";
import type { CellGrid } from "./raster.js";

export function cellCentre({ x0, y0, step, columns }: CellGrid, cell: number): Point {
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
    const across = (grid.y0 + (row + 0.5) * grid.step - y) ** 2;
    for (let column = left; column <= right; column++) {
      const along = (grid.x0 + (column + 0.5) * grid.step - x) ** 2;
      if (Math.sqrt(along + across) <= reach * (1 + 1e-6)) cells.push(row * grid.columns + column);
    }
  }
  return cells;
}

/** Cells of a side of `step`, reaching `margin` past the outline and centred on it, so that they move and turn with the board. */
export function gridAround(outline: Polygon, step: number, margin = 0): CellGrid {
  const { min, max } = bounds(outline);
  const [columns, rows] = [0, 1].map(
    (axis) => Math.max(1, Math.ceil((max[axis] - min[axis]) / step - 1e-6)) + 2 * Math.ceil(margin / step - 1e-6),
  );
  return { x0: (min[0] + max[0] - columns * step) / 2, y0: (min[1] + max[1] - rows * step) / 2, step, columns, rows };
}

/** For each cell, the index of the via whose hole holds its centre, or -1. Even the smallest via gets a cell. */
export function viaOfCells({ vias }: Pick<Board, "vias">, grid: CellGrid): Int32Array {
  const owners = new Int32Array(grid.columns * grid.rows).fill(-1);
  for (const [index, { x, y, diameter }] of vias.entries()) {
    for (const cell of cellsNear(grid, [x, y], Math.max(diameter / 2, grid.step * Math.SQRT1_2))) owners[cell] = index;
  }
  return owners;
}

/** The centres of the cells of each grid in turn, at height `z`: 3n numbers, as a `PointSet` holds them. */
export function cellPoints(grids: readonly CellGrid[], z: number): Float64Array {
  const points = new Float64Array(3 * sum(grids, ({ columns, rows }) => columns * rows)).fill(z);
  let at = 0;
  for (const grid of grids)
    for (let cell = 0; cell < grid.columns * grid.rows; cell++, at += 3) points.set(cellCentre(grid, cell), at);
  return points;
}

/** The cell that holds a point of the grid. */
export function cellAt({ x0, y0, step, columns }: CellGrid, x: number, y: number): number {
  return Math.floor((y - y0) / step) * columns + Math.floor((x - x0) / step);
}
