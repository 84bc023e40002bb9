import { InputError } from "../../runtime/errors.js";
import { quoted } from "../text.js";

/** A line that is not blank, cut at white space. */
export interface Line {
  readonly number: number;
  readonly words: readonly string[];
}

export function* linesOf(text: string): Generator<Line, undefined> {
  let number = 0;
  for (const [line] of text.matchAll(/[^\n]*\n?/g)) {
    number++;
    if (line.trim() !== "") yield { number, words: line.trim().split(/\s+/) };
  }
}

export function badLine({ number }: Line, problem: string): InputError {
  return new InputError(problem, "Export the surface again.", { place: `line ${number}` });
}

/** The words from `first` on, of which there must be at least `count`. */
export function numbersOn(line: Line, first: number, count: number): number[] {
  const words = line.words.slice(first);
  const odd = words.find(
    (word) => !/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word) || !Number.isFinite(Number(word)),
  );
  if (odd !== undefined) throw badLine(line, `${quoted(odd)} is not a number with a point for decimals`);
  if (words.length < count) throw badLine(line, `expected ${count} numbers, found ${words.length}`);
  return words.map(Number);
}
