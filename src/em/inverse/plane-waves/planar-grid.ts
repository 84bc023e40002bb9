import type { ComplexMatrix } from "../../../numerics/linalg/matrix.js";
import { gatherRows } from "../../../numerics/linalg/vector.js";
import { InputError } from "../../../runtime/errors.js";
import { option } from "../../../runtime/option-names.js";
import { cartesianPoints } from "../../../scan/coordinates.js";
import { type Grid, geometryOf, type Ruler } from "../../../scan/grid.js";
import { interpolateField, interpolatorOn } from "../../../scan/interpolation/field.js";
import { gridOver } from "../../../scan/interpolation/regrid.js";
import { type Component, componentNames, componentsOf, type FieldMap } from "../../../scan/scan.js";
import { hasGaps, measuredComponents } from "../../../scan/select.js";

/** Evenly spaced lines along the axis 0, 1 or 2, in metres. */
type Lines = Ruler & { readonly axis: number };

/** A planar scan on a full, even grid. */
export interface PlanarGrid {
  /** The axis across the plane, and the plane's position along it. */
  readonly normal: number;
  readonly level: number;
  readonly u: Lines;
  readonly v: Lines;
  /** Cartesian components, with u down the rows. */
  readonly fields: ReadonlyMap<Component, ComplexMatrix>;
}

/** The longest side of a grid whose padded spectrum still fits in memory. */
const MOST_LINES = 1024;

function onGrid(map: FieldMap, level: number, grid: Grid): PlanarGrid {
  const [u, v] = [grid.u, grid.v].map(({ name, values, step }) => ({
    axis: "xyz".indexOf(name),
    origin: values[0],
    step,
    count: values.length,
  }));
  if (Math.max(u.count, v.count) > MOST_LINES) {
    throw new InputError(
      `the plane-wave spectrum takes at most ${MOST_LINES} points a side`,
      "Use the default method.",
    );
  }
  const fields = componentsOf(map).map(
    ([name, values]) => [name, { rows: u.count, columns: v.count, data: gatherRows(values, 2, grid.pointAt) }] as const,
  );
  return { normal: 3 - u.axis - v.axis, level, u, v, fields: new Map(fields) };
}

/** Gaps are filled and scattered points regridded, by splines. */
export function planarGridOf(given: FieldMap): PlanarGrid {
  const map: FieldMap = { ...measuredComponents(given), coordinates: "cartesian", points: cartesianPoints(given) };
  const { shape, normal, level, grid, step, extent } = geometryOf(map);
  const wide = extent.min.filter((low, axis) => extent.max[axis] - low >= 0.99 * step && step > 0).length;
  if (shape !== "plane" || wide < 2 || componentNames(map).some((name) => name.length > 2)) {
    const problem = "the plane-wave spectrum needs x, y or z components over an area of a plane normal to an axis";
    throw new InputError(
      problem,
      `Leave out ${option("method", "pws")}: the other methods take any points and components.`,
    );
  }
  if (grid?.regular && !hasGaps(map)) return onGrid(map, level, grid);
  const surface = { shape, normal, level };
  const steps = grid?.u.even && grid.v.even ? [grid.u.step, grid.v.step] : [step, step];
  const targets = gridOver(map, surface, [1000 * steps[0], 1000 * steps[1]]);
  return planarGridOf(interpolateField(map, targets, interpolatorOn(surface, "spline")));
}
