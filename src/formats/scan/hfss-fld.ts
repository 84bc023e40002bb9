import { metresPer } from "../../numerics/units.js";
import type { Component } from "../../scan/scan.js";
import { Lines } from "../lines.js";
import { parseQuantity } from "../samples/column-names.js";
import { cartesianComponents, SampleRows } from "../samples/sample-rows.js";
import { type Samples, type TextSource, unnamedComponent, unnamedField } from "../samples/samples.js";
import { quoted } from "../text.js";

const KIND = /^(.{0,40}?)(complex vector|complex scalar|complex|vector|scalar) data "(.*)"/i;

export function isFld(head: string): boolean {
  return /^(Grid Output Min:|(X, *Y, *Z, *)?(Complex )?(Vector|Scalar|Complex) data ")/im.test(
    head.slice(0, 1000).replace(/^ +/gm, ""),
  );
}

interface Bounds {
  /** Each x, y, z in metres. */
  readonly min: number[];
  readonly max: number[];
  readonly step: number[];
  /** The size of the header's own unit. */
  readonly unit: number;
}

function boundsOf(header: string): Bounds | undefined {
  const triples = [...header.matchAll(/\[([^\][]*)\]/g)].map(([, inside]) => inside.trim().split(/[\s,]+/));
  const [min, max, step] = triples.map((cells) =>
    cells.map((cell) => (Number(cell) === 0 ? 0 : (parseQuantity(cell, metresPer) ?? Number.NaN))),
  );
  if (triples.length !== 3 || [min, max, step].some((triple) => triple.length !== 3 || triple.some(Number.isNaN)))
    return undefined;
  return { min, max, step, unit: metresPer(triples[1][0].replace(/^.*\d/, "")) ?? 1 };
}

/** The components that the calculator's expression names, and whether its values are complex. */
function quantityOf(line: string, lines: Lines, source: TextSource): { names: Component[]; complex: boolean } {
  const match = KIND.exec(line.slice(0, 2000));
  if (!match) throw lines.error(`${quoted(line)} does not name the kind of data`);
  const [axes, kind, expression] = [match[1], match[2].toLowerCase(), match[3]];
  if (!/^(X, *Y, *Z, *)?$/i.test(axes))
    throw lines.error("the grid is not Cartesian", "Export on a Cartesian grid, or on a list of points.");
  const field = /(?<![a-z])([EH])(?:[xyz]|_?Field)?(?![a-zA-Z])/.exec(expression)?.[1].toLowerCase();
  if (kind === "complex vector") {
    if (/<[BDJ]/.test(expression))
      throw lines.error(`${quoted(expression)} is neither E nor H`, "Export one of those.");
    return { names: cartesianComponents(field ?? unnamedField(source)), complex: true };
  }
  if (kind === "vector" || (kind === "scalar" && !/(cmplx|complex)_?mag/i.test(expression))) {
    const problem = `${quoted(expression)} is a real quantity, without phase`;
    throw lines.error(problem, "Export E or H from the calculator as a complex vector, <Ex,Ey,Ez> or <Hx,Hy,Hz>.");
  }
  const axis = (/Scalar([XYZ])/.exec(expression) ?? /^[^<]*[EH]_?([xyz])(?![a-z])/.exec(expression))?.[1].toLowerCase();
  return {
    names: [field && axis ? (`${field}${axis}` as Component) : unnamedComponent(source)],
    complex: kind !== "scalar",
  };
}

/** The grid may lose its last line on any axis to rounding; any other shortfall is a truncated file. */
function refuseMissingRows({ min, max, step }: Bounds, count: number, lines: Lines, { warn }: TextSource): void {
  const [x, y, z] = step.map((size, i) => (size > 0 ? Math.floor((max[i] - min[i]) / size + 1e-6) + 1 : 1));
  if (count >= x * y * z) return;
  const shortfall = `it has ${count} of the ${x} × ${y} × ${z} points in its header`;
  if (![x, x - 1].some((a) => [y, y - 1].some((b) => [z, z - 1].some((c) => a * b * c === count))))
    throw lines.truncated(shortfall);
  warn(`the file's grid is short of a line: ${shortfall}`);
}

/** The unit, of those that rows come in, that puts them within the header's bounds and out to its corner. */
function rowUnit(points: Float64Array, bounds: Bounds, declared: number, { warn }: TextSource): number {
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
  const declared = tag === undefined ? 1 : metresPer(tag);
  if (!declared) throw lines.error(`the unit ${quoted(tag ?? "")} is not known`, "Export in mm or in metres.");
  const { names, complex } = quantityOf(line, lines, source);
  const rows = new SampleRows(source, "cartesian", names);
  const width = complex ? 3 + 2 * names.length : 4;
  for (let next = lines.next(); next !== undefined; next = lines.next()) {
    const row = lines.numbersOf(next, true);
    // Some versions write one NaN for a whole vector.
    if (!(row.length === 4 && Number.isNaN(row[3]))) lines.requireCount(row, width, "a row");
    rows.add(
      lines.line,
      row,
      complex ? Array.from({ length: width - 3 }, (_, i) => row[3 + i] ?? Number.NaN) : [row[3], 0],
    );
  }
  const samples = rows.finish(undefined, complex);
  const bounds = boundsOf(header);
  if (bounds) refuseMissingRows(bounds, rows.count, lines, source);
  const unit = bounds ? rowUnit(samples.points, bounds, declared, source) : declared;
  return [{ ...samples, points: samples.points.map((value) => value * unit) }];
}
