import type { NamedScan } from "../../pipelines/merge.js";
import { type Complex, times } from "../../src/numerics/linalg/vector.js";
import { DEFAULT_ARRAY, loopComponent, shiftPlan } from "../../src/scan/probes/array.js";
import type { FieldMap } from "../../src/scan/scan.js";

export type Field = (component: "hx" | "hy", x: number, y: number) => Complex;

/** One placing of a square checkerboard. `fill` is what its software puts where a loop measured nothing. */
export function arrayScan(
  field: Field,
  [dx, dy]: readonly number[],
  loops: number,
  pitch: number,
  fill = "mean",
): FieldMap {
  const cells = Array.from({ length: loops * loops }, (_, i) => [i % loops, Math.floor(i / loops)]);
  const component = (name: "hx" | "hy") => {
    const read = ([column, row]: number[]) => field(name, dx + column * pitch, dy + row * pitch);
    const values = cells.flatMap(([column, row]) => {
      if (loopComponent(column, row) === name) return read([column, row]);
      if (fill === "none") return [Number.NaN, Number.NaN];
      const around = [
        [column - 1, row],
        [column + 1, row],
        [column, row - 1],
        [column, row + 1],
      ]
        .filter((cell) => cell.every((index) => index >= 0 && index < loops))
        .slice(0, fill === "nearest" ? 1 : 4)
        .map(read);
      return [0, 1].map((part) => around.reduce((sum, value) => sum + value[part], 0) / around.length);
    });
    return Float64Array.from(values);
  };
  const points = Float64Array.from(cells.flatMap(([column, row]) => [dx + column * pitch, dy + row * pitch, -0.005]));
  return { frequency: 3e9, coordinates: "cartesian", points, components: { hx: component("hx"), hy: component("hy") } };
}

export function named(map: FieldMap, name: string): NamedScan {
  return { name, scan: { maps: [map], hasPhase: true, warnings: [] } };
}

/** Every shift of the plan for a step, each with its own gain. */
export function shiftedScans(
  field: Field,
  step: number,
  loops: number,
  gainOf = (_: number): Complex => [1, 0],
  fill = "mean",
) {
  return shiftPlan(step).shifts.map((shift, i) => {
    const drifted: Field = (...where) => times(field(...where), gainOf(i));
    return named(arrayScan(drifted, shift, loops, DEFAULT_ARRAY.pitch, fill), `shift${i}`);
  });
}
