import type { Pattern } from "../../em/farfield/pattern.js";
import { ETA, wavenumberAt } from "../../numerics/constants.js";
import { DEGREE, hertzPer, LENGTH_UNITS } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { Lines } from "../lines.js";
import { describeColumn, parseQuantity } from "../samples/column-names.js";
import { cartesianComponents, fromPolar, SampleRows } from "../samples/sample-rows.js";
import { chosenDataset, RADIAL_LEFT_OUT, type Samples, type TextSource } from "../samples/samples.js";
import { Directions, fromCircular, leadingNumbers, turnedBy } from "./directions.js";
import { latticeOf, numberRow, stepOf } from "./lattice.js";

/** TICRA's fields are in √W: a far field is r·E/√(2η), whose square is the power per steradian, and a near field E/(k·√(2η)). */
const VOLTS_PER_ROOT_WATT = Math.sqrt(2 * ETA);
/** The first release wrote volts, under this very title. */
const TITLE_OF_VOLTS = /^Field data in cuts, [\d.]+ Hz$/;

/** Start, step, count, fixed angle, ICOMP, ICUT and perhaps NCOMP. */
function isCutHeader(numbers: readonly number[] = []): boolean {
  return [6, 7].includes(numbers.length) && numbers.every((value, i) => i < 2 || i === 3 || Number.isInteger(value));
}

export function isCut(head: string): boolean {
  // A table's first rows may look the same, but its first line names columns.
  const [firstLine] = head.trimStart().split("\n", 1);
  const names = firstLine.split(/[,;\t]/);
  if (names.filter((name) => describeColumn(name)?.kind === "axis").length >= 2) return false;
  const lines = leadingNumbers(head, 3);
  const [header, row] = isCutHeader(lines[0]) ? lines : lines.slice(1);
  return isCutHeader(header) && row?.length === 2 * (header[6] ?? 2) && [1, 2].includes(header[5]);
}

function frequencyIn(title: string): number | undefined {
  return parseQuantity(/(?<![\d.])\d[\d.]*(?:e[+-]?\d+)? ?[kmg]?hz/i.exec(title.slice(0, 400))?.[0] ?? "", hertzPer);
}

interface CutPoint {
  readonly line: number;
  /** θ in degrees on a sphere, and the distance from the centre on a plane. */
  readonly along: number;
  /** In degrees. */
  readonly phi: number;
  /** The field along that first coordinate, along φ, and perhaps along the normal. */
  readonly parts: readonly number[];
}

/** The cuts of one frequency. */
interface CutSet {
  readonly frequency?: number;
  isInVolts: boolean;
  readonly points: CutPoint[];
  /** The fixed coordinate of each cut. */
  readonly fixed: Set<string>;
}

/** The format has no place for a frequency, but a title may hold one. A cut that comes again starts the next set. */
function readSets(source: TextSource): CutSet[] {
  const lines = new Lines(source);
  const sets: CutSet[] = [];
  let total = 0;
  while (lines.peek() !== undefined) {
    const title = isCutHeader(leadingNumbers(lines.peek() ?? "", 1)[0]) ? "" : lines.expect("a title");
    const header = lines.numbersOf(lines.expect("the header of a cut"));
    if (!isCutHeader(header)) throw lines.error("this is not the header of a cut, which has six or seven numbers");
    const [start, step, count, fixed, basis, sweep, components = 2] = header;
    if (![1, 2, 3].includes(basis))
      throw lines.error(`ICOMP ${basis} holds no complex field`, "Export linear, circular or θ and φ components.");
    if (![1, 2].includes(sweep) || ![2, 3].includes(components))
      throw lines.error("ICUT must be 1 or 2, and NCOMP 2 or 3");
    const frequency = frequencyIn(title);
    let set = sets.at(-1);
    if (!set || set.fixed.has(`${sweep} ${fixed}`) || (frequency ?? set.frequency) !== set.frequency) {
      set = { frequency, isInVolts: false, points: [], fixed: new Set() };
      sets.push(set);
    }
    set.isInVolts ||= TITLE_OF_VOLTS.test(title);
    set.fixed.add(`${sweep} ${fixed}`);
    total = lines.count(total + lines.count(count, "the number of points"), "the number of points");
    for (let i = 0; i < count; i++) {
      const row = lines.numbers(2 * components, `row ${i + 1} of ${count}`);
      const [along, phi] = sweep === 1 ? [start + i * step, fixed] : [fixed, start + i * step];
      // ICOMP 1 is along the coordinates, 2 right and left circular, and 3 Ludwig's co and cross.
      const parts = basis === 1 ? row : [...turnedBy(phi, basis === 2 ? fromCircular(row) : row), ...row.slice(4)];
      set.points.push({ line: lines.line, along, phi, parts });
    }
  }
  return sets;
}

/** In volts, or in V/m where the options place the cuts on a surface. A frequency that is missing is refused later. */
function inSiUnits(set: CutSet, { options, warn }: TextSource): CutSet {
  if (set.isInVolts) {
    warn("the titles are those of an earlier nearscope, so the cuts were read as volts, and not as TICRA's √W");
    return set;
  }
  const isNear = (options.radiusMm ?? options.planeZMm) !== undefined;
  const unit = VOLTS_PER_ROOT_WATT * (isNear ? wavenumberAt(set.frequency ?? options.frequency ?? 0) : 1);
  return { ...set, points: set.points.map((point) => ({ ...point, parts: point.parts.map((part) => unit * part) })) };
}

function onSphere({ frequency, points }: CutSet, source: TextSource): Samples {
  const rows = new Directions(source, frequency);
  for (const { line, along, phi, parts } of points) rows.add(line, along, phi, parts.slice(0, 4));
  if (points.some(({ parts }) => parts[4] || parts[5])) {
    if (source.options.radiusMm === undefined) {
      const remedy = `Give ${option("radiusMm")} in mm for a sphere, or ${option("planeZMm")} in mm for a plane.`;
      throw new InputError("the cuts are of a near field, and do not say on what surface", remedy);
    }
    source.warn(RADIAL_LEFT_OUT);
  }
  return rows.finish();
}

function onPlane({ frequency, points }: CutSet, z: number, source: TextSource): Samples {
  const { lengthUnit } = source.options;
  if (!lengthUnit)
    source.warn(`the distances along the cuts were taken as metres; ${option("lengthUnit")} says otherwise`);
  const rows = new SampleRows(source, "cartesian", cartesianComponents("e"));
  for (const { line, along, phi, parts } of points) {
    const [x, y] = fromPolar(along * LENGTH_UNITS[lengthUnit ?? "m"], phi * DEGREE);
    rows.add(line, [x, y, z], [...turnedBy(-phi, parts), parts[4] ?? Number.NaN, parts[5] ?? Number.NaN]);
  }
  return rows.finish(frequency);
}

/** TICRA cuts. They lie on a sphere, unless the options give the z of a plane. */
export function readCut(source: TextSource): Samples[] {
  const sets = readSets(source);
  const chosen = chosenDataset(sets, source);
  if (!chosen && sets.length > 1 && !sets.every((set) => set.frequency)) {
    const remedy = `Pick one with ${option("dataset")}, from 1 to ${sets.length}, and give its ${option("frequency")}.`;
    throw new InputError(`the file holds ${sets.length} sets of cuts, without their frequencies`, remedy);
  }
  const { planeZMm } = source.options;
  return (chosen ? [chosen] : sets)
    .map((set) => inSiUnits(set, source))
    .map((set) => (planeZMm === undefined ? onSphere(set, source) : onPlane(set, planeZMm / 1000, source)));
}

/** Polar cuts of Eθ and Eφ, each titled with its frequency. */
export function cutText(patterns: readonly Pattern[]): string {
  const cuts = patterns.flatMap((pattern) => {
    const { thetas, phis, at } = latticeOf(pattern, false);
    return phis.map((phi, column) => {
      const header = `${numberRow([thetas[0], stepOf(thetas)])} ${thetas.length} ${numberRow([phi])} 1 1 2`;
      const rows = thetas.map((_, row) => numberRow(at(row, column).map((volts) => volts / VOLTS_PER_ROOT_WATT)));
      return `Field data in cuts, in sqrt(W), at ${pattern.frequency} Hz\n${header}\n${rows.join("\n")}\n`;
    });
  });
  return cuts.join("");
}
