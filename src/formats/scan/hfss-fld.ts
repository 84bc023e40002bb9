import { metresPer } from "../../numerics/units.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import type { Component } from "../../scan/scan.js";
import { Lines } from "../lines.js";
import { isNumber } from "../numbers.js";
import { parseQuantity } from "../samples/column-names.js";
import { cartesianComponents, crossings, SampleRows } from "../samples/sample-rows.js";
import { type Samples, type TextSource, unnamedComponent, unnamedField } from "../samples/samples.js";

const KIND = /^(.{0,40}?)(complex vector|complex scalar|complex|vector|scalar) data "(.*)"[\s,;]*$/i;

export function isFld(head: string): boolean {
  return /^(Grid Output Min:|(X, *Y, *Z, *)?(Complex )?(Vector|Scalar|Complex) data ")/im.test(
    head.slice(0, 1000).replace(/^ +/gm, ""),
  );
}

interface HeaderGrid {
  /** Each x, y, z in metres. */
  readonly min: number[];
  readonly max: number[];
  readonly step: number[];
  /** The size of the header's own unit. */
  readonly unit: number;
}

function headerGridOf(header: string): HeaderGrid | undefined {
  const triples = [...header.matchAll(/\[([^\][]*)\]/g)].map(([, inside]) => inside.trim().split(/[\s,]+/));
  const [min, max, step] = triples.map((cells) =>
    cells.map((cell) => (Number(cell) === 0 ? 0 : (parseQuantity(cell, metresPer) ?? Number.NaN))),
  );
  if (triples.length !== 3 || [min, max, step].some((triple) => triple.length !== 3 || triple.some(Number.isNaN)))
    return undefined;
  return { min, max, step, unit: metresPer(triples[1][0].replace(/^.*\d/, "")) ?? 1 };
}

/** What leaves a field a field: smoothing, taking a component or a magnitude, and scaling. */
const HARMLESS = /^(Smooth|Scalar[XYZ]|CmplxMag|Mag|[*/])\($/i;
/** "<Ex,Ey,Ez>", "Hy", "E_Field", "Vector_H" and "ComplexMag_E". */
const FIELD = /^(?:<([EH])x,\1y,\1z>|(?:Vector_|ComplexMag_|Mag_)?([EH])_?([xyz])?(?:_?Field)?)$/;

/** The components that the calculator's expression names, and whether its values are complex. */
function quantityOf(line: string, lines: Lines, source: TextSource): { names: Component[]; complex: boolean } {
  const match = KIND.exec(line.slice(0, 2000));
  if (!match) throw lines.error(`${quoted(line)} does not name the kind of data`);
  const [axes, kind, expression] = [match[1], match[2].toLowerCase(), match[3].replace(/\s/g, "")];
  if (!/^(X[\s,;]*Y[\s,;]*Z[\s,;]*)?$/i.test(axes))
    throw lines.error("the grid is not Cartesian", "Export on a Cartesian grid, or on a list of points.");
  const remedy = "Export E or H from the calculator as a complex vector, <Ex,Ey,Ez> or <Hx,Hy,Hz>.";
  const complex = kind.startsWith("complex");
  if (!complex && !/(cmplx|complex)_?mag/i.test(expression)) {
    throw lines.error(`${quoted(match[3])} is a real quantity, without phase`, remedy);
  }
  const tokens = expression.match(/<[^<>]*>|[^(),<]+\(?/g) ?? [];
  const operands = tokens.filter((token) => !HARMLESS.test(token) && !isNumber(token));
  const [, vector, letter, own] = FIELD.exec(operands[0] ?? "") ?? [];
  const field = (vector ?? letter)?.toLowerCase();
  const isOwnName = operands.length === 1 && !field && /^\w+$/.test(operands[0]);
  if (operands.length !== 1 || (!field && !(isOwnName && source.options.component))) {
    const other = isOwnName ? ` If that is your name for one of them, say which with ${option("component")}.` : "";
    throw lines.error(`${quoted(match[3])} is neither E nor H`, remedy + other);
  }
  if (kind.endsWith("vector")) return { names: cartesianComponents(field ?? unnamedField(source)), complex };
  const axis = (/Scalar([XYZ])/.exec(expression)?.[1] ?? own)?.toLowerCase();
  return { names: [field && axis ? (`${field}${axis}` as Component) : unnamedComponent(source, field)], complex };
}

/** The number of lines along each axis. */
function countsOf({ min, max, step }: HeaderGrid): number[] {
  return step.map((size, i) => (size > 0 ? Math.floor((max[i] - min[i]) / size + 1e-6) + 1 : 1));
}

/** The grid may lose its last line on any axis to rounding; any other shortfall is a truncated file. */
function refuseMissingRows(bounds: HeaderGrid, count: number, lines: Lines, { warn }: TextSource): void {
  const [x, y, z] = countsOf(bounds);
  if (count >= x * y * z) return;
  const shortfall = `it has ${count} of the ${x} × ${y} × ${z} points in its header`;
  if (![x, x - 1].some((a) => [y, y - 1].some((b) => [z, z - 1].some((c) => a * b * c === count))))
    throw lines.truncated(shortfall);
  warn(`the file's grid is short of a line: ${shortfall}`);
}

/** The points of an export without them: the header's grid, with z running fastest, then y. */
function gridPoints(bounds: HeaderGrid | undefined, count: number, lines: Lines): Float64Array {
  const counts = bounds ? countsOf(bounds) : [];
  if (!bounds || counts.some((length) => length < 1) || counts[0] * counts[1] * counts[2] !== count) {
    const grid = bounds
      ? `there are ${count} for the header's grid of ${counts.join(" × ")}`
      : "the header has no grid";
    const remedy = 'If the file is whole, export it again with "Include points in output file".';
    throw lines.error(`the rows have no positions, and ${grid}`, remedy);
  }
  const axes = counts.map((length, axis) => Array.from({ length }, (_, i) => bounds.min[axis] + i * bounds.step[axis]));
  return crossings(axes.reverse(), [2, 1, 0], 1);
}

/** The unit, of those that rows come in, that puts them within the header's bounds and out to its corner. */
function rowUnit(points: Float64Array, bounds: HeaderGrid, declared: number, { warn }: TextSource): number {
  const corner = Math.max(...bounds.min.map(Math.abs), ...bounds.max.map(Math.abs));
  const reach = points.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const unit = [declared, 1, bounds.unit].find((size) => reach * size <= 1.01 * corner && reach * size >= corner / 4);
  if (unit === undefined) warn("the positions do not match the bounds in the header; check their unit and frame");
  else if (unit !== declared)
    warn("the positions are not in the unit that the file declares, and were scaled to its bounds");
  return unit ?? declared;
}

/** An export from HFSS's field calculator. Rows are in metres unless a `Unit:` tag says otherwise. */
export function readFld(source: TextSource): Samples[] {
  const lines = new Lines(source);
  let header = "";
  let line = lines.expect("the header");
  for (let count = 0; count < 3 && /^(Grid |Unit:|CS:)/i.test(line); count++, line = lines.expect("the kind of data")) {
    header += line.slice(0, 2000);
  }
  const tag = /Unit: *"([^"]*)"/i.exec(header)?.[1];
  const bounds = headerGridOf(header);
  const { lengthUnit } = source.options;
  if (tag === undefined && !bounds && !lengthUnit)
    source.warn(`the positions were taken as metres; ${option("lengthUnit")} says otherwise`);
  const declared = metresPer(tag ?? (bounds ? "m" : (lengthUnit ?? "m")));
  if (!declared) throw lines.error(`the unit ${quoted(tag ?? "")} is not known`, "Export in mm or in metres.");
  const { names, complex } = quantityOf(line, lines, source);
  const rows = new SampleRows(source, "cartesian", names);
  const width = (complex ? 2 : 1) * names.length;
  let lead: number | undefined;
  for (let next = lines.next(); next !== undefined; next = lines.next()) {
    const row = lines.numbersOf(next, true);
    lead ??= row.length === width || row.length === 1 ? 0 : 3;
    // Some versions write one NaN for a whole vector.
    const isGap = row.length === lead + 1 && Number.isNaN(row[lead]);
    const values = isGap ? Array(width).fill(Number.NaN) : lines.requireCount(row, lead + width, "a row").slice(lead);
    rows.add(lines.line, row, complex ? values : values.flatMap((magnitude) => [magnitude, 0]));
  }
  const samples = rows.finish(undefined, complex);
  if (lead === 0) return [{ ...samples, points: gridPoints(bounds, rows.count, lines) }];
  if (bounds) refuseMissingRows(bounds, rows.count, lines, source);
  const unit = bounds ? rowUnit(samples.points, bounds, declared, source) : declared;
  return [{ ...samples, points: samples.points.map((value) => value * unit) }];
}
