import { viaPatches, viaVariation } from "../../features/cell-patches.js";
import type { CellField } from "../../features/field-variation.js";
import { MAP_FEATURES, sourceColumns, type ViaColumns } from "../../features/via-features.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import type { CellGrid } from "../../src/board/raster.js";
import { levelAt } from "../../src/diagnosis/aperture/frame.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Analysis } from "./analyser.js";
import type { Sighting } from "./sighting.js";

/** In metres above the copper, unless the scan itself is lower than four times this. */
const MAP_HEIGHT = 0.75e-3;
const MOST_CELLS = 60_000;

function mapHeight({ height }: Sighting): number {
  return Math.min(MAP_HEIGHT, height / 4);
}

/** The index of the frequency whose map the features read. */
export function middleOf({ fields }: Analysis): number {
  return fields.length >> 1;
}

/** Cells as wide as the map is high, which is as fine as its detail. */
export function mapGrid({ board, sighting }: Analysis): CellGrid {
  const fine = gridAround(board.outline, mapHeight(sighting));
  return gridAround(board.outline, fine.step * Math.max(1, Math.sqrt((fine.columns * fine.rows) / MOST_CELLS)));
}

/** The reconstructed Hx and Hy close to the copper, at the cells of each grid in turn. */
export function fieldOnCells(analysis: Analysis, index: number, grids: readonly CellGrid[]): CellField {
  const { board, face, sighting, fields } = analysis;
  const points = cellPoints(grids, levelAt(board, face, mapHeight(sighting)));
  const { frequency } = sighting.maps[index];
  return predictedMap({ coordinates: "cartesian", points }, frequency, ["hx", "hy"], fields[index])
    .components as CellField;
}

/** At least the features that are named. */
export function viaColumns(analysis: Analysis, names: readonly string[]): ViaColumns {
  const columns = sourceColumns(analysis.inspection.leaks);
  if (!MAP_FEATURES.some((name) => names.includes(name))) return columns;
  const patches = viaPatches(analysis.board, analysis.face);
  const { variationLarger, variationSmaller, material } = viaVariation(patches, [
    fieldOnCells(analysis, middleOf(analysis), patches.grids),
  ]);
  return { ...columns, variationLarger, variationSmaller, material };
}
