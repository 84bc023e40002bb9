import { type Vector3, vectorAt } from "../../numerics/vector3.js";
import { option } from "../../runtime/option-names.js";
import { counted, firstFew, quoted } from "../../runtime/words.js";
import { Lines } from "../lines.js";
import { chosenDataset, type TextSource } from "./samples.js";

export function fekoFileType(head: string): string | undefined {
  return /^\s{0,20}##File Type: *(.*)/im.exec(head)?.[1].trim().toLowerCase();
}

/** One solution block of an .efe, .hfe or .ffe file, whose header has been read. */
export class FekoBlock {
  /** In Hz. */
  readonly frequency: number;
  /** The `#Key: value` lines, by their keys in lower case without spaces or hyphens. */
  readonly settings = new Map<string, string>();
  private readonly names: string[] = [];
  /** The rows that the sample counts promise. The faces of a boundary have no simple count. */
  private readonly promised: number = 1;

  constructor(readonly lines: Lines) {
    const { settings } = this;
    while (lines.peek()?.startsWith("#")) {
      const line = lines.expect("a header");
      const pair = /^#([^:"]+):(.*)$/.exec(line);
      if (pair) settings.set(pair[1].toLowerCase().replace(/[\s-]/g, ""), pair[2].trim());
      else if (this.names.length === 0)
        this.names = [...line.toLowerCase().matchAll(/"([^"]*)"/g)].map(([, name]) => name);
    }
    [this.frequency] = lines.numbersOf(settings.get("frequency") ?? "");
    if (this.frequency === undefined || this.names.length === 0)
      throw lines.error("the block lacks its #Frequency or its column names");
    if (/boundary/i.test(settings.get("coordinatesystem") ?? "")) return;
    const counts = [...settings].filter(([key]) => /^no\.of.*samples$/.test(key));
    this.promised = counts.reduce((product, [, n]) => lines.count(product * Number(n), "a number of samples"), 1);
  }

  vector(key: string, fallback: Vector3): Vector3 {
    const [{ lines }, text] = [this, this.settings.get(key)];
    if (!text) return fallback;
    return vectorAt(lines.requireCount(lines.numbersOf(text.replace(/[()]/g, " ")), 3, `the ${key}`), 0);
  }

  /** The place in a row of the first of some names that the block has, such as "re(ex)". */
  column(...wanted: string[]): number {
    const found = this.names.findIndex((name) => wanted.includes(name));
    if (found >= 0) return found;
    throw this.lines.error(`the block has no column ${quoted(wanted[0])}`, "Export the complex field values.");
  }

  *rows(): Generator<[line: number, values: number[]]> {
    const { lines, promised } = this;
    let count = 0;
    for (; !(lines.peek() ?? "#").startsWith("#"); count++) {
      const values = lines.numbers(this.names.length, "a row", true);
      yield [lines.line, values];
    }
    if (count < promised) throw lines.truncated(`the block has ${count} of its ${promised} rows`);
  }
}

/** The blocks of one configuration, by default the first. Each block's rows must be taken before the next block. */
export function* fekoBlocks(source: TextSource): Generator<FekoBlock> {
  const lines = new Lines(source, /^(\*\*|##)/);
  const stated = source.text.matchAll(/^[ \t]{0,20}#Configuration ?Name:(.*)/gim);
  const configurations = [...new Set(Array.from(stated, ([, name]) => name.trim()))];
  const chosen = configurations.length > 0 ? chosenDataset(configurations, source, (name) => name) : undefined;
  const configuration = chosen ?? configurations[0];
  let skipped = 0;
  while (lines.peek() !== undefined) {
    const block = new FekoBlock(lines);
    if ((block.settings.get("configurationname") ?? configuration) === configuration) yield block;
    else for (const _ of block.rows()) skipped++;
  }
  if (skipped === 0 || chosen !== undefined) return;
  const others = firstFew(configurations.slice(1).map(quoted), 12);
  source.warn(
    `left out ${counted(skipped, "row")} of other configurations; ${option("dataset")} picks one of ${others}`,
  );
}
