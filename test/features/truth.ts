import { join } from "node:path";
import { type Design, loadDesign } from "../../datasets/design.js";
import type { LabelledCells } from "../../features/cell-labels.js";
import { cellTable } from "../../features/cell-table.js";
import type { CellField } from "../../features/field-variation.js";
import type { Face } from "../../src/board/board.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import { readScan } from "../../src/formats/scan/read.js";
import { packagePath } from "../../src/runtime/package.js";

export function bundledDesign(name: string): Promise<Design> {
  return loadDesign(packagePath("datasets", "boards", name));
}

/** Reads a unit's full-wave field at 0.75 mm, and gives a function that interpolates it bilinearly at 3n positions. */
export async function truthField(design: Design, unit: string, face: Face): Promise<(at: Float64Array) => CellField> {
  const file = join(design.folder, "truth", `${unit}-${face === "top" ? "front" : "back"}.csv.gz`);
  const [{ points, components }] = (await readScan(file)).maps;
  const step = points[3] - points[0];
  const columns = Math.round((points[points.length - 3] - points[0]) / step) + 1;
  const sizes = [columns, points.length / 3 / columns];
  const interpolate = (at: Float64Array, values: Float64Array = new Float64Array()): Float64Array =>
    Float64Array.from({ length: (2 * at.length) / 3 }, (_, n) => {
      const [x, y] = sizes.map((size, axis) =>
        Math.min(Math.max((at[3 * (n >> 1) + axis] - points[axis]) / step, 0), size - 1.000001),
      );
      const along = (row: number): number => {
        const first = 2 * (row * columns + Math.floor(x)) + (n % 2);
        return values[first] + (x % 1) * (values[first + 2] - values[first]);
      };
      return (1 - (y % 1)) * along(Math.floor(y)) + (y % 1) * along(Math.floor(y) + 1);
    });
  return (at) => ({ hx: interpolate(at, components.hx), hy: interpolate(at, components.hy) });
}

export async function truthCells(design: Design, unit: string, face: Face, step = 0.5e-3): Promise<LabelledCells> {
  const { name, board, labels } = design;
  const grid = gridAround(board.outline, step);
  const field = (await truthField(design, unit, face))(cellPoints([grid], 0));
  const table = cellTable(board, face, grid, [field]);
  return { design: name, board, face, grid, table, regions: labels.regions, defects: labels.defects.get(unit) ?? [] };
}
