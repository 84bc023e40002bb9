import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import { AXES_OF, type Axis, columnName, isAngle } from "../../scan/axes.js";
import type { CoordinateSystem } from "../../scan/scan.js";
import { tooManyRows } from "../lines.js";
import { missingRadius, planeZ, type Samples, type Source } from "../samples/samples.js";
import type { WantedColumn } from "../table/rows.js";
import { rasterOf } from "./raster.js";
import {
  columnOf,
  headerError,
  missingColumn,
  type ReadingColumns,
  type ScanTable,
  solverOf,
} from "./table-columns.js";
import { angleUnitOf, frequencyUnitOf, lengthUnitOf, statedFrequency } from "./table-units.js";
import { byComponent, columnsOf, isComplex, phasorsOf, TableNumbers } from "./table-values.js";

/** Where the rows of a table lie. `fixed` holds coordinates, in SI, that are known from elsewhere. */
export interface Placement {
  readonly coordinates: CoordinateSystem;
  readonly fixed?: Partial<Record<Axis, number>>;
  /** x and y follow from the order of the rows. */
  readonly isRaster?: boolean;
}

/** A cylinder's radius is often headed "r". */
function axisColumn(table: ScanTable, axis: Axis): ReturnType<typeof columnOf> {
  return columnOf(table, axis) ?? (axis === "rho" ? columnOf(table, "r") : undefined);
}

function constantFor(table: ScanTable, axis: Axis, { options, file }: Source): number {
  if (axis === "r" || axis === "rho") {
    if (options.radiusMm === undefined) {
      const stated =
        options.frequency ??
        statedFrequency(table) ??
        table.columns.find((column) => column.kind === "frequency" || (column.kind === "value" && column.frequency));
      throw missingRadius(file, !stated);
    }
    return options.radiusMm / 1000;
  }
  if (axis === "z" && options.planeZMm !== undefined) return options.planeZMm / 1000;
  const alternative = axis === "z" ? `, or give one z for all points with ${option("planeZMm")}` : "";
  throw missingColumn(table, columnName(axis), alternative);
}

function pointsOf(
  table: ScanTable,
  numbers: TableNumbers,
  { coordinates, fixed }: Placement,
  raster: Record<string, Float64Array> | undefined,
  source: Source,
): Float64Array {
  const points = new Float64Array(3 * numbers.rows.count);
  for (const [place, axis] of AXES_OF[coordinates].entries()) {
    const column = axisColumn(table, axis);
    if (!column) {
      const own = raster?.[axis];
      const value = own ? 0 : (fixed?.[axis] ?? (raster ? planeZ(source) : constantFor(table, axis, source)));
      for (let row = 0; 3 * row < points.length; row++) points[3 * row + place] = own?.[row] ?? value;
      continue;
    }
    const { index } = column;
    numbers.refuseEmpty(index);
    const unit =
      column.unit ??
      (isAngle(axis) ? angleUnitOf(table, index, source, numbers.largest(index)) : lengthUnitOf(table, index, source));
    numbers.copy(index, unit, points, place, 3);
  }
  return points;
}

/** The rows of a table: one block for each frequency or curve that its header names. */
export function readTable(
  table: ScanTable,
  readings: readonly ReadingColumns[],
  placement: Placement,
  source: Source,
): Samples[] {
  const wide = readings.some(({ first }) => first.frequency);
  const frequencyColumn = wide || readings.length === 0 ? undefined : columnOf(table, "frequency");
  const keys = [frequencyColumn, ...AXES_OF[placement.coordinates].map((axis) => axisColumn(table, axis))].flatMap(
    (column) => (column ? [{ index: column.index }] : []),
  );
  const values = readings.flatMap((reading): WantedColumn[] =>
    isComplex(table, reading)
      ? ([0, 1] as const).map((part) => ({ index: reading.first.index, part, gaps: true }))
      : columnsOf(reading).map(({ index, decade }) => ({ index, level: decade !== undefined, gaps: true })),
  );
  const numbers = new TableNumbers(table, [...keys, ...values], keys.length);
  const { count, lines } = numbers.rows;

  let frequency: Samples["frequency"] = wide || frequencyColumn ? undefined : statedFrequency(table);
  if (frequencyColumn) {
    const { index, unit } = frequencyColumn;
    numbers.refuseEmpty(index);
    frequency = new Float64Array(count);
    numbers.copy(index, unit ?? frequencyUnitOf(table, index, source, numbers.largest(index)), frequency, 0, 1);
  }
  const raster = placement.isRaster
    ? rasterOf(table, count, typeof frequency === "object" ? frequency : undefined, source)
    : undefined;
  const common = { file: table.file, coordinates: placement.coordinates, lines, solved: solverOf(table) !== undefined };
  if (readings.length === 0) {
    return [{ ...common, points: pointsOf(table, numbers, placement, raster, source), components: {}, hasPhase: true }];
  }

  const phased = readings.map((reading) => columnsOf(reading).length === 2 || isComplex(table, reading));
  if (phased.includes(true) && phased.includes(false)) {
    const name = quoted(table.header[readings[phased.indexOf(false)].first.index]);
    const remedy = `Add it, or skip the column with ${option("columns", ["-=ITS NAME"])}.`;
    throw headerError(table, `the ${table.noun} ${name} has no phase, though others do`, remedy);
  }
  const highest = readings.reduce((most, { first }) => Math.max(most, first.frequency?.value ?? 0), 0);
  const pointSets = new Map<string, Float64Array>();
  const blocks = new Map<string, Samples>();
  for (const reading of readings) {
    const { component, frequency: own, fixed, index } = reading.first;
    const hertz = own && own.value * (own.unit ?? frequencyUnitOf(table, index, source, highest));
    const curve = JSON.stringify(fixed ?? {});
    const points =
      pointSets.get(curve) ??
      pointsOf(table, numbers, { ...placement, fixed: { ...placement.fixed, ...fixed } }, raster, source);
    const block = blocks.get(curve + hertz) ?? {
      ...common,
      points,
      frequency: hertz ?? frequency,
      components: {},
      hasPhase: phased[0],
    };
    const phasors = phasorsOf(table, numbers, reading, source);
    Object.assign(
      block.components,
      component ? { [component]: phasors } : byComponent(table, numbers, phasors, source),
    );
    pointSets.set(curve, points);
    if (blocks.set(curve + hertz, block).size * count > LIMITS.scanRows) throw tooManyRows(table.file);
  }
  return [...blocks.values()];
}
