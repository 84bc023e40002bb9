import { DEGREE } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { Lines } from "../lines.js";
import { cartesianComponents, fromPolar, SampleRows } from "../samples/sample-rows.js";
import type { Samples, TextSource } from "../samples/samples.js";

const TITLE = /^[- ]*- NEAR (ELECTRIC|MAGNETIC) FIELDS -/m;
const BANNER = /NUMERICAL ELECTROMAGNETICS? CODE|- STRUCTURE SPECIFICATION -/;
const ROW = /^-?[\d.]/;

export function isNec(head: string): boolean {
  return BANNER.test(head) || TITLE.test(head);
}

function readSection(lines: Lines, field: string, source: TextSource): SampleRows {
  const rows = new SampleRows(source, "cartesian", cartesianComponents(field));
  let units = "";
  for (let heading = 0; heading < 3; heading++) units = lines.expect("the column headings");
  // Some ports add a column for the peak field.
  const width = units.split(/\s+/).length;
  if (width < 9) throw lines.error("the column headings are incomplete");
  do {
    const row = lines.numbers(width, "a row", true);
    const parts = [3, 5, 7].flatMap((i) => fromPolar(row[i], row[i + 1] * DEGREE));
    rows.add(lines.line, row, parts);
  } while (ROW.test(lines.peek() ?? "") && !lines.peek()?.startsWith("- "));
  if (lines.peek() === undefined && BANNER.test(source.text))
    throw lines.truncated("it ends within a table of near fields");
  return rows;
}

/** The near-field sections of a NEC2 printout, each at the frequency last announced above it. */
export function readNec(source: TextSource): Samples[] {
  const lines = new Lines(source);
  const blocks: Samples[] = [];
  let frequency: number | undefined;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const megahertz = /^FREQUENCY *[:=] *(\S+) *MHZ/i.exec(line)?.[1];
    if (megahertz) frequency = lines.numbersOf(megahertz)[0] * 1e6;
    const kind = TITLE.exec(line.slice(0, 200))?.[1];
    if (kind) blocks.push(readSection(lines, kind === "ELECTRIC" ? "e" : "h", source).finish(frequency));
  }
  if (blocks.length > 0) return blocks;
  throw new InputError("the NEC2 output has no near fields", "Add an NE or NH card, then XQ, and run it again.");
}
