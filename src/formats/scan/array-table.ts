import { greatest } from "d3-array";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { firstFew, quoted } from "../../runtime/words.js";
import { offsetsOf, sizeOf, type Variable } from "../arrays/variable.js";
import { tooManyRows } from "../lines.js";
import { type Column, describeColumn, roleOf } from "../samples/column-names.js";
import { cartesianComponents } from "../samples/sample-rows.js";
import { chosenDataset, type Source } from "../samples/samples.js";
import type { Rows, WantedColumn } from "../table/rows.js";
import { givenNames, type ScanTable } from "./table-columns.js";

/** A variable, and what it holds if that is known. */
interface NamedVariable {
  readonly variable: Variable;
  readonly column?: Column;
}

/** "Ex" (4 × 5, complex), for a message. */
function labelOf({ name, shape, im }: Variable): string {
  return `${quoted(name)} (${shape.join(" × ") || 1}${im ? ", complex" : ""})`;
}

/** "lot.scan.x_mm", "scan.x_mm" and "x_mm". */
function endingsOf(name: string): string[] {
  return name.split(".").map((_, i, parts) => parts.slice(i).join("."));
}

function describePath(name: string): Column | undefined {
  return endingsOf(name).map(describeColumn).find(Boolean);
}

/** The reading that some words of a name describe, as in "u7_Hx_dB" or "amplitude_run2". */
function describeWords(name: string): Column | undefined {
  const words = name
    .split(/[^\p{L}\d]+/u)
    .filter((word) => !/^\d/.test(word) && describeColumn(word)?.kind === "value");
  return describeColumn(words.join(" "));
}

/** The struct or array that `dataset` picks, with the coordinates that lie beside it. */
function chosenVariables(all: readonly Variable[], source: Source): readonly Variable[] {
  const paths = all.flatMap(({ name }) => name.split(".").map((_, i, parts) => parts.slice(0, i + 1).join(".")));
  const path = chosenDataset([...new Set(paths)], source, (name) => name);
  if (path === undefined) return all;
  const chosen = all.filter(({ name }) => `${name}.`.startsWith(`${path}.`));
  const role = ({ name }: Variable): string => roleOf(describePath(name));
  const taken = new Set(["", "value", ...chosen.map(role)]);
  const isBeside = ({ name }: Variable): boolean => path.startsWith(name.replace(/[^.]*$/, ""));
  return [...chosen, ...all.filter((variable) => isBeside(variable) && !taken.has(role(variable)))];
}

/** The slices of an array across one of its dimensions, under new names. */
function slices(variable: Variable, dimension: number, names: readonly string[]): Variable[] {
  const [shape, strides] = [variable.shape, variable.strides].map((values) => values.toSpliced(dimension, 1));
  return names.map((name, i) => {
    const [re, im] = [variable.re, variable.im].map((part) => part?.subarray(i * variable.strides[dimension]));
    return { ...variable, name, shape, strides, re: re ?? variable.re, im };
  });
}

/** An array called E or H whose first or last dimension is three is a vector. */
function withComponents(variable: Variable): Variable[] {
  const field = /(?:^|\.)([eh])(?:_?field)?$/i.exec(variable.name)?.[1];
  const [dimension, other] = [0, variable.shape.length - 1].filter((end) => variable.shape[end] === 3);
  if (!field || dimension === undefined || other !== undefined) return [variable];
  const names = cartesianComponents(field).map((component) => `${variable.name}.${component}`);
  return slices(variable, dimension, names);
}

/** With a list of `names`, the one array that they fit is a table of those columns. A single name is that of a whole array. */
function withColumns(variables: readonly Variable[], names: readonly string[]): Variable[] {
  const isWhole = names.length === 1;
  const fitting = variables.filter(({ name, shape }) =>
    isWhole
      ? sizeOf(shape) > 1 && (describePath(name)?.kind ?? "value") === "value"
      : shape.length === 2 && shape.includes(names.length),
  );
  if (fitting.length !== 1) {
    const problem = `${fitting.length > 1 ? "more than one" : "none"} of ${firstFew(variables.map(labelOf), 12)} fits the list in ${option("columns")}`;
    const remedy = `Pick an array with ${option("dataset")}, or name each with ${option("columns", ["hx=ITS NAME", "x_mm=ITS NAME"])}.`;
    throw new InputError(problem, remedy);
  }
  const [table] = fitting;
  const own = isWhole ? [{ ...table, name: names[0] }] : slices(table, table.shape.lastIndexOf(names.length), names);
  return [...own, ...variables.filter((variable) => variable !== table)];
}

/** Where no name says what was measured, some of its words may; and one array alone can be nothing but the readings. */
function withGuessedReadings(named: readonly NamedVariable[], { warn }: Source): readonly NamedVariable[] {
  if (named.some(({ column }) => column?.kind === "value" && column.component)) return named;
  const unknown = named.filter(
    ({ variable, column }) => !column && variable.name !== "-" && sizeOf(variable.shape) > 1,
  );
  const byWords = named.map((each) =>
    unknown.includes(each) ? { ...each, column: describeWords(each.variable.name) } : each,
  );
  if (byWords.some(({ column }) => column?.kind === "value")) return byWords;
  const complex = unknown.filter(({ variable }) => variable.im);
  const [only, other] = complex.length > 0 ? complex : unknown;
  if (!only || other) return named;
  warn(
    `${labelOf(only.variable)} was taken as the ${only.variable.im ? "readings" : "magnitudes"}; ${option("columns")} names it otherwise`,
  );
  return named.map((each) => (each === only ? { ...each, column: { kind: "value" } } : each));
}

/** Says what each of a file's arrays holds, by its name and the options `dataset` and `columns`. */
function nameVariables(all: readonly Variable[], source: Source): readonly NamedVariable[] {
  const { names, renamed } = givenNames(source.options);
  const chosen = chosenVariables(all, source).filter(({ shape }) => sizeOf(shape) > 0);
  const variables = names ? withColumns(chosen, names) : chosen;
  const unused = new Set(renamed.keys());
  const named = variables.flatMap((variable): NamedVariable[] => {
    const own = endingsOf(variable.name.toLowerCase()).find((ending) => renamed.has(ending));
    if (own === undefined)
      return withComponents(variable).map((part) => ({ variable: part, column: describePath(part.name) }));
    unused.delete(own);
    const column = describeColumn(renamed.get(own) ?? "");
    return column ? [{ variable, column }] : [];
  });
  const [absent] = unused;
  if (absent !== undefined) {
    const problem = `there is no variable ${quoted(absent)} among ${firstFew(variables.map(labelOf), 12)}`;
    throw new InputError(problem, `Spell it so in ${option("columns")}.`);
  }
  // "amplitude" is a common name for phasors.
  return withGuessedReadings(named, source).map(({ variable, column }) => ({
    variable,
    column: column?.kind === "value" && variable.im ? { ...column, part: undefined, decade: undefined } : column,
  }));
}

/** Where vectors are equally long, they take the readings' dimensions in this order. It is that of `meshgrid`. */
const ROLES = ["y", "x", "theta", "phi", "z", "r", "rho", "frequency"];

/** Without its dimensions of length one. */
function squeezed({ shape, strides }: Variable): Pick<Variable, "shape" | "strides"> {
  return { shape: shape.filter((length) => length > 1), strides: strides.filter((_, i) => shape[i] > 1) };
}

/** How the arrays spread over the dimensions of the readings. */
interface Broadcast {
  /** Of each array that fits: a stride for every dimension, 0 where it does not vary. */
  readonly strides: ReadonlyMap<NamedVariable, readonly number[]>;
  /** The dimensions that no coordinate varies along. */
  readonly free: readonly number[];
}

/** A coordinate is one number, a vector along one dimension, or an array over neighbouring dimensions. */
function broadcastTo(shape: readonly number[], named: readonly NamedVariable[], { options, warn }: Source): Broadcast {
  const roles = options.gridOrder?.startsWith("y") ? ["x", "y", ...ROLES.slice(2)] : ROLES;
  const strides = new Map<NamedVariable, readonly number[]>();
  const free = new Set(shape.keys());
  const rank = (each: NamedVariable): number =>
    squeezed(each.variable).shape.length > 1 ? -1 : roles.indexOf(roleOf(each.column));
  for (const each of named.filter(({ column }) => column).sort((a, b) => rank(a) - rank(b))) {
    const own = squeezed(each.variable);
    const isReading = roleOf(each.column) === "value";
    const starts = [...shape.keys()].filter((start) => own.shape.every((length, i) => shape[start + i] === length));
    if (own.shape.length > 0 && starts.length === 0) continue;
    if (isReading && own.shape.length !== shape.length) continue;
    const open = own.shape.length === 1 ? starts.filter((start) => free.has(start)) : [];
    const start = open[0] ?? starts[0];
    if (open.length > 1 && !isReading && !options.gridOrder) {
      warn(
        `${quoted(each.variable.name)} fits several dimensions of the readings, and was taken as the first; ${option("gridOrder", "yx")} exchanges x and y`,
      );
    }
    const spread = shape.map((_, dimension) => own.strides[dimension - start] ?? 0);
    strides.set(each, spread);
    if (!isReading) for (const i of own.shape.keys()) free.delete(start + i);
  }
  return { strides, free: [...free] };
}

/** A file's arrays as a table, with a row for each reading. Coordinates are repeated to fit, as NumPy broadcasts. */
export function arrayTable(variables: readonly Variable[], source: Source): ScanTable {
  const named = nameVariables(variables, source);
  if (named.length === 0)
    throw new InputError(
      "the file holds no arrays of numbers",
      "Save them as plain arrays, or as the fields of one struct.",
    );
  const labels = named.map(({ variable }) => labelOf(variable));
  const weight = ({ variable, column }: NamedVariable): number =>
    sizeOf(variable.shape) +
    LIMITS.fileBytes * (column?.kind === "value" ? (column.component ? 3 : 2) : column ? 1 : 0);
  const main = (greatest(named, weight) ?? named[0]).variable;
  const { shape } = squeezed(main);
  const count = sizeOf(shape);
  if (count > LIMITS.scanRows) throw tooManyRows(source.file);
  const { strides, free } = broadcastTo(shape, named, source);
  const hasPositions = named.some((each) => ROLES.slice(0, 4).includes(roleOf(each.column)));

  const read = (wanted: readonly WantedColumn[]): Rows => {
    const values = new Float64Array(count * wanted.length);
    for (const [slot, { index, part }] of wanted.entries()) {
      const own = strides.get(named[index]);
      if (!own) {
        const remedy = `Name the right variables with ${option("columns", ["x_mm=ITS NAME"])}, or skip one with ${option("columns", ["-=ITS NAME"])}.`;
        throw new InputError(`${labels[index]} does not fit the shape of ${labelOf(main)}`, remedy);
      }
      const { re, im = re, fault } = named[index].variable;
      if (fault) throw fault;
      for (const [row, offset] of offsetsOf(shape, own).entries())
        values[row * wanted.length + slot] = (part ? im : re)[offset];
    }
    if (free.length <= (hasPositions ? 0 : 2)) return { count, values };
    throw new InputError(
      `no coordinate belongs to the dimension of ${shape[free[free.length - 1]]} in ${labelOf(main)}, among ${firstFew(labels, 12)}`,
      `Say which variable does, as in ${option("columns", ["y_mm=ITS NAME"])} or ${option("columns", ["frequency_hz=ITS NAME"])}.`,
    );
  };
  return {
    ...source,
    preamble: "",
    header: named.map(({ variable }) => variable.name),
    noun: "variable",
    labels,
    matrixSize: free.length === 2 ? [shape[free[1]], shape[free[0]]] : undefined,
    columns: named.flatMap(({ column }, index) => (column ? [{ ...column, index }] : [])),
    isComplex: (index) => named[index].variable.im !== undefined,
    read,
  };
}
