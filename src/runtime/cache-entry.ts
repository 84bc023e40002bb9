// An entry's file holds a SHA-256 of its name and all that follows, the length of a JSON header, the header, and the
// arrays. Each part is padded to eight bytes, so that arrays are read in place.
import { createHash, type Hash } from "node:crypto";
import { endianness } from "node:os";

const ARRAY_TYPES = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
};
type TypeName = keyof typeof ARRAY_TYPES;
type TypedArray = (typeof ARRAY_TYPES)[TypeName]["prototype"];

export type CacheEntry = Readonly<Record<string, TypedArray>>;

interface Header {
  readonly format: string;
  readonly version: number;
  readonly arrays: readonly (readonly [name: string, type: TypeName, length: number])[];
}

const FORMAT = `nearscope-cache-${endianness()}`;
const FORMAT_VERSION = 1;
const CHECKSUM_BYTES = 32;
const HEADER_START = CHECKSUM_BYTES + 8;

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function padding(length: number): number {
  return (8 - (length % 8)) % 8;
}

function checksum(name: string, chunks: readonly Uint8Array[]): Buffer {
  return chunks.reduce((hash, chunk) => hash.update(chunk), createHash("sha256").update(name)).digest();
}

/** Feeds a value to a hash with its type and length, so that no two different values give the same bytes. */
export function hashValue(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(`${value.constructor.name} ${value.byteLength} `).update(bytesOf(value));
  } else if (Array.isArray(value) || value instanceof Map || value instanceof Set) {
    const items = [...value];
    hash.update(`list ${items.length} `);
    for (const item of items) hashValue(hash, item);
  } else if (typeof value === "function" || typeof value === "symbol") {
    throw new TypeError(`a ${typeof value} cannot be part of a cache key`);
  } else if (typeof value === "object" && value !== null) {
    const fields = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
    hash.update("object ");
    hashValue(hash, fields);
  } else {
    const text = String(value);
    hash.update(`${typeof value} ${text.length} ${text}`);
  }
}

/** The file's content in pieces, which are views of the arrays and not copies. */
export function encodeEntry(name: string, entry: CacheEntry): Uint8Array[] {
  const header: Header = {
    format: FORMAT,
    version: FORMAT_VERSION,
    arrays: Object.entries(entry).map(([key, array]) => [key, array[Symbol.toStringTag], array.length]),
  };
  const text = Buffer.from(JSON.stringify(header));
  const parts = [Float64Array.of(text.length), text, ...Object.values(entry)].map(bytesOf);
  const chunks = parts.flatMap((part) => [part, new Uint8Array(padding(part.length))]);
  return [checksum(name, chunks), ...chunks];
}

/** Undefined when the file is damaged, belongs to another name or has another layout. */
export function decodeEntry(name: string, file: Buffer): CacheEntry | undefined {
  if (!checksum(name, [file.subarray(CHECKSUM_BYTES)]).equals(file.subarray(0, CHECKSUM_BYTES))) return undefined;
  const { buffer, byteOffset } = file.byteOffset % 8 === 0 ? file : new Uint8Array(file);
  const [headerLength] = new Float64Array(buffer, byteOffset + CHECKSUM_BYTES, 1);
  const header: Header = JSON.parse(file.toString("utf8", HEADER_START, HEADER_START + headerLength));
  if (header.format !== FORMAT || header.version !== FORMAT_VERSION) return undefined;
  let at = HEADER_START + headerLength;
  const arrays = header.arrays.map(([key, type, length]) => {
    at += padding(at);
    const array = new ARRAY_TYPES[type](buffer as ArrayBuffer, byteOffset + at, length);
    at += array.byteLength;
    return [key, array];
  });
  return Object.fromEntries(arrays);
}
