// An entry's file holds a checksum of its name and all that follows, the length of a JSON header, the header, and the
// arrays. Each part is padded to eight bytes, so that arrays are read in place.
import { endianness } from "node:os";
import { bytesOf, CHECKSUM_BYTES, checksum } from "./cache-key.js";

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
const FORMAT_VERSION = 2;
const HEADER_START = CHECKSUM_BYTES + 8;

function padding(length: number): number {
  return (8 - (length % 8)) % 8;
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
  return [checksum([Buffer.from(name), ...chunks]), ...chunks];
}

/** Undefined when the file is damaged, belongs to another name or has another layout. */
export function decodeEntry(name: string, file: Buffer): CacheEntry | undefined {
  if (!checksum([Buffer.from(name), file.subarray(CHECKSUM_BYTES)]).equals(file.subarray(0, CHECKSUM_BYTES)))
    return undefined;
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
