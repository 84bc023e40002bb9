import { XMLParser, XMLValidator } from "fast-xml-parser";
import { DEGREE, hertzPer, metresPer } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import { COMPONENTS } from "../../scan/scan.js";
import { errorAt } from "../errors.js";
import { tooLarge } from "../files.js";
import { Lines, tooManyRows } from "../lines.js";
import { describeColumn, parseQuantity } from "../samples/column-names.js";
import { crossings, fromPolar } from "../samples/sample-rows.js";
import { planeZ, type Samples, type TextSource, unnamedComponent } from "../samples/samples.js";
import { lineAt } from "../text.js";

const LARGEST_XML = 64 * 2 ** 20;
const MOST_ELEMENTS = 100_000;

/** The text of the element at a path of lower-case names, such as "data/measurement/unit". */
type Document = (path: string) => string | undefined;

function parse({ text, file }: TextSource): Document {
  if (text.length > LARGEST_XML) throw tooLarge(file, LARGEST_XML, "the XML");
  if (text.split("<", MOST_ELEMENTS + 1).length > MOST_ELEMENTS) {
    throw new InputError(
      `the XML has more tags than the limit of ${MOST_ELEMENTS}`,
      "Check that this is the right file.",
    );
  }
  const unsound = (line: number): InputError =>
    errorAt({ file }, line, "the XML is truncated or not well formed", "Export it again.");
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true)
    throw unsound(/<\/EmissionScan>/i.test(text) ? verdict.err.line : lineAt(text, text.length - 1));
  const options = {
    parseTagValue: false,
    processEntities: false,
    removeNSPrefix: true,
    stopNodes: ["*.List", "*.list"],
  };
  let tree: unknown;
  try {
    tree = new XMLParser(options).parse(text);
  } catch {
    throw unsound(1);
  }
  return (path) => {
    let node = tree;
    for (const name of `emissionscan/${path}`.split("/")) {
      if (typeof node !== "object") return undefined;
      node = Object.entries(node ?? {}).find(([key]) => key.toLowerCase() === name)?.[1];
      if (Array.isArray(node)) throw new InputError(`there are several <${name}> elements`, "Export one to a file.");
    }
    return typeof node === "string" && node.trim() !== "" ? node.trim() : undefined;
  };
}

function unsupported(what: string, value: string, known: string): InputError {
  return new InputError(`the ${what} ${quoted(value)} is outside the subset that is read`, `Export with ${known}.`);
}

function lengthUnit(document: Document, axis: string, source: TextSource): number {
  const stated = (of: string): string | undefined => document(`data/measurement/unit_${of}`);
  if (!stated(axis) && ["x", "y", "z"].some(stated)) source.warn(`${axis} has no unit, so it was taken as metres`);
  const name = stated(axis) ?? "m";
  const unit = metresPer(name);
  if (!unit) throw unsupported("unit", name, "m or mm");
  return unit;
}

/** The lines of one axis of a grid. A flat axis has neither step nor maximum. */
function gridLines(document: Document, axis: string, source: TextSource): number[] {
  const [first, step = 0, last] = ["0", "step", "max"].map((suffix) => {
    const text = document(`data/${axis}${suffix}`);
    const value = text && parseQuantity(text, (unit) => (unit ? metresPer(unit) : lengthUnit(document, axis, source)));
    if (text && value === undefined) throw unsupported("length", text, "lengths such as 1.5mm");
    return value === "" ? undefined : value;
  });
  if (first === undefined && axis !== "z") source.warn(`the grid has no ${axis.toUpperCase()}0, so it starts at 0`);
  const start = first ?? (axis === "z" ? planeZ(source) : 0);
  const end = last ?? start;
  const count = step === 0 ? 1 : Math.round((end - start) / step) + 1;
  if (!(count >= 1)) throw unsupported("step", String(step), "a step that leads from the start to the maximum");
  if (count > LIMITS.scanRows) throw tooManyRows();
  return Array.from({ length: count }, (_, i) => start + i * step);
}

/** From a value or a pair in the file to a phasor in SI. */
function converter(document: Document, format: string, source: TextSource): (a: number, b: number) => [number, number] {
  const stated = document("data/measurement/unit");
  if (!stated && format !== "ri") source.warn("the file gives no unit, so its magnitudes were taken as dBm");
  const name = stated ?? (format === "ri" ? "V/m" : "dBm");
  const column = describeColumn(`mag ${name}`);
  if (column?.kind !== "value" || (format === "ri" && column.decade))
    throw unsupported("unit", name, "V/m, A/m, V or dBm");
  if (!name.includes("/"))
    source.warn(`the values are a probe's output, not a field; ${option("probeFactor")} converts them`);
  const { unit = 1, decade } = column;
  if (format === "ri") return (a, b) => [a * unit, b * unit];
  return (a, b) => fromPolar(unit * (decade ? 10 ** (a / decade) : a), b * DEGREE);
}

/**
 * Rows of `width` numbers, each with its line. A row may be wrapped. Rows may share a line only if `mayShare`, since
 * values that the header does not announce would otherwise pass for further positions.
 */
function readData(
  data: TextSource,
  width: number,
  least: number,
  mayShare: boolean,
): { numbers: number[]; starts: number[] } {
  const lines = new Lines(data, /^(<!--|!|#)/);
  const [numbers, starts]: number[][] = [[], []];
  let odd: InputError | undefined;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const row = lines.numbersOf(line, true);
    const wrong = (): InputError =>
      lines.error(
        `the row is truncated or wrong: it has ${row.length} numbers where ${width} are due`,
        "Check that the XML lists every frequency, and the right format.",
      );
    if (!mayShare && (numbers.length % width) + row.length > width) throw odd ?? wrong();
    if (row.length % width !== 0) odd ??= wrong();
    for (const value of row) if ((numbers.push(value) - 1) % width === 0) starts.push(lines.line);
    if (numbers.length > 5 * LIMITS.scanRows) throw tooManyRows(data.file);
  }
  if (odd && numbers.length % width !== 0) throw odd;
  if (starts.length < least) throw lines.truncated(`it has ${starts.length} of ${least} points`);
  return { numbers, starts };
}

/** The inline list, placed at its own line of the XML, or the data file. */
function dataOf(document: Document, source: TextSource, open: (name: string) => TextSource): TextSource {
  const name = document("data/measurement/data_files");
  if (name) return open(name);
  const list = document("data/measurement/list") ?? "";
  const line = lineAt(source.text, source.text.lastIndexOf(list.split(/[\r\n]/, 1)[0]));
  return { ...source, text: "\n".repeat(line - 1) + list };
}

/** An emission scan after IEC TR 61967-1-1: one component in Cartesian coordinates. `open` gives a data file by name. */
export function readIecXml(source: TextSource, open: (name: string) => TextSource): Samples[] {
  const document = parse(source);
  if (["list", "unit"].some((name) => document(`data/times/${name}`))) {
    throw new InputError("the scan is in the time domain", "Export it against frequency.");
  }
  const offDiagonal = ["x_y", "x_z", "y_x", "y_z", "z_x", "z_y"];
  if (offDiagonal.some((part) => Number(document(`data/measurement/v${part}`) ?? 0) !== 0)) {
    source.warn("the scan has axes of its own; its positions and component stay in that frame");
  }
  const field = document("probe/field")?.toLowerCase();
  const named = COMPONENTS.find((name) => name === field);
  if (field && !named && !source.options.component) {
    throw new InputError(
      `the probe's field ${quoted(field)} is no known component`,
      `Name it with ${option("component")}.`,
    );
  }
  const component = named ?? unnamedComponent(source);
  const system = document("data/coordinates")?.toLowerCase() ?? "xyz";
  if (system !== "xyz" && system !== "none") throw unsupported("coordinate system", system, "xyz or none");
  const format = document("data/measurement/format")?.toLowerCase() ?? "m";
  if (!["ri", "ma", "m"].includes(format)) throw unsupported("format", format, "ri, ma or m");
  const unitName = document("data/frequencies/unit") ?? "Hz";
  const hertz = hertzPer(unitName);
  if (!hertz) throw unsupported("unit", unitName, "Hz, kHz, MHz or GHz");
  const listed = new Lines(source).numbersOf(document("data/frequencies/list") ?? "");
  const frequencies = listed.length > 0 ? listed.map((value) => value * hertz) : [undefined];

  const axes = ["x", "y", "z"];
  const grid = system === "none" ? axes.map((axis) => gridLines(document, axis, source)) : undefined;
  const [lead, parts] = [grid ? 0 : 3, format === "m" ? 1 : 2];
  const width = lead + parts * frequencies.length;
  const data = dataOf(document, source, open);
  const due = grid ? grid[0].length * grid[1].length * grid[2].length : 1;
  const isOneLine = listed.length > 0 && !data.text.trim().includes("\n");
  const { numbers, starts } = readData(data, width, due, grid !== undefined || isOneLine);
  if (grid && starts.length > due) {
    throw errorAt(data, starts[due], `there are ${starts.length} points for a grid of ${due}`, "Export it again.");
  }
  const units = axes.map((axis) => lengthUnit(document, axis, source));
  const points = grid
    ? crossings(grid, [0, 1, 2], frequencies.length)
    : new Float64Array(3 * starts.length).map((_, i) => numbers[Math.floor(i / 3) * width + (i % 3)] * units[i % 3]);
  const convert = converter(document, format, source);
  return frequencies.map((frequency, index) => {
    const values = new Float64Array(2 * starts.length);
    for (let row = 0, at = lead + parts * index; row < starts.length; row++, at += width) {
      values.set(convert(numbers[at], parts === 2 ? numbers[at + 1] : 0), 2 * row);
    }
    return {
      file: data.file,
      coordinates: "cartesian",
      points,
      frequency,
      components: { [component]: values },
      hasPhase: parts === 2,
      lines: starts,
    };
  });
}
