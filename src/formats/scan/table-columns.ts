import { ANGLE_UNITS, DEGREE, FREQUENCY_UNITS, hertzPer, LENGTH_UNITS, metresPer } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option, optionName } from "../../runtime/option-names.js";
import { firstFew, quoted } from "../../runtime/words.js";
import type { Axis } from "../../scan/axes.js";
import type { CoordinateSystem } from "../../scan/scan.js";
import {
  type Column,
  describeColumn,
  type Part,
  parseQuantity,
  roleOf,
  type ValueColumn,
} from "../samples/column-names.js";
import type { ScanReadOptions } from "../samples/options.js";
import type { TextSource } from "../samples/samples.js";
import { type Columns, textColumns } from "../table/columns.js";
import { findTable } from "../table/table.js";

export type Indexed<T> = T & { readonly index: number };

/** The columns that together give one complex value, or one magnitude. */
export interface ReadingColumns {
  readonly first: Indexed<ValueColumn>;
  readonly parts: Partial<Record<Part, Indexed<ValueColumn>>>;
}

/** Columns with their meaning, as far as it is known. */
export interface ScanTable extends Columns {
  readonly columns: readonly Indexed<Column>[];
}

/** The solver that wrote a table, if its header shows one. */
export function solverOf({ preamble, header }: Columns): "HFSS report" | "CST ASCII" | undefined {
  if (header.some((name) => /Near[EH]/.test(name))) return "HFSS report";
  return /^-{20,}\s*$/m.test(preamble) && header.some((name) => name.includes("xRe")) ? "CST ASCII" : undefined;
}

export function headerError(table: Columns, problem: string, remedy: string): InputError {
  return new InputError(problem, remedy, { file: table.file, place: table.place });
}

export function missingColumn(table: Columns, name: string, alternative = ""): InputError {
  if (table.header.every((cell) => cell === "")) {
    const remedy =
      `Name them in order, as in ${option("columns", ["x_mm", "y_mm", "z_mm", "hx_re", "hx_im"])}. ` +
      `If there are no positions, as in a matrix, give ${option("gridStepMm")}.`;
    return headerError(table, "the columns have no header", remedy);
  }
  const found = firstFew(table.labels ?? table.header.map(quoted), table.labels ? 40 : 12);
  const dataset =
    table.noun === "variable"
      ? ` An array that is a table takes its names in order: ${option("dataset", "NAME")} with ${option("columns", ["x_mm", "y_mm", "hx"])}.`
      : "";
  const remedy = `Add it, or say which it is with ${option("columns", [`${name}=ITS NAME`])}${alternative}.${dataset}`;
  return headerError(table, `the ${table.noun} ${name} is missing among ${found}`, remedy);
}

function refuseUnknownName(name: string): void {
  if (name === "-" || describeColumn(name)) return;
  const remedy =
    "Use names such as frequency_ghz, x_mm, theta_deg, hx_re, hx_im, ey_db and ey_phase_deg, or - to skip.";
  throw new InputError(`${quoted(name)} is no name of a scan's column`, remedy, { place: optionName("columns") });
}

/** The option `columns`: a name for every column, or new names by the old ones in lower case. */
export function givenNames({ columns = [] }: ScanReadOptions): { names?: string[]; renamed: Map<string, string> } {
  const given = columns.map((entry) => entry.split(/=(.*)/s).map((side) => side.trim()));
  for (const [name] of given) refuseUnknownName(name);
  const renamed = new Map(given.filter((sides) => sides.length > 1).map(([name, own]) => [own.toLowerCase(), name]));
  if (renamed.size > 0 && given.some((sides) => sides.length === 1)) {
    const remedy = "Either name every column in order, or give only NAME=HEADING pairs.";
    throw new InputError("the two forms are mixed", remedy, { place: optionName("columns") });
  }
  return { names: given.length > 0 && renamed.size === 0 ? given.map(([name]) => name) : undefined, renamed };
}

/** Finds the table in a text and names its columns, by its header and the `columns` option. */
export function openScanTable(source: TextSource): ScanTable {
  const { names, renamed } = givenNames(source.options);
  const describe = (heading: string): Column | undefined =>
    describeColumn(renamed.get(heading.toLowerCase()) ?? heading);
  const table = textColumns(findTable(source, (heading) => describe(heading) !== undefined, names));
  const absent = [...renamed.keys()].find((own) => !table.header.some((heading) => heading.toLowerCase() === own));
  if (absent !== undefined && table.header.some((heading) => heading !== "")) {
    const remedy = `Spell it in ${option("columns")} as the header does.`;
    throw headerError(table, `there is no column ${quoted(absent)}`, remedy);
  }
  const columns = table.header.flatMap((heading, index) => {
    const column = describe(heading);
    return column ? [{ ...column, index }] : [];
  });
  return { ...table, columns };
}

function twice(table: Columns, a: { index: number }, b: { index: number }): InputError {
  const problem = `the ${table.noun}s ${quoted(table.header[a.index])} and ${quoted(table.header[b.index])} hold the same quantity`;
  const dataset = table.noun === "variable" ? `, or pick a struct with ${option("dataset")}` : "";
  return headerError(table, problem, `Remove one, or skip it with ${option("columns", ["-=ITS NAME"])}${dataset}.`);
}

/** The one column of an axis or of the frequency, if there is one. */
export function columnOf(table: ScanTable, name: Axis | "frequency"): Indexed<{ readonly unit?: number }> | undefined {
  const found = table.columns.filter((column) => roleOf(column) === name);
  if (found.length > 1) throw twice(table, found[0], found[1]);
  return found[0];
}

/** The system that the table's position columns belong to, if it has any. */
export function coordinatesOf(table: ScanTable): CoordinateSystem | undefined {
  const has = (axis: Axis): boolean =>
    table.columns.some((column) => (column.kind === "value" ? axis in (column.fixed ?? {}) : roleOf(column) === axis));
  if (has("x") || has("y")) return "cartesian";
  if (has("theta")) return "spherical";
  if (has("rho") || (has("phi") && has("z"))) return "cylindrical";
  return has("phi") || has("r") ? "spherical" : has("z") ? "cartesian" : undefined;
}

/** Columns headed by a frequency alone come as real and imaginary pairs where each frequency stands twice. */
function withImpliedParts(columns: readonly Indexed<ValueColumn>[]): Indexed<ValueColumn>[] {
  const twins = (a?: ValueColumn, b?: ValueColumn): boolean =>
    !!a?.frequency && !a.part && !b?.part && a.component === b?.component && a.frequency.value === b?.frequency?.value;
  return columns.map((column, i) => {
    if (twins(column, columns[i + 1])) return { ...column, part: "re" };
    return twins(column, columns[i - 1]) ? { ...column, part: "im" } : column;
  });
}

/** Pairs up the columns of readings. Those that name no component count only where none does. */
export function readingColumnsOf(table: ScanTable): ReadingColumns[] {
  const { warn, options } = table;
  const all = table.columns.filter((column) => column.kind === "value");
  const named = all.filter((column) => column.component);
  const channels = new Set(all.map((column) => column.channel));
  const channel =
    options.parameter?.toLowerCase() ?? (channels.has("s21") ? "s21" : all.find((c) => c.channel)?.channel);
  const columns = named.length > 0 ? named : all.filter((column) => !column.channel || column.channel === channel);
  const readings = new Map<string, ReadingColumns>();
  for (const column of withImpliedParts(columns)) {
    const key = JSON.stringify([column.component, column.frequency, column.fixed]);
    const reading = readings.get(key) ?? { first: column, parts: {} };
    const part = column.part ?? "magnitude";
    const earlier = reading.parts[part];
    // A level in decibels beside the same magnitude in linear units adds nothing.
    if (earlier && earlier.decade === column.decade) throw twice(table, earlier, column);
    if (!earlier || earlier.decade) reading.parts[part] = column;
    readings.set(key, reading);
  }
  for (const reading of readings.values()) {
    const { re, im, magnitude, phase } = reading.parts;
    if ((re && im) || (magnitude && phase)) continue;
    const missing = re ? "im" : im ? "re" : phase && "mag";
    const { component } = reading.first;
    if (missing) throw missingColumn(table, component ? `${component}_${missing}` : missing);
  }
  const used = new Set(table.columns.map(({ index }) => index));
  const lost = table.header.filter(
    (name, i) => !used.has(i) && /(^|[^a-z]|near)[eh]_?(x|y|z|r|rho|theta|phi)(?![a-z])/i.test(name),
  );
  if (lost.length > 0)
    warn(`${table.noun}s that were left out: ${firstFew(lost.map(quoted), 6)}; ${option("columns")} can name them`);
  return [...readings.values()];
}

/** The one value that all matches of a pattern in the text above a table agree on. */
function agreed(table: Columns, pattern: RegExp, read: (match: string[]) => number | undefined): number | undefined {
  const values = new Set([...table.preamble.matchAll(pattern)].map(read).filter((value) => value !== undefined));
  return values.size === 1 ? [...values][0] : undefined;
}

/** A setting above the table, such as "dx = 2 mm" or "Step (mm);2". `names` is a pattern, and `read` gets "2mm". */
export function statedValue(
  table: Columns,
  names: string,
  read: (text: string) => number | undefined,
): number | undefined {
  const setting = new RegExp(
    `(?<![a-z])(?:${names})(?: ?[[(]([a-zµ]{1,6})[\\])])?[\\t :=,;"]{1,8}(\\d+(?:[.,]\\d+)?(?:e[+-]?\\d+)?)(?: ?([cmuµ]?m|mil|in)\\b)?`,
    "gi",
  );
  return agreed(table, setting, ([, before, value, after]) => read(value + (after ?? before ?? "")));
}

/** A line above the table such as "Frequency: 3.4 GHz" or "Freq (MHz);900", in Hz. */
export function statedFrequency(table: Columns): number | undefined {
  const line =
    /^[\s#%!/"]{0,8}f(?:req(?:uency)?)?[ _]?[[(]?([kmg]?hz)?[\])]?[\t :=,;"]{1,8}(\d[\d.,]{0,24}(?:e[+-]?\d+)?)[\t ,;"]{0,4}([kmg]?hz)?[\t ,;"\r]{0,200}$/gim;
  return agreed(table, line, ([, before, value, after]) =>
    parseQuantity(value.replace(/,+$/, "") + (after ?? before ?? ""), hertzPer),
  );
}

function noUnit(table: Columns, index: number, key: string, units: object): Error {
  const remedy = `Give it with ${option(key)} (${Object.keys(units).join(", ")}), or add it to the header.`;
  return headerError(table, `the ${table.noun} ${quoted(table.header[index])} states no unit`, remedy);
}

/** Metres in the unit of a column that states none: as the text above it says, "X(mm)" or "Units: mm", or the options. */
export function lengthUnitOf(table: Columns, index: number): number {
  const { lengthUnit } = table.options;
  const hint = /(?<![a-z])(?:[xyz] ?[[(]|units?[\t :=,;"]{1,4})([a-zµ]{1,12})(?![a-z/])/gi;
  const unit = agreed(table, hint, ([, name]) => metresPer(name)) ?? (lengthUnit && LENGTH_UNITS[lengthUnit]);
  if (!unit) throw noUnit(table, index, "lengthUnit", LENGTH_UNITS);
  return unit;
}

/** Likewise for a frequency. From 10⁷ up, no unit but the hertz gives a radio frequency that anyone scans. */
export function frequencyUnitOf(table: Columns, index: number, largest: number): number {
  if (table.options.frequencyUnit) return FREQUENCY_UNITS[table.options.frequencyUnit];
  if (largest >= 1e7) return 1;
  throw noUnit(table, index, "frequencyUnit", FREQUENCY_UNITS);
}

/** Likewise for an angle or a phase. Values well past 2π show degrees. */
export function angleUnitOf(table: Columns, index: number, largest: number): number {
  if (table.options.angleUnit) return ANGLE_UNITS[table.options.angleUnit];
  if (largest < 7) throw noUnit(table, index, "angleUnit", ANGLE_UNITS);
  table.warn(`angles without a unit go past 2π and were taken as degrees; ${option("angleUnit")} says otherwise`);
  return DEGREE;
}
