import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import type { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { counted, firstFew, quoted } from "../../runtime/words.js";
import { Lines } from "../lines.js";
import { chosenDataset, type TextSource } from "./samples.js";

/** One solution block of an .efe, .hfe or .ffe file. */
export interface FekoBlock {
  /** In Hz. */
  readonly frequency: number;
  /** A `#Key: value` line, by its key in lower case without spaces or hyphens. */
  readonly setting: (key: string) => string | undefined;
  readonly vector: (key: string, fallback: Vector3) => Vector3;
  /** The place in a row of the first of some names that the block has, such as "re(ex)". */
  readonly column: (...names: string[]) => number;
  readonly rows: Iterable<readonly [line: number, values: number[]]>;
  readonly error: (problem: string, remedy: string) => InputError;
}

export function fekoFileType(head: string): string | undefined {
  return /^\s{0,20}##File Type: *(.*)/im.exec(head)?.[1].trim().toLowerCase();
}

/** The rows that the sample counts promise. The faces of a boundary have no simple count. */
function promisedRows(settings: ReadonlyMap<string, string>, lines: Lines): number {
  if (/boundary/i.test(settings.get("coordinatesystem") ?? "")) return 1;
  const counts = [...settings].filter(([key]) => /^no\.of.*samples$/.test(key));
  return counts.reduce((product, [, value]) => lines.count(product * Number(value), "a number of samples"), 1);
}

function* rowsOf(lines: Lines, width: number, promised: number): Generator<[number, number[]]> {
  let count = 0;
  for (; !(lines.peek() ?? "#").startsWith("#"); count++) {
    const values = lines.numbers(width, "a row", true);
    yield [lines.line, values];
  }
  if (count < promised) throw lines.truncated(`the block has ${count} of its ${promised} rows`);
}

/** The blocks of one configuration, by default the first. Each block's rows must be taken before the next block. */
export function* fekoBlocks(source: TextSource): Generator<FekoBlock> {
  const lines = new Lines(source, /^(\*\*|##)/);
  const stated = source.text.matchAll(/^[ \t]{0,20}#Configuration ?Name:(.*)/gim);
  const configurations = [...new Set(Array.from(stated, ([, name]) => name.trim()))];
  const chosen = configurations.length > 0 ? chosenDataset(configurations, source) : undefined;
  const configuration = configurations[chosen ?? 0];
  let skipped = 0;
  while (lines.peek() !== undefined) {
    const settings = new Map<string, string>();
    let names: string[] = [];
    while (lines.peek()?.startsWith("#")) {
      const line = lines.expect("a header");
      const pair = /^#([^:"]+):(.*)$/.exec(line);
      if (pair) settings.set(pair[1].toLowerCase().replace(/[\s-]/g, ""), pair[2].trim());
      else if (names.length === 0) names = [...line.matchAll(/"([^"]*)"/g)].map(([, name]) => name.toLowerCase());
    }
    const frequency = lines.numbersOf(settings.get("frequency") ?? "")[0];
    if (frequency === undefined || names.length === 0)
      throw lines.error("the block lacks its #Frequency or its column names");
    const rows = rowsOf(lines, names.length, promisedRows(settings, lines));
    if ((settings.get("configurationname") ?? configuration) !== configuration) {
      while (!rows.next().done) skipped++;
      continue;
    }
    yield {
      frequency,
      rows,
      setting: (key) => settings.get(key),
      error: (problem, remedy) => lines.error(problem, remedy),
      vector: (key, fallback) => {
        const text = settings.get(key);
        if (!text) return fallback;
        return vectorAt(lines.requireCount(lines.numbersOf(text.replace(/[()]/g, " ")), 3, `the ${key}`), 0);
      },
      column: (...wanted) => {
        const found = names.findIndex((name) => wanted.includes(name));
        if (found < 0)
          throw lines.error(`the block has no column ${quoted(wanted[0])}`, "Export the complex field values.");
        return found;
      },
    };
  }
  if (skipped === 0 || chosen !== undefined) return;
  const others = firstFew(configurations.slice(1).map(quoted), 12);
  source.warn(
    `left out ${counted(skipped, "row")} of other configurations; ${option("dataset")} picks one of ${others}`,
  );
}
