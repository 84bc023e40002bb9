import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { InputError } from "../runtime/errors.js";
import { LIMITS } from "../runtime/limits.js";
import { makeFolder } from "../runtime/make-folder.js";
import { parseJson } from "./json.js";
import { decodeText } from "./text.js";

const SYSTEM_ERRORS: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ["there is no such file or folder", "Check the path."],
  ENOTDIR: ["a part of the path is a file, not a folder", "Check the path."],
  EEXIST: ["a part of the path is a file, not a folder", "Check the path."],
  EISDIR: ["this is a folder, not a file", "Name a file."],
  ENAMETOOLONG: ["the name is too long", "Use a shorter one."],
  ELOOP: ["the path holds a loop of links", "Check the path."],
  EACCES: ["permission is denied", "Check the permissions, or use another path."],
  EPERM: ["permission is denied", "Check the permissions, or use another path."],
  EBUSY: ["another program holds the file", "Close it there and try again."],
  EROFS: ["the disk is read-only", "Write somewhere else."],
  ENOSPC: ["the disk is full", "Free some space and run the command again."],
  EDQUOT: ["the disk quota is used up", "Free some space and run the command again."],
  EFBIG: ["the file is larger than the system allows", "Write somewhere else."],
};

/** Runs a file operation, and turns a failure that the user can mend into an `InputError`. */
export function withFile<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const known = SYSTEM_ERRORS[(error as NodeJS.ErrnoException).code ?? ""];
    throw known ? new InputError(...known, { file }) : error;
  }
}

export function tooLarge(file: string, limit: number, subject = "the file"): InputError {
  const problem = `${subject} is larger than the limit of ${Math.round(limit / 2 ** 20)} MiB`;
  return new InputError(problem, "Split it, or export less.", { file });
}

/** A pipe has no size to check beforehand, so the limit is kept while reading. */
function readLimited(path: string, limit: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const { size } = fstatSync(descriptor);
    if (size > limit) throw tooLarge(path, limit);
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit; ) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
      const count = readSync(descriptor, chunk);
      if (count === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    throw tooLarge(path, limit);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * How large the content of some compressed bytes may be. Real data shrinks far less than a hundredfold, so a small file
 * is stopped long before it has taken the memory that `limit` allows.
 */
export function expansionLimit(bytes: Uint8Array, limit: number): number {
  return Math.min(limit, Math.max(64 * 2 ** 20, 100 * bytes.length));
}

function decompressed(bytes: Buffer, file: string, most: number): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const limit = expansionLimit(bytes, most);
  // The trailer states the size. One chunk of that size saves joining many; a false size only costs speed.
  const stated = bytes.length >= 18 ? bytes.readUInt32LE(bytes.length - 4) : 0;
  const chunkSize = stated <= limit ? Math.max(stated + 1, 2 ** 14) : 2 ** 20;
  try {
    return gunzipSync(bytes, { maxOutputLength: limit, chunkSize });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") {
      throw tooLarge(file, limit, "the decompressed content");
    }
    throw new InputError("the gzip data is truncated or damaged", "Copy or export the file again.", { file });
  }
}

/** A file's content, decompressed if it is gzip data. */
export function readBytes(path: string, limit: number = LIMITS.fileBytes): Buffer {
  const bytes = withFile(path, () => readLimited(path, limit));
  return decompressed(bytes, path, limit);
}

export function readText(path: string, limit: number = LIMITS.fileBytes): string {
  return decodeText(readBytes(path, limit), path);
}

export function readJson(path: string): unknown {
  return parseJson(readText(path, LIMITS.jsonBytes), path);
}

/** Writes a file whole or not at all, making its folder. A name that ends in `.gz` is compressed. */
export function writeWhole(path: string, data: string | Uint8Array): void {
  const content = /\.gz$/i.test(path) ? gzipSync(data) : data;
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const partial = join(dirname(path), `.${basename(path).slice(0, 40)}.${unique}.tmp`);
  withFile(path, () => {
    makeFolder(dirname(path));
    try {
      writeFileSync(partial, content, { flag: "wx" });
      renameSync(partial, path);
    } finally {
      rmSync(partial, { force: true });
    }
  });
}

/** The same for every path that leads to one file, through links too. */
function identityOf(path: string): string {
  const stats = withFile(path, () => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Refuses an output that is one of the inputs. Absent optional paths may be passed as `undefined`. */
export function refuseOverwrite(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[],
): void {
  const taken = new Set(inputs.filter((path) => path !== undefined).map(identityOf));
  const file = outputs.find((path) => path !== undefined && taken.has(identityOf(path)));
  if (file) throw new InputError("this output would overwrite an input", "Choose another output path.", { file });
}
