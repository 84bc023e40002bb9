import { basename, dirname } from "node:path";
import { InputError, type InputLocation } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { firstFew, quoted } from "../../runtime/words.js";
import type { Component, FieldMap, PointSet } from "../../scan/scan.js";
import type { ScanReadOptions } from "./options.js";

/** What every reader is given besides the file's content. */
export interface Source {
  readonly file: string;
  readonly options: ScanReadOptions;
  /** Takes a clause without a full stop. */
  readonly warn: (message: string) => void;
}

export interface TextSource extends Source {
  readonly text: string;
}

/** What every reader gives: n rows in the file's own order, in SI. */
export interface Samples extends PointSet {
  readonly file: string;
  /** In Hz: one for all rows or one for each. Absent where the file states none. */
  readonly frequency?: number | Float64Array;
  readonly components: FieldMap["components"];
  readonly hasPhase: boolean;
  /** A solver wrote it. A row without a value is then no gap but a place without a field, and files may share points. */
  readonly solved?: boolean;
  /** n: the line of each row. */
  readonly lines?: ArrayLike<number>;
}

/** Where one of some rows stands, for a message. */
export function locateRow({ file, lines }: Pick<Samples, "file" | "lines">, row: number): Required<InputLocation> {
  return { file, place: lines ? `line ${lines[row]}` : `point ${row + 1}` };
}

/**
 * What a file holds. "far" is a pattern. "angles" is a field over θ and φ that may be either: a scan if the options give
 * a radius. Both come as spherical samples, at that radius or at 1 m.
 */
export interface Content {
  readonly format: string;
  readonly kind: "near" | "far" | "angles";
  readonly blocks: readonly Samples[];
}

export const RADIAL_LEFT_OUT = "the radial component was left out; the tangential ones determine the field";

/** The radius, in metres, at which a reader places directions. */
export function nominalRadius({ options }: Source): number {
  return (options.radiusMm ?? 1000) / 1000;
}

/** The z, in metres, of points that their files do not place by more than x and y. */
export function planeZ({ options, warn }: Source): number {
  if (options.planeZMm === undefined) warn(`no z is given, so it is 0; ${option("planeZMm")} sets it`);
  return (options.planeZMm ?? 0) / 1000;
}

/** Matches a component in a file's name, as in "u01_Hx.csv", but not the position in "probe_h_x10_y5". */
export const COMPONENT_IN_NAME = /(?<![a-z])([eh])_?(x|y|z|theta|phi)(?![a-z\d]|[=.-]?\d)/i;

/** Matches "E", "Hf" or "e-field" in a file's name. */
export const FIELD_IN_NAME = /(?<![a-z])([eh])(?:f|[_-]?field)?(?![a-z\d])/i;

/** The component of readings that the file does not name: from the options, the file's or folder's name, or x of `field`. */
export function unnamedComponent({ file, options, warn }: Source, field = "e"): Component {
  if (options.component) return options.component;
  const match = COMPONENT_IN_NAME.exec(basename(file)) ?? COMPONENT_IN_NAME.exec(basename(dirname(file)));
  if (match) return `${match[1]}${match[2]}`.toLowerCase() as Component;
  warn(
    `the readings name no field component and were taken as ${field.toUpperCase()}x; ${option("component")} names another`,
  );
  return `${field}x` as Component;
}

/** Whether a solver's unnamed vector is E or H: from the options, the file's name, or E. */
export function unnamedField({ file, options, warn }: Source): "e" | "h" {
  const letter = options.component?.[0] ?? FIELD_IN_NAME.exec(basename(file).replace(/\.[^.]*$/, ""))?.[1];
  if (!letter)
    warn(
      `the file does not say whether it holds E or H, so it was taken as E; ${option("component", "hx")} makes it H`,
    );
  return letter?.toLowerCase() === "h" ? "h" : "e";
}

export function missingFrequency(file: string): InputError {
  const remedy = `Give it with ${option("frequency")}.`;
  return new InputError("the file states no frequency", remedy, { file });
}

export function missingRadius(file: string, frequencyToo: boolean): InputError {
  const problem = `the file gives angles but no radius${frequencyToo ? " or frequency" : ""}`;
  return new InputError(
    problem,
    `Give ${option("radiusMm")} in mm${frequencyToo ? `, and ${option("frequency")}` : ""}.`,
    { file },
  );
}

/** The one of a file's sheets, configurations or sets that the option `dataset` picks: by name, or by number from 1. */
export function chosenDataset<T>(all: readonly T[], source: Source, nameOf?: (each: T) => string): T | undefined {
  const { dataset } = source.options;
  if (dataset === undefined) return undefined;
  const names = all.map((each, i) => nameOf?.(each) ?? `${i + 1}`);
  const named = names.findIndex((name) => name.toLowerCase() === dataset.toLowerCase());
  const index = named < 0 ? Number(dataset) - 1 : named;
  if (index in all) return all[index];
  const remedy = `Give ${option("dataset")} one of ${firstFew(names.map(quoted), 12)}.`;
  throw new InputError(`there is no dataset ${quoted(dataset)}`, remedy, { file: source.file });
}
