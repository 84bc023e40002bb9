import type { Pattern } from "../../em/farfield/pattern.js";
import { InputError } from "../../runtime/errors.js";
import { readField, type ScanReadOptions } from "./read.js";

/** One pattern for each frequency, ascending, with θ from 0 to π and φ from 0 to below 2π, running fastest. */
export async function readPatterns(path: string, options: ScanReadOptions = {}): Promise<Pattern[]> {
  const field = await readField(path, options);
  if (field.kind === "pattern") return field.patterns;
  const remedy = "Make its pattern with `nearscope farfield`.";
  throw new InputError("this is a near-field scan, not a far-field pattern", remedy, { file: path });
}
