import { Lines } from "../lines.js";
import { frequencyBlocks, startsBlock } from "../samples/hfss-blocks.js";
import { cartesianComponents, SampleRows } from "../samples/sample-rows.js";
import type { Samples, TextSource } from "../samples/samples.js";

export function isNfd(head: string): boolean {
  return /^[#" ]{0,4}Index[\s,;]{1,4}X[\s,;]{1,4}Y[\s,;]{1,4}Z[\s,;]{1,4}[EH]x ?\(real/im.test(head);
}

/** HFSS near-field data: an index, x, y and z in metres, then the fields that the first line names. */
export function readNfd(source: TextSource): Samples[] {
  const lines = new Lines(source, /^#(?! *index)/i);
  let header = lines.expect("the header");
  while (!isNfd(header)) header = lines.expect("the header");
  const fields = new Set([...header.matchAll(/([eh])x ?\(/gi)].map(([, field]) => field.toLowerCase()));
  const names = [...fields].flatMap(cartesianComponents);
  let first: number | undefined;
  return frequencyBlocks(lines, (frequency) => {
    const rows = new SampleRows(source, "cartesian", names);
    do {
      const row = lines.numbers(4 + 2 * names.length, "a row", true);
      rows.add(lines.line, row.slice(1), row.slice(4));
    } while (!startsBlock(lines.peek() ?? "frequency"));
    first ??= rows.count;
    if (rows.count < first) throw lines.truncated(`this frequency has ${rows.count} points and the first has ${first}`);
    return rows.finish(frequency);
  });
}
