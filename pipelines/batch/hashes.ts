import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { max } from "d3-array";
import type { Board } from "../../src/board/board.js";
import { tooLarge, withFile } from "../../src/formats/files.js";
import { isFolder } from "../../src/formats/scan/folder.js";
import { scanFiles } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { LIMITS } from "../../src/runtime/limits.js";
import type { InputRecord } from "../results/result-file.js";

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** The hash is that of the bytes on disk, as `sha256sum` gives it. */
export function recordFile(path: string): InputRecord {
  const stats = withFile(path, () => statSync(path));
  if (!stats.isFile() && !stats.isDirectory()) {
    throw new InputError("a pipe or a device cannot be recorded as an input", "Save it as a file.", { file: path });
  }
  if (stats.size > LIMITS.fileBytes) throw tooLarge(path, LIMITS.fileBytes);
  return { path: resolve(path), sha256: sha256(withFile(path, () => readFileSync(path))) };
}

/** The hash of a scan that lies in several files is that of the list of their hashes and names. */
export function recordScan(path: string): InputRecord {
  const files = scanFiles(path);
  if (files.length === 1 && files[0] === path) return recordFile(path);
  const base = isFolder(path) ? path : dirname(path);
  const lines = files.map((file) => `${recordFile(file).sha256}  ${relative(base, file)}\n`);
  return { path: resolve(path), sha256: sha256(lines.join("")) };
}

/** The hash of a board that lies in a folder is that of the design as it was read. */
export function recordBoard(path: string, board: Board): InputRecord {
  return isFolder(path) ? { path: resolve(path), sha256: sha256(JSON.stringify(board)) } : recordFile(path);
}

/** Stands for a scan's absolute path in its result. */
export function placeOf(path: string): string {
  return sha256(path).slice(0, 12);
}

/** When the last of a scan's files was written. */
export function scannedAt(path: string): string {
  const times = scanFiles(path).map((file) => withFile(file, () => statSync(file)).mtimeMs);
  return new Date(max(times) ?? Date.now()).toISOString();
}
