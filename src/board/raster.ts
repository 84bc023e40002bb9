import { type BoardDraft, type Face, holesOf, type Polygon } from "./board.js";
import { type Bounds, bounds, circle } from "./polygon.js";

/**
 * Square cells, in metres. (`x0`, `y0`) is the lower left corner of the first cell, so the cell at index
 * `row * columns + column` is centred on (x0 + (column + ½)·step, y0 + (row + ½)·step).
 */
export interface CellGrid {
  readonly x0: number;
  readonly y0: number;
  readonly step: number;
  readonly columns: number;
  readonly rows: number;
}

/** Shares are exact along each scanline, so an edge that runs along x is off by at most 1/32 of a cell. */
const LINES_PER_ROW = 16;
const HOLE_SIDES = 24;

interface Edge {
  /** Where it crosses the current scanline, in cells, and how far that moves from one line to the next. */
  x: number;
  readonly slope: number;
  /** The first scanline that it no longer crosses. */
  readonly end: number;
  readonly polygon: number;
}

const boxes = new WeakMap<Polygon, Bounds>();

/** A grid over a small part of a large board meets few of its polygons. */
function meets({ x0, y0, step, columns, rows }: CellGrid, { min, max }: Bounds): boolean {
  return max[0] >= x0 && max[1] >= y0 && min[0] <= x0 + columns * step && min[1] <= y0 + rows * step;
}

function boxOf(polygon: Polygon): Bounds {
  const box = boxes.get(polygon) ?? bounds(polygon);
  boxes.set(polygon, box);
  return box;
}

/** The edges that begin on each scanline. */
function edgesByLine(polygons: readonly Polygon[], grid: CellGrid): (Edge[] | undefined)[] {
  const lines = grid.rows * LINES_PER_ROW;
  const starting = new Array<Edge[] | undefined>(lines);
  const lineOf = (y: number): number => ((y - grid.y0) / grid.step) * LINES_PER_ROW - 0.5;
  polygons.forEach((points, polygon) => {
    for (let i = 0, j = points.length - 1; i < points.length; j = i++) {
      const low = points[i][1] < points[j][1] ? points[i] : points[j];
      const high = low === points[i] ? points[j] : points[i];
      const from = lineOf(low[1]);
      const to = lineOf(high[1]);
      const first = Math.max(0, Math.ceil(from));
      const end = Math.min(lines, Math.ceil(to));
      if (first >= end) continue;
      const slope = (high[0] - low[0]) / grid.step / (to - from);
      starting[first] ??= [];
      starting[first].push({ x: (low[0] - grid.x0) / grid.step + slope * (first - from), slope, end, polygon });
    }
  });
  return starting;
}

/** Edges keep their order from one line to the next, or nearly, which is insertion sort's best case. */
function sortByX(edges: Edge[]): void {
  for (let i = 1; i < edges.length; i++) {
    const edge = edges[i];
    let j = i;
    for (; j > 0 && edges[j - 1].x > edge.x; j--) edges[j] = edges[j - 1];
    edges[j] = edge;
  }
}

/** The share of each cell that lies in any of `polygons` and in none of `cutouts`. */
export function polygonShare(
  polygons: readonly Polygon[],
  grid: CellGrid,
  cutouts: readonly Polygon[] = [],
): Float32Array {
  const { columns, rows } = grid;
  const starting = edgesByLine([...polygons, ...cutouts], grid);
  const inside = new Uint8Array(polygons.length + cutouts.length);
  const shares = new Float32Array(columns * rows);
  // The differences between neighbouring cells of a row: a span costs the same however long it is.
  const changes = new Float64Array(columns + 2);
  const active: Edge[] = [];
  for (let row = 0, line = 0; row < rows; row++) {
    changes.fill(0);
    for (const last = line + LINES_PER_ROW; line < last; line++) {
      for (const edge of starting[line] ?? []) active.push(edge);
      sortByX(active);
      let filled = 0;
      let cut = 0;
      let covered = 0;
      let kept = 0;
      for (const edge of active) {
        inside[edge.polygon] ^= 1;
        if (edge.polygon < polygons.length) filled += 2 * inside[edge.polygon] - 1;
        else cut += 2 * inside[edge.polygon] - 1;
        const change = (filled > 0 && cut === 0 ? 1 : 0) - covered;
        if (change !== 0) {
          const x = Math.min(columns, Math.max(0, edge.x));
          const column = Math.floor(x);
          changes[column] += change * (column + 1 - x);
          changes[column + 1] += change * (x - column);
          covered += change;
        }
        edge.x += edge.slope;
        if (edge.end > line + 1) active[kept++] = edge;
      }
      active.length = kept;
    }
    for (let column = 0, sum = 0; column < columns; column++) {
      sum += changes[column];
      // Rounding residue would make a bare cell differ from 0.
      shares[row * columns + column] = sum < 1e-7 ? 0 : sum / LINES_PER_ROW;
    }
  }
  return shares;
}

/** The share of each cell under copper, 0 to 1. With `holes: false`, the board counts as undrilled. */
export function copperShare(
  board: Pick<BoardDraft, "copper" | "vias" | "unplatedHoles" | "componentHoles">,
  face: Face,
  grid: CellGrid,
  { holes = true }: { readonly holes?: boolean } = {},
): Float32Array {
  const { pours, clearances } = board.copper[face];
  const within = (polygons: readonly Polygon[]): Polygon[] => polygons.filter((polygon) => meets(grid, boxOf(polygon)));
  const drilled = (holes ? holesOf(board) : []).filter(({ x, y, diameter }) =>
    meets(grid, { min: [x - diameter, y - diameter], max: [x + diameter, y + diameter] }),
  );
  const discs = drilled.map(({ x, y, diameter }) => circle([x, y], diameter, HOLE_SIDES));
  return polygonShare(within(pours), grid, [...within(clearances), ...discs]);
}
