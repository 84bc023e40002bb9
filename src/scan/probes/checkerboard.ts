import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import type { Grid } from "../grid.js";
import type { FieldMap } from "../scan.js";
import { type LoopComponent, loopComponent } from "./array.js";

const LOOPS = ["hx", "hy"] as const;
/** A filled-in value matches its rule to the digits that were saved. A measured one also differs by its noise. */
const ROUNDING = 1e-3;

/** How far a value is from the mean of its four neighbours, and from the closest of their values. */
function misfits(values: ComplexVector, point: number, neighbours: readonly number[]): [mean: number, copy: number] {
  const gaps = neighbours.map((other) => [0, 1].map((part) => values[2 * other + part] - values[2 * point + part]));
  const mean = [0, 1].map((part) => gaps.reduce((sum, gap) => sum + gap[part], 0) / 4);
  return [Math.hypot(...mean), Math.min(...gaps.map((gap) => Math.hypot(...gap)))];
}

/**
 * What the loop at the lowest x and y measures, if the other values were filled in from their four neighbours. On a
 * checkerboard, averaging, linear and natural-neighbour interpolation all come to a mean of them. Values that were
 * copied from a neighbour are refused, since nothing tells a copy from its original.
 */
export function detectFirstLoop({ components }: FieldMap, { u, v, pointAt }: Grid): LoopComponent | undefined {
  const [columns, rows] = [u.count, v.count];
  // The misfits of the values that would be filled in, for each choice of the first loop.
  const [means, copies] = [0, 1].map(() => ({ hx: 0, hy: 0 }));
  for (let row = 1; row < rows - 1; row++) {
    for (let column = 1; column < columns - 1; column++) {
      const [point, ...neighbours] = [0, -1, 1, -columns, columns].map((by) => pointAt[row * columns + column + by]);
      for (const first of LOOPS) {
        const filled = components[loopComponent(column + 1, row, first)];
        if (!filled) return undefined;
        const [mean, copy] = misfits(filled, point, neighbours);
        means[first] += mean;
        copies[first] += copy;
      }
    }
  }
  if (LOOPS.some((first) => copies[first] < ROUNDING * means[first])) {
    throw new InputError(
      "half its values are copies of a neighbour's",
      `Say which were measured with ${option("firstLoop")}.`,
    );
  }
  return LOOPS.find((first, i) => means[first] < ROUNDING * means[LOOPS[1 - i]]);
}

/** The map with only what each loop measured itself. */
export function measuredOnly(map: FieldMap, { u, pointAt }: Grid, first: LoopComponent): FieldMap {
  const components = { ...map.components };
  for (const name of LOOPS) if (components[name]) components[name] = components[name].slice();
  pointAt.forEach((point, crossing) => {
    const filled = loopComponent((crossing % u.count) + 1, Math.floor(crossing / u.count), first);
    if (point >= 0) components[filled]?.fill(Number.NaN, 2 * point, 2 * point + 2);
  });
  return { ...map, components };
}
