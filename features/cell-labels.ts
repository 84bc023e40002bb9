import type { Board, Face, Point, Via } from "../src/board/board.js";
import { cellCentre } from "../src/board/cells.js";
import type { Defect, Region } from "../src/board/labels.js";
import { bounds, contains, distance } from "../src/board/polygon.js";
import type { CellGrid } from "../src/board/raster.js";
import { CELL_CLASSES } from "./cell-classes.js";
import { connectorsOf, fromConnector } from "./cell-surroundings.js";
import type { CellTable } from "./cell-table.js";

export const THESIS_CLASSES = [
  "main-via-near",
  "main-via-far",
  "feed-x",
  "feed-y",
  "side-via-x",
  "side-via-y",
  "background",
] as const;
type ThesisClass = (typeof THESIS_CLASSES)[number];

/** The cells of one face of one unit, with what is known about them. */
export interface LabelledCells {
  readonly design: string;
  readonly board: Board;
  readonly face: Face;
  readonly grid: CellGrid;
  readonly table: CellTable;
  readonly regions: readonly Region[];
  readonly defects: readonly Defect[];
}

/** From the other face, a feedline shows within this many board thicknesses of its connector. */
const CONNECTOR_REACH = 26 / 15;
/** A via with another within this many of the smaller diameter is part of a wall. */
const WALL_PITCH = 3;

/** For each row, the first region that shows there. */
function regionsOfRows({ board, face, grid, table, regions }: LabelledCells): (Region | undefined)[] {
  const connectors = connectorsOf(board);
  return Array.from(table.cell, (cell) => {
    const point = cellCentre(grid, cell);
    const atConnector = (): boolean =>
      Math.hypot(...fromConnector(connectors, point)) < CONNECTOR_REACH * board.thickness;
    return regions.find(
      ({ kind, side, polygon }) =>
        contains(polygon, point) && (side === face || (kind === "feedline" && atConnector())),
    );
  });
}

/** For each row of the table, an index into `CELL_CLASSES`. A via goes before the region that it lies in. */
export function cellLabels(cells: LabelledCells): Int32Array {
  const defective = new Set(cells.defects.map(({ via }) => via));
  const regions = regionsOfRows(cells);
  return cells.table.via.map((via, row) => {
    if (via < 0) return CELL_CLASSES.indexOf(regions[row]?.kind ?? "background");
    return CELL_CLASSES.indexOf(defective.has(cells.board.vias[via].id) ? "defective-via" : "sound-via");
  });
}

function thesisViaClass(board: Board, { x, y, diameter }: Via): ThesisClass {
  const wall = board.vias.filter(
    (other) => distance([other.x, other.y], [x, y]) <= WALL_PITCH * Math.min(diameter, other.diameter) * (1 + 1e-6),
  );
  if (wall.length > 1) {
    const { min, max } = bounds(wall.map((other): Point => [other.x, other.y]));
    return max[0] - min[0] >= max[1] - min[1] - 1e-6 * diameter ? "side-via-x" : "side-via-y";
  }
  const { min, max } = bounds(board.outline);
  const near =
    Math.hypot(...fromConnector(connectorsOf(board), [x, y])) < Math.max(max[0] - min[0], max[1] - min[1]) / 2;
  return near ? "main-via-near" : "main-via-far";
}

function thesisRegionClass(board: Board, { kind, polygon }: Region): ThesisClass {
  if (kind === "radiator") return "background";
  const { min, max } = bounds(polygon);
  const [dx, dy] = fromConnector(connectorsOf(board), [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2]);
  return Math.abs(dx) >= Math.abs(dy) ? "feed-x" : "feed-y";
}

/**
 * For each row, an index into `THESIS_CLASSES`. A side via stands in a wall that runs along x or y. A main via stands
 * alone, and is near when within half the board's length of a connector. A feed includes its transition.
 */
export function thesisLabels(cells: LabelledCells): Int32Array {
  const { board } = cells;
  const ofVia = board.vias.map((via) => thesisViaClass(board, via));
  const ofRegion = new Map<Region | undefined, ThesisClass>(
    cells.regions.map((region) => [region, thesisRegionClass(board, region)]),
  );
  const regions = regionsOfRows(cells);
  return cells.table.via.map((via, row) =>
    THESIS_CLASSES.indexOf(via >= 0 ? ofVia[via] : (ofRegion.get(regions[row]) ?? "background")),
  );
}
