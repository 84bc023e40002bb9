import type * as z from "zod";
import { InputError } from "./errors.js";
import { optionName } from "./option-names.js";

/** Checks data against a schema, and reports the first mismatch with its place. */
export function validate<T>(schema: z.ZodType<T>, data: unknown, remedy: string, file?: string): T {
  // Compiling a schema takes longer than the one or two checks that it serves.
  const result = schema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = issue.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  throw new InputError(issue.message, remedy, { file, place: place.replace(/^\./, "") });
}

/** Checks the options of a library function, and names a bad one as its user knows it. */
export function checkOptions<T>(schema: z.ZodType<T>, options: unknown, remedy = "Correct the options."): T {
  try {
    return validate(schema, options, remedy);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problem, error.remedy, { place: error.location.place?.replace(/^\w+/, optionName) });
  }
}
