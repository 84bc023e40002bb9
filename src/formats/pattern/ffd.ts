import type { Pattern } from "../../em/farfield/pattern.js";
import { InputError } from "../../runtime/errors.js";
import { Lines } from "../lines.js";
import { frequencyBlocks } from "../samples/hfss-blocks.js";
import type { Samples, TextSource } from "../samples/samples.js";
import { Directions, leadingNumbers } from "./directions.js";
import { closedPhis, latticeOf, numberRow } from "./lattice.js";

export function isFfd(head: string): boolean {
  const [theta, phi, third] = leadingNumbers(head, 3);
  return (
    [theta, phi].every((range) => range?.length === 3 && Number.isInteger(range[2])) &&
    (third?.length === 4 || /^\s*frequenc/im.test(head))
  );
}

/** HFSS far-field data: the ranges of θ and φ, then rows without angles, φ fastest. */
export function readFfd(source: TextSource): Samples[] {
  const lines = new Lines(source);
  const [theta, phi] = ["θ", "φ"].map((name) => {
    const [start, stop, stated] = lines.numbers(3, `the range of ${name}`);
    const count = lines.count(stated, `the number of ${name} samples`);
    return { count, at: (i: number): number => start + ((stop - start) * i) / Math.max(1, count - 1) };
  });
  const count = lines.count(theta.count * phi.count, "the number of samples");
  return frequencyBlocks(lines, (frequency) => {
    const rows = new Directions(source, frequency);
    for (let i = 0; i < count; i++) {
      const parts = lines.numbers(4, `row ${i + 1} of ${count}`);
      rows.add(lines.line, theta.at(Math.floor(i / phi.count)), phi.at(i % phi.count), parts);
    }
    return rows.finish();
  });
}

export function ffdText(patterns: readonly Pattern[]): string {
  const lattices = patterns.map((pattern) => latticeOf(pattern));
  const ranges = lattices.map((lattice) =>
    [lattice.thetas, closedPhis(lattice)]
      .map((lines) => `${lines[0]} ${lines[lines.length - 1]} ${lines.length}\n`)
      .join(""),
  );
  if (new Set(ranges).size > 1)
    throw new InputError("an .ffd file needs the same angles at every frequency", "Write it as .csv.");
  const blocks = lattices.map((lattice) => {
    const phis = closedPhis(lattice);
    const rows = lattice.thetas.flatMap((_, row) => phis.map((_, column) => numberRow(lattice.at(row, column))));
    return `Frequency ${numberRow([lattice.frequency])}\n${rows.join("\n")}\n`;
  });
  return `${ranges[0]}Frequencies ${patterns.length}\n${blocks.join("")}`;
}
