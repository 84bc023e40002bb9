import { quoted } from "../../runtime/words.js";
import type { Lines } from "../lines.js";
import { isPlainNumber } from "../numbers.js";

export const MESH_REMEDY = "Export the surface again.";

/** The next line that has content, cut at white space. */
export function nextWords(lines: Lines): string[] | undefined {
  return lines.next()?.split(/\s+/);
}

/** Words of the line last taken, as numbers. There must be at least `count`. */
export function numbersIn(words: readonly string[], count: number, lines: Lines): number[] {
  const odd = words.find((word) => !isPlainNumber(word));
  if (odd !== undefined) throw lines.error(`${quoted(odd)} is not a number with a point for decimals`, MESH_REMEDY);
  if (words.length < count) throw lines.error(`expected ${count} numbers, found ${words.length}`, MESH_REMEDY);
  return words.map(Number);
}
