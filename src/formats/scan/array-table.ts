import { greatest } from "d3-array";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { firstFew, quoted } from "../../runtime/words.js";
import { offsetsOf, sizeOf, type Variable } from "../arrays/variable.js";
import { tooManyRows } from "../lines.js";
import type { Source } from "../samples/samples.js";
import type { Rows, WantedColumn } from "../table/rows.js";
import { labelOf, type NamedVariable, nameVariables } from "./array-names.js";
import type { ScanTable } from "./table-columns.js";

/** Where vectors are equally long, they take the readings' dimensions in this order. It is that of `meshgrid`. */
const ROLES = ["y", "x", "theta", "phi", "z", "r", "rho", "frequency"];

const roleOf = ({ column }: NamedVariable): string => (column?.kind === "axis" ? column.axis : (column?.kind ?? ""));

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
    squeezed(each.variable).shape.length > 1 ? -1 : roles.indexOf(roleOf(each));
  for (const each of named.filter(({ column }) => column).sort((a, b) => rank(a) - rank(b))) {
    const own = squeezed(each.variable);
    const isReading = roleOf(each) === "value";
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
  const { file } = source;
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
  if (count > LIMITS.scanRows) throw tooManyRows(file);
  const { strides, free } = broadcastTo(shape, named, source);
  const hasPositions = named.some((each) => ROLES.slice(0, 4).includes(roleOf(each)));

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
    file,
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
