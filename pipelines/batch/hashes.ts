import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { tooLarge, withFile } from "../../src/formats/files.js";
import { InputError } from "../../src/system/errors.js";
import { LIMITS } from "../../src/system/limits.js";
import type { InputRecord } from "./result-file.js";

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

function hashOf(path: string): string {
  const stats = statSync(path);
  if (stats.isDirectory()) {
    const isFile = (name: string): boolean => !!statSync(join(path, name), { throwIfNoEntry: false })?.isFile();
    const names = readdirSync(path).filter(isFile).sort();
    return sha256(names.map((name) => `${hashOf(join(path, name))}  ${name}\n`).join(""));
  }
  if (!stats.isFile()) {
    throw new InputError("a pipe or a device cannot be recorded as an input", "Save it as a file.", { file: path });
  }
  if (stats.size > LIMITS.fileBytes) throw tooLarge(path, LIMITS.fileBytes);
  return sha256(readFileSync(path));
}

/** A file's hash is that of its bytes on disk. A folder's is that of what `sha256sum` lists for the files in it. */
export function recordInput(path: string): InputRecord {
  return { path: resolve(path), sha256: withFile(path, () => hashOf(path)) };
}
