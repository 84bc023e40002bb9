import type * as z from "zod";
import { InputError } from "./errors.js";

/** Checks data against a schema, and reports the first mismatch with its place. */
export function validate<T>(schema: z.ZodType<T>, data: unknown, remedy: string, file?: string): T {
  // Compiling a schema takes longer than the one or two checks that it serves.
  const result = schema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = issue.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  throw new InputError(issue.message, remedy, { file, place: place.replace(/^\./, "") });
}
