import { createCipheriv, createHash } from "node:crypto";
import { existsSync, readdirSync, statSync } from "node:fs";
import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { packagePath, VERSION } from "./package.js";

export const CHECKSUM_BYTES = 16;
const CODE_FILE = /(?<!\.d)\.(ts|js|wasm)$/;

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/**
 * GMAC with a fixed key, a polynomial hash of 128 bits that processors compute several times as fast as SHA-256. It
 * catches accidents, not forgery.
 */
export function checksum(chunks: readonly Uint8Array[]): Buffer {
  const mac = createCipheriv("aes-128-gcm", new Uint8Array(16), new Uint8Array(12));
  for (const chunk of chunks) mac.setAAD(chunk);
  mac.final();
  return mac.getAuthTag();
}

/**
 * 64 hexadecimal digits that stand for a value: numbers, strings, typed arrays, and arrays, sets, maps and plain objects of
 * those. The order of an object's keys does not count.
 */
export function fingerprint(value: unknown): string {
  // Each item is written with its type and length, so that no two different values give the same bytes.
  let text = "";
  const numbers: number[] = [];
  const write = (item: unknown): void => {
    if (typeof item === "number") {
      text += "#";
      numbers.push(item);
    } else if (ArrayBuffer.isView(item)) {
      text += `${item.constructor.name} ${checksum([bytesOf(item)]).toString("hex")}`;
    } else if (Array.isArray(item) || item instanceof Map || item instanceof Set) {
      text += "[";
      for (const each of item) write(each);
      text += "]";
    } else if (typeof item === "function" || typeof item === "symbol") {
      throw new TypeError(`a ${typeof item} cannot be part of a cache key`);
    } else if (typeof item === "object" && item !== null) {
      const keys = Object.keys(item).sort();
      text += `{${JSON.stringify(keys)}`;
      for (const key of keys) write((item as Record<string, unknown>)[key]);
    } else {
      text += `${typeof item} ${String(item).length} ${item}`;
    }
  };
  write(value);
  return createHash("sha256").update(text).update(new Float64Array(numbers)).digest("hex");
}

/** The name, size and time of each file of code in a folder and below it. Reading the files would take longer. */
function codeIn(folder: string): unknown[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): unknown[] => {
    const path = folder + sep + entry.name;
    if (entry.isDirectory()) return [entry.name, codeIn(path)];
    const stats = CODE_FILE.test(entry.name) && statSync(path, { throwIfNoEntry: false });
    return stats ? [entry.name, stats.size, stats.mtimeMs] : [];
  });
}

/**
 * The bundled command and the library's modules count as one, since a batch runs both and they share their entries. The
 * bundle's main file is written anew whenever any of it is.
 */
function runningCode(): unknown[] {
  const isBuilt = fileURLToPath(import.meta.url).startsWith(packagePath("dist") + sep);
  const bundled = statSync(packagePath("dist", "cli", "main.js"), { throwIfNoEntry: false })?.mtimeMs;
  const modules = isBuilt ? [codeIn(packagePath("dist", "src")), bundled] : codeIn(packagePath("src"));
  return [VERSION, modules, codeIn(packagePath("dist", "kernels"))];
}

/** Taken as the code loads, so that a file edited during a run does not vouch for the old code's results. */
export const RUNNING_CODE: string = fingerprint(runningCode());
