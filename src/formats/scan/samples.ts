import { basename, dirname } from "node:path";
import type { Component, FieldMap, PointSet } from "../../scan/scan.js";
import { InputError } from "../../system/errors.js";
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
  /** n: the line of each row. */
  readonly lines?: ArrayLike<number>;
}

/** Matches a component in a file's name, as in "u01_Hx.csv", but not the position in "probe_h_x10_y5". */
export const COMPONENT_IN_NAME = /(?<![a-z])([eh])_?(x|y|z|theta|phi)(?![a-z\d]|[=.-]?\d)/i;

/** The component of readings that the file does not name: from the options, the file's or folder's name, or Ex. */
export function unnamedComponent({ file, options, warn }: Source): Component {
  if (options.component) return options.component;
  const match = COMPONENT_IN_NAME.exec(basename(file)) ?? COMPONENT_IN_NAME.exec(basename(dirname(file)));
  if (match) return `${match[1]}${match[2]}`.toLowerCase() as Component;
  warn("the readings name no field component and were taken as Ex; --component names another");
  return "ex";
}

export function missingFrequency(file: string): InputError {
  return new InputError("the file states no frequency", "Give it with --frequency, as in --frequency 3.4GHz.", {
    file,
  });
}

export function missingRadius(file: string): InputError {
  return new InputError("the file gives angles but no radius", "Give it with --radius, in mm.", { file });
}
