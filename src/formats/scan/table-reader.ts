import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { counted, quoted } from "../../runtime/words.js";
import { AXES_OF, type Axis, columnName, isAngle } from "../../scan/axes.js";
import { COMPONENTS, type Component, type CoordinateSystem } from "../../scan/scan.js";
import { tooManyRows } from "../lines.js";
import type { ValueColumn } from "../samples/column-names.js";
import { fromPolar } from "../samples/sample-rows.js";
import { locateRow, missingRadius, planeZ, type Samples, unnamedComponent } from "../samples/samples.js";
import type { Rows, WantedColumn } from "../table/rows.js";
import { type Raster, rasterOf } from "./raster.js";
import {
  angleUnitOf,
  columnOf,
  frequencyUnitOf,
  headerError,
  type Indexed,
  lengthUnitOf,
  missingColumn,
  type ReadingColumns,
  type ScanTable,
  solverOf,
  statedFrequency,
} from "./table-columns.js";

/** What an instrument answers where it has no value. */
const SCPI_NAN = 9.91e37;

/** The rows of a table, with each wanted column found by its index in the file. */
class TableNumbers {
  readonly rows: Rows;
  private readonly width: number;
  private readonly slots = new Map<number, number>();

  constructor(
    private readonly table: ScanTable,
    wanted: readonly WantedColumn[],
    keys: number,
  ) {
    this.width = wanted.length;
    this.rows = table.read(wanted, keys);
    for (const [slot, { index, part }] of wanted.entries()) if (!part) this.slots.set(index, slot);
  }

  /** Writes a column, times `unit`, to every `stride`-th place of `target`. `part` 1 takes a complex cell's second half. */
  copy(index: number, unit: number, target: Float64Array, offset: number, stride: number, part = 0): void {
    const { values, count } = this.rows;
    const [slot, width] = [(this.slots.get(index) ?? 0) + part, this.width];
    for (let row = 0; row < count; row++) {
      const value = values[slot + row * width];
      target[offset + row * stride] = value === SCPI_NAN ? Number.NaN : value * unit;
    }
  }

  largest(index: number): number {
    const values = new Float64Array(this.rows.count);
    this.copy(index, 1, values, 0, 1);
    return values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  }

  error(row: number, index: number, problem: string, remedy: string): InputError {
    const { file, noun, header } = this.table;
    const location = locateRow({ file, ...this.rows }, row);
    return new InputError(`the cell in ${noun} ${quoted(header[index])} ${problem}`, remedy, location);
  }

  refuseEmpty(index: number): void {
    const slot = this.slots.get(index) ?? 0;
    for (let row = 0; row < this.rows.count; row++) {
      if (Number.isNaN(this.rows.values[slot + row * this.width]))
        throw this.error(row, index, "is empty", "Fill it in, or remove the row.");
    }
  }
}

/** The two columns that a reading is made from, or the one. */
function columnsOf({ parts: { re, im, magnitude, phase } }: ReadingColumns): Indexed<ValueColumn>[] {
  return (re && im ? [re, im] : [magnitude, phase]).filter((column) => column !== undefined);
}

/** Whether a reading is one column of complex numbers. */
function isComplex(table: ScanTable, reading: ReadingColumns): boolean {
  const [first, second] = columnsOf(reading);
  return !second && !first.part && table.isComplex(first.index);
}

function phasorsOf(table: ScanTable, numbers: TableNumbers, reading: ReadingColumns): Float64Array {
  const values = new Float64Array(2 * numbers.rows.count);
  const [first, second] = columnsOf(reading);
  const unit = first.unit ?? 1;
  const complex = isComplex(table, reading);
  numbers.copy(first.index, first.decade ? 1 : unit, values, 0, 2);
  if (complex) numbers.copy(first.index, unit, values, 1, 2, 1);
  else if (second?.part === "im") numbers.copy(second.index, second.unit ?? 1, values, 1, 2);
  else if (second) {
    const radians = second.unit ?? angleUnitOf(table, second.index, numbers.largest(second.index));
    numbers.copy(second.index, radians, values, 1, 2);
  }
  const halves: number[] = [];
  for (let i = 0; i < values.length; i += 2) {
    const re = Number.isNaN(values[i]);
    const im = Number.isNaN(values[i + 1]);
    if (re || im) values.fill(Number.NaN, i, i + 2);
    if (second && re !== im) halves.push(i / 2);
  }
  if (halves.at(-1) === numbers.rows.count - 1 && table.isUnterminated) {
    throw numbers.error(numbers.rows.count - 1, second.index, "is empty, so the file is truncated", "Copy it again.");
  }
  if (halves.length > 0) {
    const names = [first, second].map(({ index }) => quoted(table.header[index])).join(" and ");
    table.warn(`only one of ${names} has a value in ${counted(halves.length, "row")}, which makes a gap`);
  }
  if (complex || first.part === "re") return values;
  for (let i = 0; i < values.length; i += 2) {
    const magnitude = first.decade ? unit * 10 ** (values[i] / first.decade) : values[i];
    if (magnitude < 0) {
      const remedy = `If the column holds decibels, say so in its header or with ${option("columns")}, as in "hx_db=ITS NAME".`;
      throw numbers.error(i / 2, first.index, "is a magnitude below zero", remedy);
    }
    [values[i], values[i + 1]] = fromPolar(magnitude, values[i + 1]);
  }
  return values;
}

/** Readings whose column names no component, by that of each row: from a column such as "pol", or one for all. */
function byComponent(table: ScanTable, numbers: TableNumbers, phasors: Float64Array): Samples["components"] {
  const index = table.header.findIndex((name) =>
    /^(comp(onent)?|pol(ari[sz]ation)?|field|probe|orientation)$/i.test(name),
  );
  const labels = (index < 0 ? undefined : table.labelsOf?.(index, numbers.rows))?.map((label) =>
    label.toLowerCase().replace("_", ""),
  );
  const names = COMPONENTS.filter((name) => labels?.includes(name));
  if (!labels || names.length === 0) return { [unnamedComponent(table)]: phasors };
  const stray = labels.findIndex((label) => !names.includes(label as Component));
  if (stray >= 0) throw numbers.error(stray, index, "names no component", `Write one of ${COMPONENTS.join(", ")}.`);
  return Object.fromEntries(
    names.map((name) => [name, phasors.map((value, i) => (labels[i >> 1] === name ? value : Number.NaN))]),
  );
}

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

function constantFor(table: ScanTable, axis: Axis): number {
  const { options, file } = table;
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

function pointsOf(table: ScanTable, numbers: TableNumbers, placement: Placement, raster?: Raster): Float64Array {
  const { coordinates, fixed } = placement;
  const points = new Float64Array(3 * numbers.rows.count);
  for (const [place, axis] of AXES_OF[coordinates].entries()) {
    const column = axisColumn(table, axis);
    if (!column) {
      const own = raster?.[axis];
      const value = own ? 0 : (fixed?.[axis] ?? (raster ? planeZ(table) : constantFor(table, axis)));
      for (let row = 0; 3 * row < points.length; row++) points[3 * row + place] = own?.[row] ?? value;
      continue;
    }
    const { index } = column;
    numbers.refuseEmpty(index);
    const unit =
      column.unit ?? (isAngle(axis) ? angleUnitOf(table, index, numbers.largest(index)) : lengthUnitOf(table, index));
    numbers.copy(index, unit, points, place, 3);
  }
  return points;
}

/** The rows of a table: one block for each frequency or curve that its header names. */
export function readTable(table: ScanTable, readings: readonly ReadingColumns[], placement: Placement): Samples[] {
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
    numbers.copy(index, unit ?? frequencyUnitOf(table, index, numbers.largest(index)), frequency, 0, 1);
  }
  const raster = placement.isRaster
    ? rasterOf(table, count, typeof frequency === "object" ? frequency : undefined)
    : undefined;
  const common = { file: table.file, coordinates: placement.coordinates, lines, solved: solverOf(table) !== undefined };
  if (readings.length === 0) {
    return [{ ...common, points: pointsOf(table, numbers, placement, raster), components: {}, hasPhase: true }];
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
    const hertz = own && own.value * (own.unit ?? frequencyUnitOf(table, index, highest));
    const curve = JSON.stringify(fixed ?? {});
    const points =
      pointSets.get(curve) ??
      pointsOf(table, numbers, { ...placement, fixed: { ...placement.fixed, ...fixed } }, raster);
    const block = blocks.get(curve + hertz) ?? {
      ...common,
      points,
      frequency: hertz ?? frequency,
      components: {},
      hasPhase: phased[0],
    };
    const phasors = phasorsOf(table, numbers, reading);
    Object.assign(block.components, component ? { [component]: phasors } : byComponent(table, numbers, phasors));
    pointSets.set(curve, points);
    if (blocks.set(curve + hertz, block).size * count > LIMITS.scanRows) throw tooManyRows(table.file);
  }
  return [...blocks.values()];
}
