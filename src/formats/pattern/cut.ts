import type { Pattern } from "../../em/farfield/pattern.js";
import { DEGREE, hertzPer } from "../../numerics/units.js";
import { Lines } from "../lines.js";
import { describeColumn, parseQuantity } from "../samples/column-names.js";
import type { Samples, TextSource } from "../samples/samples.js";
import { Directions, leadingNumbers } from "./directions.js";
import { latticeOf, numberRow, stepOf } from "./lattice.js";

/** Start, step, count, fixed angle, ICOMP, ICUT and perhaps NCOMP. */
function isCutHeader(numbers: readonly number[] = []): boolean {
  return [6, 7].includes(numbers.length) && numbers.every((value, i) => i < 2 || i === 3 || Number.isInteger(value));
}

export function isCut(head: string): boolean {
  // A table's first rows may look the same, but its first line names columns.
  const names = head
    .trimStart()
    .split("\n", 1)[0]
    .split(/[,;\t]/);
  if (names.filter((name) => describeColumn(name)?.kind === "axis").length >= 2) return false;
  const lines = leadingNumbers(head, 3);
  const [header, row] = isCutHeader(lines[0]) ? lines : lines.slice(1);
  return isCutHeader(header) && row?.length === 2 * (header[6] ?? 2) && [1, 2].includes(header[5]);
}

/** Eθ and Eφ from the two components of a basis: 1 is θ and φ, 2 right and left circular, 3 Ludwig's co and cross. */
function toSpherical(basis: number, phi: number, [a, b, c, d]: number[]): number[] {
  if (basis === 1) return [a, b, c, d];
  // With exp(+jωt), E_rhc = (E_co + j·E_cross)/√2 and E_lhc = (E_co − j·E_cross)/√2.
  const [coRe, coIm, crossRe, crossIm] =
    basis === 3 ? [a, b, c, d] : [a + c, b + d, b - d, c - a].map((value) => value * Math.SQRT1_2);
  const [cos, sin] = [Math.cos(phi * DEGREE), Math.sin(phi * DEGREE)];
  return [
    coRe * cos + crossRe * sin,
    coIm * cos + crossIm * sin,
    crossRe * cos - coRe * sin,
    crossIm * cos - coIm * sin,
  ];
}

function frequencyIn(title: string): number | undefined {
  return parseQuantity(/(?<![\d.])\d[\d.]*(?:e[+-]?\d+)? ?[kmg]?hz/i.exec(title.slice(0, 400))?.[0] ?? "", hertzPer);
}

/**
 * TICRA spherical cuts, with the file's own numbers. The format has no place for a frequency, so one is taken from a
 * cut's title if it has any. A fixed angle that comes again starts the next frequency.
 */
export function readCut(source: TextSource): Samples[] {
  const lines = new Lines(source);
  const sets: { rows: Directions; frequency?: number; fixed: Set<string> }[] = [];
  while (lines.peek() !== undefined) {
    const title = isCutHeader(leadingNumbers(lines.peek() ?? "", 1)[0]) ? "" : lines.expect("a title");
    const header = lines.numbersOf(lines.expect("the header of a cut"));
    if (!isCutHeader(header)) throw lines.error("this is not the header of a cut, which has six or seven numbers");
    const [start, step, count, fixed, basis, sweep, components = 2] = header;
    if (![1, 2, 3].includes(basis))
      throw lines.error(`ICOMP ${basis} holds no complex field`, "Export linear, circular or θ and φ components.");
    if (![1, 2].includes(sweep) || ![2, 3].includes(components))
      throw lines.error("ICUT must be 1 or 2, and NCOMP 2 or 3");
    if (components === 3) source.warn("the cuts were taken as spherical, and their third component was left out");
    const frequency = frequencyIn(title);
    let set = sets.at(-1);
    if (!set || set.fixed.has(`${sweep} ${fixed}`) || (frequency ?? set.frequency) !== set.frequency) {
      set = { rows: new Directions(source, frequency), frequency, fixed: new Set() };
      sets.push(set);
    }
    set.fixed.add(`${sweep} ${fixed}`);
    for (let i = 0, size = lines.count(count, "the number of points"); i < size; i++) {
      const parts = lines.numbers(2 * components, `row ${i + 1} of ${size}`);
      const [theta, phi] = sweep === 1 ? [start + i * step, fixed] : [fixed, start + i * step];
      set.rows.add(lines.line, theta, phi, toSpherical(basis, phi, parts));
    }
  }
  if (sets.length === 1 || sets.every((set) => set.frequency)) return sets.map((set) => set.rows.finish());
  source.warn(`the file holds ${sets.length} sets of cuts without their frequencies; only the first was read`);
  return [sets[0].rows.finish()];
}

/** Polar cuts of Eθ and Eφ, each titled with its frequency. */
export function cutText(patterns: readonly Pattern[]): string {
  const cuts = patterns.flatMap((pattern) => {
    const { thetas, phis, at } = latticeOf(pattern, false);
    return phis.map((phi, column) => {
      const header = `${numberRow([thetas[0], stepOf(thetas)])} ${thetas.length} ${numberRow([phi])} 1 1 2`;
      return `Field data in cuts, ${pattern.frequency} Hz\n${header}\n${thetas.map((_, row) => numberRow(at(row, column))).join("\n")}\n`;
    });
  });
  return cuts.join("");
}
