import { hertzPer, metresPer, radiansPer } from "../../numerics/units.js";
import { type Axis, isAngle } from "../../scan/axes.js";
import type { Component } from "../../scan/scan.js";
import { parseNumber } from "../numbers.js";

export type Part = "re" | "im" | "magnitude" | "phase";

/** A column of readings. */
export interface ValueColumn {
  readonly kind: "value";
  /** Absent for a bare "Re" or "S21 phase". */
  readonly component?: Component;
  /** Tells unnamed readings apart, as "s21" does. */
  readonly channel?: string;
  /** Absent for a bare "Hx" or "3 GHz". */
  readonly part?: Part;
  /** The size in SI of its unit; for decibels, of their reference. Absent where none is stated. */
  readonly unit?: number;
  /** Decibels to a factor of ten in amplitude, if it holds decibels. */
  readonly decade?: number;
  /** A frequency in the name: `value`·`unit` Hz. */
  readonly frequency?: { readonly value: number; readonly unit?: number };
  /** Coordinates in the name, in SI, as HFSS writes for each curve of a report. */
  readonly fixed?: Partial<Record<Axis, number>>;
}

export type Column =
  | ValueColumn
  | { readonly kind: "frequency"; readonly unit?: number }
  | { readonly kind: "axis"; readonly axis: Axis; readonly unit?: number };

/** A column's axis, or else its kind. */
export function roleOf(column: Column | undefined): string {
  return column?.kind === "axis" ? column.axis : (column?.kind ?? "");
}

const PARTS: Record<Part, string> = {
  re: "re|real",
  im: "im|img|imag|imaginary",
  magnitude: "mag|magn|magnitude|abs|amp|ampl|amplitude|mod|modulus|level|logmag|linmag",
  phase: "ph|pha|phs|phase|ang|cang|angle|arg",
};
const PART_OF = new Map(
  Object.entries(PARTS).flatMap(([part, words]) => words.split("|").map((word) => [word, part as Part] as const)),
);
const ANY_PART = [...PART_OF.keys()].join("|");
/** "exre", "reex", "nearephi" and HFSS's far-field "rephi". */
const JOINED_COMPONENT = new RegExp(`^(${ANY_PART})?(?:near|r)?([eh](?:x|y|z|theta|phi))(${ANY_PART})?$`);
const JOINED_AXIS = /^(?:pos)?(x|y|z|theta|phi|f|freq|frequency)(?:pos|position|coord)?(mm|cm|mil|deg|rad|[kmg]?hz)?$/;
const FILLER =
  /^(pos|position|coord|coordinate|axis|probe|field|near|part|values?|data|of|at|lin|linear|complex|measured?|peak|marker|signal|reading|received)$/;
/** Words for a level, which mean an amplitude only in decibels. */
const POWER = /^(p|pwr|power|rssi)$/;
const AXIS_OF = new Map<string, Axis>([
  ...(["x", "y", "z", "r", "rho", "theta", "phi"] as const).map((axis) => [axis, axis] as const),
  ["radius", "r"],
]);
const PREFIXES: Record<string, number> = { "": 1, k: 1e3, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };
const FIELD_UNIT = /(?<![a-z0-9])(db[ (]?)?([kmunpf]?)[va](?:\/|_per_| per |_)?(m|cm|mm|meter|metre)?(?![a-z0-9])/;
const FREQUENCY = /(?<![a-z0-9.,])f?(\d+(?:[.,p]\d+)?(?:e[+-]?\d+)?)[ _]?([kmgt]?hz)(?![a-z])/;
const LONGEST_NAME = 200;

/** "10GHz" or "-90 deg" in SI, by one of the unit tables. */
export function parseQuantity(text: string, unitSize: (unit: string) => number | undefined): number | undefined {
  const match = /^([+-]?[\d.,]+(?:e[+-]?\d+)?)\s*([^\d\s]*)$/i.exec(text.trim().slice(0, LONGEST_NAME));
  const value = match ? parseNumber(match[1], "unclear") * (unitSize(match[2]) ?? Number.NaN) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** The unit table of an axis, or else of the frequency. */
function unitsOf(axis: Axis | undefined): (unit: string) => number | undefined {
  if (!axis) return hertzPer;
  return isAngle(axis) ? radiansPer : metresPer;
}

/** HFSS ends a curve's name with its variation: ` - Freq='10GHz' Phi='90deg'`. */
function variationOf(text: string): Pick<ValueColumn, "frequency" | "fixed"> {
  const fixed: Partial<Record<Axis, number>> = {};
  let frequency: ValueColumn["frequency"];
  for (const [, name, quantity] of text.matchAll(/(\w+)='([^']*)'/g)) {
    const axis = AXIS_OF.get(name);
    const value = parseQuantity(quantity, unitsOf(axis));
    if (value !== undefined && axis) fixed[axis] = value;
    else if (value !== undefined && name === "freq") frequency = { value, unit: 1 };
  }
  return { frequency, fixed };
}

function wordsOf(name: string): string[] {
  const words = name
    .replace(/(?<![a-z])([eh])(?:[_ -]field)?[_ ]?(x|y|z|theta|phi)(?![a-z])/g, "$1$2")
    .replace(/\|(.*)\|/, "mag $1")
    .replace(/[°º]/g, " deg ")
    .split(/[^\p{L}\d]+/u);
  return words
    .flatMap((word) => (JOINED_COMPONENT.exec(word) ?? JOINED_AXIS.exec(word))?.slice(1) ?? [word])
    .filter((word) => word && !FILLER.test(word))
    .filter((word, i, all) => word !== all[i - 1]);
}

function coordinateColumn(words: readonly string[]): Column | undefined {
  // "x in mm" names millimetres, but "x_in" inches.
  const [name, unitName, ...rest] = words.length === 3 && words[1] === "in" ? [words[0], words[2]] : words;
  const axis = AXIS_OF.get(name);
  if (rest.length > 0 || (!axis && !/^(f|freqs?|frequency|frequencies)$/.test(name))) return undefined;
  const unit = unitName ? unitsOf(axis)(unitName) : undefined;
  if (unitName && !unit) return undefined;
  return axis ? { kind: "axis", axis, unit } : { kind: "frequency", unit };
}

function valueColumn(name: string, variation: string): ValueColumn | undefined {
  const column: { -readonly [Key in keyof ValueColumn]: ValueColumn[Key] } = {
    kind: "value",
    ...variationOf(variation),
  };
  const rest = name
    .replace(FREQUENCY, (_, value: string, unit: string) => {
      column.frequency = { value: Number(value.replace(/[,p]/, ".")), unit: hertzPer(unit) };
      return " ";
    })
    .replace(FIELD_UNIT, (_, level: string | undefined, prefix: string, length = "m") => {
      column.unit = PREFIXES[prefix] / (metresPer(length) ?? 1);
      return level ? " db " : " ";
    });
  let isPower = false;
  for (const word of wordsOf(rest)) {
    const angleUnit = radiansPer(word);
    if (PART_OF.has(word)) column.part = PART_OF.get(word);
    else if (JOINED_COMPONENT.test(word)) column.component = word as Component;
    else if (/^db(m|10|20)?$/.test(word)) column.decade = word === "db10" ? 10 : 20;
    else if (angleUnit) [column.part, column.unit] = ["phase", angleUnit];
    else if (/^s\d\d$/.test(word)) column.channel = word;
    else if (POWER.test(word)) isPower = true;
    else if (word !== "in") return undefined;
  }
  if (isPower && !column.decade) return undefined;
  if (column.decade) column.part = "magnitude";
  return column.component || column.part || column.frequency || column.channel ? column : undefined;
}

/** What a column holds, from its name: "x_mm", "Freq [GHz]", "ExRe [V/m]", "dB(NearEPhi)", "Hy phase (°) @ 3 GHz". */
export function describeColumn(heading: string): Column | undefined {
  if (heading.length > LONGEST_NAME) return undefined;
  const bare = parseNumber(heading, "unclear");
  if (bare > 0) return { kind: "value", frequency: { value: bare } };
  const [name, variation = ""] = heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[θϑφϕρμ]/g, (letter) => ({ ρ: "rho", μ: "u", θ: "theta", ϑ: "theta" })[letter] ?? "phi")
    // CST may leave the field to the unit: "xRe [V/m]".
    .replace(/^[xyz](?:re|im) ?\[([va])\/m\]/, (all, unit) => (unit === "v" ? "e" : "h") + all)
    .split(/ - (?=\w+=')/);
  return coordinateColumn(wordsOf(name)) ?? valueColumn(name, variation);
}
