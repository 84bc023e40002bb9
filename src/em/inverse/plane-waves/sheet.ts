import type { ComplexMatrix } from "../../../numerics/linalg/matrix.js";
import { InputError } from "../../../runtime/errors.js";
import { cartesianPoints } from "../../../scan/coordinates.js";
import { type Geometry, type Grid, geometryOf } from "../../../scan/grid.js";
import { interpolateField } from "../../../scan/interpolation/field.js";
import { gridOver } from "../../../scan/interpolation/regrid.js";
import { interpolateScattered } from "../../../scan/interpolation/scattered.js";
import { type Component, componentsOf, type FieldMap } from "../../../scan/scan.js";
import { gatherRows } from "../../../scan/select.js";

/** Evenly spaced lines along the axis 0, 1 or 2, in metres. */
export interface Lines {
  readonly axis: number;
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

/** A planar scan on a full, even grid. */
export interface Sheet {
  readonly geometry: Geometry;
  readonly u: Lines;
  readonly v: Lines;
  /** Cartesian components, with u down the rows. */
  readonly fields: ReadonlyMap<Component, ComplexMatrix>;
}

/** The longest side of a grid whose padded spectrum still fits in memory. */
const MOST_LINES = 1024;

function sheetOn(map: FieldMap, geometry: Geometry, grid: Grid): Sheet {
  const [u, v] = [grid.u, grid.v].map(({ name, values, step }) => ({
    axis: "xyz".indexOf(name),
    start: values[0],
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
  return { geometry, u, v, fields: new Map(fields) };
}

/** Gaps are filled and scattered points regridded, by splines. */
export function sheetOf(given: FieldMap): Sheet {
  const measured = componentsOf(given).filter(([, values]) => values.some((value) => !Number.isNaN(value)));
  const map: FieldMap = {
    ...given,
    coordinates: "cartesian",
    points: cartesianPoints(given),
    components: Object.fromEntries(measured),
  };
  const geometry = geometryOf(map);
  const { shape, normal, level, grid, step, extent } = geometry;
  const wide = extent.min.filter((low, axis) => extent.max[axis] - low >= 0.99 * step && step > 0).length;
  if (shape !== "plane" || wide < 2 || measured.some(([name]) => name.length > 2)) {
    const problem = "the plane-wave spectrum needs x, y or z components over an area of a plane normal to an axis";
    throw new InputError(problem, "Leave out --method pws: the other methods take any points and components.");
  }
  if (grid?.regular && !measured.some(([, values]) => values.some(Number.isNaN))) return sheetOn(map, geometry, grid);
  const surface = { shape, normal, level };
  const steps = grid?.u.even && grid.v.even ? [grid.u.step, grid.v.step] : [step, step];
  const targets = gridOver(map, surface, [1000 * steps[0], 1000 * steps[1]]);
  return sheetOf(interpolateField(map, targets, (data, at) => interpolateScattered(surface, data, at, "spline")));
}
