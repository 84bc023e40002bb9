import { hertzPer } from "../../numerics/units.js";
import { quoted } from "../../runtime/words.js";
import type { Lines } from "../lines.js";
import { parseQuantity } from "./column-names.js";

/** What HFSS puts between a keyword and its value, and a spreadsheet after the value. */
function keywordValue(line: string, keyword: RegExp): string | undefined {
  const match = keyword.exec(line);
  return match ? line.slice(match[0].length, 200).replace(/^[\s,;:=]+|[\s,;]+$/g, "") : undefined;
}

export function startsBlock(line: string): boolean {
  return /^frequency/i.test(line);
}

/**
 * Walks the blocks of an .nfd or .ffd file: `Frequencies N`, then `Frequency f` before each. A file with neither line
 * has one block, of no frequency. `read` takes the rows of a block.
 */
export function frequencyBlocks<T>(lines: Lines, read: (frequency: number | undefined) => T): T[] {
  const stated = keywordValue(lines.peek() ?? "", /^frequencies/i);
  if (stated !== undefined) lines.next();
  const count = stated === undefined ? 1 : lines.count(Number(stated), "the number of frequencies");
  const blocks: T[] = [];
  while (blocks.length < count || lines.peek() !== undefined) {
    if (blocks.length === 0 && count === 1 && !startsBlock(lines.peek() ?? "")) {
      blocks.push(read(undefined));
      continue;
    }
    const line = lines.expect(`frequency ${blocks.length + 1} of ${count}`);
    const frequency = parseQuantity(keywordValue(line, /^frequency/i) ?? "", (unit) => (unit ? hertzPer(unit) : 1));
    if (frequency === undefined) throw lines.error(`${quoted(line)} stands where a frequency or the end should`);
    blocks.push(read(frequency));
  }
  return blocks;
}
