import { classifyCells, classMap } from "../../features/cell-classification.js";
import { cellTable } from "../../features/cell-table.js";
import type { CellField } from "../../features/field-variation.js";
import type { Classifier } from "../../models/classifier.js";
import type { Board } from "../../src/board/board.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import type { PlacedScan } from "../../src/diagnosis/placement/placed-scan.js";
import { type Pose, placeProbes } from "../../src/diagnosis/placement/pose.js";
import { gatherRows, magnitudes } from "../../src/numerics/linalg/vector.js";
import { Neighbours } from "../../src/numerics/neighbours.js";
import { rememberLast } from "../../src/runtime/remember.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { geometryOf } from "../../src/scan/grid.js";
import { componentsOf, type FieldMap, type PointSet, pointSetOf } from "../../src/scan/scan.js";
import { findFrequency } from "../../src/scan/select.js";
import type { Analysis } from "./analysis.js";
import { fieldOnCells, mapGrid, middleOf } from "./map-features.js";
import type { CellImage, DiagnosisImages, ViaResult } from "./result.js";

function imageOf<Values>({ x0, y0, step, columns, rows }: CellGrid, values: Values): CellImage<Values> {
  return { x0: x0 + step / 2, y0: y0 + step / 2, step, columns, rows, values };
}

/** For each component, and each cell of a grid in the drawn board's frame, the nearest of the points that it was read at. */
const nearestPoints = rememberLast(
  (board: Board, pose: Pose, height: number, set: PointSet, measured: readonly Int32Array[]) => {
    const { step } = geometryOf(set);
    const grid = gridAround(board.outline, step / 2, 2 * height);
    const cells = cellPoints([grid], 0);
    const { positions } = placeProbes(board, pose, { positions: cells, directions: cells, kinds: new Uint8Array() });
    const flattened = cartesianPoints(set).map((value, i) => (i % 3 === 2 ? 0 : value));
    const nearest = measured.map((points) => {
      const index = new Neighbours(gatherRows(flattened, 3, points), 1.1 * step);
      return new Int32Array(positions.length / 3).map(
        (_, cell) => points[index.nearest(positions[3 * cell], positions[3 * cell + 1], 0)] ?? -1,
      );
    });
    return { grid, nearest };
  },
);

/** The scan as it was read: each cell shows the nearest reading of each tangential component. */
function scanImage({ board, pose, height }: PlacedScan, map: FieldMap): CellImage<Float32Array> {
  const sizes = componentsOf(map).flatMap(([name, values]) => (name === "hz" ? [] : [magnitudes(values)]));
  const all = new Int32Array(map.points.length / 3).map((_, point) => point);
  const measured = sizes.map((own) => all.filter((point) => !Number.isNaN(own[point])));
  const { grid, nearest } = nearestPoints(board, pose, height, pointSetOf(map), measured);
  const powers = new Float32Array(grid.columns * grid.rows);
  for (const [c, points] of nearest.entries())
    for (let cell = 0; cell < points.length; cell++)
      powers[cell] += points[cell] < 0 ? Number.NaN : sizes[c][points[cell]] ** 2;
  return imageOf(grid, powers.map(Math.sqrt));
}

export function imagesOf(analysis: Analysis, surface: Classifier | null, vias: readonly ViaResult[]): DiagnosisImages {
  const { placed } = analysis.fit;
  const { board, face } = placed;
  const grid = mapGrid(analysis);
  const fields = analysis.fields.map(({ field }) => fieldOnCells(analysis, field, [grid]));
  const table = cellTable(board, face, grid, [fields[analysis.fields.indexOf(middleOf(analysis))]]);
  const classes = classMap(table, grid, classifyCells(table, surface, vias));
  // Off the board no reading was fitted, so the map would show only how the sources are laid out.
  const sizeImage = ({ hx, hy }: CellField): CellImage<Float32Array> =>
    imageOf(
      grid,
      new Float32Array(hx.length / 2).map((_, i) =>
        classes[i] ? Math.sqrt(hx[2 * i] ** 2 + hx[2 * i + 1] ** 2 + hy[2 * i] ** 2 + hy[2 * i + 1] ** 2) : Number.NaN,
      ),
    );
  return {
    fields: analysis.fields.map(({ frequency, leaks }, f) => ({
      frequency,
      scan: scanImage(placed, findFrequency(placed.maps, frequency) as FieldMap),
      reconstruction: sizeImage(fields[f]),
      ...(leaks && { leaks: sizeImage(fieldOnCells(analysis, leaks, [grid])) }),
    })),
    classes: imageOf(grid, classes),
  };
}
