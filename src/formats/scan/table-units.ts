import { ANGLE_UNITS, DEGREE, FREQUENCY_UNITS, hertzPer, LENGTH_UNITS, metresPer } from "../../numerics/units.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import { parseQuantity } from "../samples/column-names.js";
import type { Source } from "../samples/samples.js";
import type { Columns } from "../table/columns.js";
import { headerError } from "./table-columns.js";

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
export function lengthUnitOf(table: Columns, index: number, { options }: Source): number {
  const hint = /(?<![a-z])(?:[xyz] ?[[(]|units?[\t :=,;"]{1,4})([a-zµ]{1,12})(?![a-z/])/gi;
  const unit =
    agreed(table, hint, ([, name]) => metresPer(name)) ?? (options.lengthUnit && LENGTH_UNITS[options.lengthUnit]);
  if (!unit) throw noUnit(table, index, "lengthUnit", LENGTH_UNITS);
  return unit;
}

/** Likewise for a frequency. From 10⁷ up, no unit but the hertz gives a radio frequency that anyone scans. */
export function frequencyUnitOf(table: Columns, index: number, { options }: Source, largest: number): number {
  if (options.frequencyUnit) return FREQUENCY_UNITS[options.frequencyUnit];
  if (largest >= 1e7) return 1;
  throw noUnit(table, index, "frequencyUnit", FREQUENCY_UNITS);
}

/** Likewise for an angle or a phase. Values well past 2π show degrees. */
export function angleUnitOf(table: Columns, index: number, { options, warn }: Source, largest: number): number {
  if (options.angleUnit) return ANGLE_UNITS[options.angleUnit];
  if (largest < 7) throw noUnit(table, index, "angleUnit", ANGLE_UNITS);
  warn(`angles without a unit go past 2π and were taken as degrees; ${option("angleUnit")} says otherwise`);
  return DEGREE;
}
