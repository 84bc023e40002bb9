import type { Currents } from "../../em/sources/model.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { norm } from "../../numerics/linalg/vector.js";
import { toMillimetres } from "../../numerics/units.js";
import { writeWhole } from "../files.js";

function lines(count: number, line: (i: number) => readonly number[]): string {
  return Array.from({ length: count }, (_, i) => line(i).join(" ")).join("\n");
}

function fieldText(name: string, field: ComplexVector): string[] {
  const count = field.length / 6;
  const part = (offset: number): string => lines(count, (i) => [0, 2, 4].map((axis) => field[6 * i + axis + offset]));
  const sizes = lines(count, (i) => [norm(field.subarray(6 * i, 6 * i + 6))]);
  return [
    `VECTORS ${name}_re double`,
    part(0),
    `VECTORS ${name}_im double`,
    part(1),
    `SCALARS ${name}_magnitude double 1`,
    "LOOKUP_TABLE default",
    sizes,
  ];
}

/** Legacy ASCII VTK with lengths in mm: triangles with J and M on each, or points with dipole moments. */
export function writeCurrents(path: string, { mesh, positions, electric, magnetic }: Currents): void {
  const [points, count] = [mesh?.vertices ?? positions, positions.length / 3];
  const cell = (i: number): number[] => (mesh ? [3, ...mesh.triangles.subarray(3 * i, 3 * i + 3)] : [1, i]);
  const text = [
    "# vtk DataFile Version 3.0",
    `nearscope currents: lengths in mm, ${mesh ? "J in A/m, M in V/m" : "dipole moments J in A m, M in V m"}, exp(+jwt)`,
    "ASCII",
    "DATASET UNSTRUCTURED_GRID",
    `POINTS ${points.length / 3} double`,
    lines(points.length / 3, (i) => Array.from(points.subarray(3 * i, 3 * i + 3), toMillimetres)),
    `CELLS ${count} ${count * cell(0).length}`,
    lines(count, cell),
    `CELL_TYPES ${count}`,
    lines(count, () => [mesh ? 5 : 1]),
    `${mesh ? "CELL_DATA" : "POINT_DATA"} ${count}`,
    ...fieldText("J", electric),
    ...fieldText("M", magnetic),
  ];
  writeWhole(path, `${text.join("\n")}\n`);
}
