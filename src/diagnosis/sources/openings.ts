import { contours } from "d3-contour";
import type { Board, Face, Point, Polygon } from "../../board/board.js";
import { gridAround } from "../../board/cells.js";
import { area, distance } from "../../board/polygon.js";
import { type CellGrid, copperShare } from "../../board/raster.js";
import { rememberLast } from "../../runtime/remember.js";
import type { Site } from "./kernel.js";

/** Where a face has no copper, holes aside. */
export interface Openings {
  /** The closed lines that keep `offset` from the copper, each running with the copper on its left. */
  linesAround(offset: number): readonly Polygon[];
}

const MOST_CELLS = 1.5e6;
const UNREACHED = 1e12;

/** In place, along one line of a grid: each value becomes the least of (value + squared distance) over the line. */
function lowerEnvelope(values: Float64Array, first: number, stride: number, count: number): void {
  const [line, starts] = [new Float64Array(count), new Float64Array(count + 1).fill(Infinity)];
  const vertices = new Int32Array(count);
  starts[0] = -Infinity;
  line[0] = values[first];
  for (let i = 1, top = 0; i < count; i++) {
    line[i] = values[first + i * stride];
    for (; ; top--) {
      const j = vertices[top];
      starts[top + 1] = (line[i] + i * i - line[j] - j * j) / (2 * (i - j));
      if (starts[top + 1] > starts[top]) break;
    }
    vertices[++top] = i;
    starts[top + 1] = Infinity;
  }
  for (let i = 0, piece = 0; i < count; i++) {
    while (starts[piece + 1] < i) piece++;
    values[first + i * stride] = line[vertices[piece]] + (i - vertices[piece]) ** 2;
  }
}

function contoursOf(grid: CellGrid, values: Float64Array, level: number): Polygon[] {
  const { coordinates } = contours()
    .size([grid.columns, grid.rows])
    .contour(values as unknown as number[], level);
  return coordinates
    .flat()
    .map((ring) => ring.map(([i, j]): Point => [grid.x0 + i * grid.step, grid.y0 + j * grid.step]).reverse())
    .filter((ring) => area(ring) > grid.step ** 2);
}

/**
 * Cells are `finest` wide unless that makes too many, and reach `margin` past the outline, or past a `part` of the
 * board. Copper that runs out of the cells seems to end there.
 */
export function openingsOf(board: Board, face: Face, finest: number, margin: number, part = board.outline): Openings {
  const fine = gridAround(part, finest, margin);
  const step = finest * Math.max(1, Math.sqrt((fine.columns * fine.rows) / MOST_CELLS));
  const grid = gridAround(part, step, margin);
  const shares = copperShare(board, face, grid, { holes: false });
  const squares = new Float64Array(shares).map((share) => (share > 0.499 ? 0 : UNREACHED));
  for (let row = 0; row < grid.rows; row++) lowerEnvelope(squares, row * grid.columns, 1, grid.columns);
  for (let column = 0; column < grid.columns; column++) lowerEnvelope(squares, column, grid.columns, grid.rows);
  // Minus the distance to the copper. Beside an edge, a cell's share of copper places the edge more finely than whole cells do.
  const depths = squares.map((square, cell) => step * (square <= 1 ? shares[cell] - 0.5 : 0.5 - Math.sqrt(square)));
  return { linesAround: rememberLast((offset: number) => contoursOf(grid, depths, -offset)) };
}

/** Cuts a closed line, whose last point repeats its first, into at least four equal sites no longer than `spacing`. */
export function sitesAlong(line: Polygon, spacing: number, z: number): Site[] {
  const reached = [0];
  for (let i = 1; i < line.length; i++) reached.push(reached[i - 1] + distance(line[i - 1], line[i]));
  const perimeter = reached[reached.length - 1];
  const count = Math.max(4, Math.ceil(perimeter / spacing - 1e-6));
  let vertex = 1;
  const marks = Array.from({ length: 2 * count + 1 }, (_, mark): Point => {
    const along = (perimeter * mark) / (2 * count);
    while (vertex < line.length - 1 && reached[vertex] <= along) vertex++;
    const share = (along - reached[vertex - 1]) / (reached[vertex] - reached[vertex - 1] || 1);
    const [from, to] = [line[vertex - 1], line[vertex]];
    return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  });
  return Array.from({ length: count }, (_, i) => {
    const [from, [x, y], to] = marks.slice(2 * i, 2 * i + 3);
    const length = Math.max(distance(from, to), 1e-6 * spacing);
    return { x, y, z, tx: (to[0] - from[0]) / length, ty: (to[1] - from[1]) / length, length };
  });
}

/** A site moved to its left, which on a line around copper is onto the copper. */
export function towardsCopper(site: Site, by: number): Site {
  return { ...site, x: site.x - by * site.ty, y: site.y + by * site.tx };
}
