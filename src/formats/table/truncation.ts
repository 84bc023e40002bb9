import type { Source } from "../samples/samples.js";
import type { Rows } from "./rows.js";
import type { Table } from "./table.js";
import { errorAt } from "./table.js";

/**
 * Whether the rows are equally long sweeps of one coordinate, but for a shorter last one. The first `keys` of each row's
 * numbers are its frequency and position.
 */
function endsInMidSweep({ values, count }: Rows, keys: number): boolean {
  const width = values.length / count;
  let swept = 0;
  while (swept < keys && values[swept] === values[width + swept]) swept++;
  let [length, sweeps, start] = [0, 0, 0];
  for (let row = 1; row < count; row++) {
    let turns = false;
    for (let key = 0; key < keys; key++)
      turns ||= key !== swept && values[row * width + key] !== values[start * width + key];
    if (!turns) continue;
    if (sweeps++ > 0 && row - start !== length) return false;
    [length, start] = [row - start, row];
  }
  return sweeps >= 2 && count - start < length;
}

/** Looks for a cut that left every row whole: by the grid that a scanner announces, or by the rhythm of the rows. */
export function checkComplete(table: Table, rows: Required<Rows>, keys: number, { warn }: Source): void {
  const { preamble, text } = table;
  const line = rows.lines[rows.count - 1];
  const truncated = (evidence: string): Error =>
    errorAt(table, line, `the file is truncated: ${evidence}`, "Copy or export it again.");
  const [x, y] = ["x", "y"].map((axis) => Number(new RegExp(`points \\(${axis}\\): *(\\d+)`, "i").exec(preamble)?.[1]));
  if (rows.count < x * y) throw truncated(`it has ${rows.count} of its ${x} × ${y} points`);
  if (!endsInMidSweep(rows, keys)) return;
  // Without a line ending, the last number may have lost digits.
  if (!text.endsWith("\n")) throw truncated("it stops in the middle of a row of the grid, with no line ending");
  warn(`the data stops in the middle of a row of the grid, at line ${line}; the file may be truncated`);
}
