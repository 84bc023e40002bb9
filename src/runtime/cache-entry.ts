// An entry's file holds a checksum of its name and all that follows, the length of a header, the header, and the typed
// arrays. The header is the value as V8 serialises it, with each typed array replaced by its type and length. Each part
// is padded to eight bytes, so that the arrays are read in place.
import { endianness } from "node:os";
import { Deserializer, Serializer } from "node:v8";
import { bytesOf, CHECKSUM_BYTES, checksum } from "./cache-key.js";

const ARRAY_TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
];
type TypedArray = (typeof ARRAY_TYPES)[number]["prototype"];

const FORMAT = `nearscope-cache 3 ${endianness()}`;
const HEADER_START = CHECKSUM_BYTES + 8;

function padding(length: number): number {
  return (8 - (length % 8)) % 8;
}

class HeaderWriter extends Serializer {
  readonly arrays: TypedArray[] = [];
  declare _setTreatArrayBufferViewsAsHostObjects: (flag: boolean) => void;

  constructor() {
    super();
    this._setTreatArrayBufferViewsAsHostObjects(true);
    this.writeHeader();
  }

  _writeHostObject(array: TypedArray): void {
    this.writeUint32(ARRAY_TYPES.findIndex((type) => array instanceof type));
    this.writeUint32(array.length);
    this.arrays.push(array);
  }
}

class HeaderReader extends Deserializer {
  /** `at` is the place of the first array in `memory`. */
  constructor(
    header: Uint8Array,
    private readonly memory: ArrayBuffer,
    private at: number,
  ) {
    super(header);
    this.readHeader();
  }

  _readHostObject(): TypedArray {
    this.at += padding(this.at);
    const array = new ARRAY_TYPES[this.readUint32()](this.memory, this.at, this.readUint32());
    this.at += array.byteLength;
    return array;
  }
}

/** The file's content in pieces, which are views of the arrays and not copies. */
export function encodeEntry(name: string, value: object): Uint8Array[] {
  const writer = new HeaderWriter();
  writer.writeValue(value);
  const header = writer.releaseBuffer();
  const parts = [Float64Array.of(header.length), header, ...writer.arrays].map(bytesOf);
  const chunks = parts.flatMap((part) => [part, new Uint8Array(padding(part.length))]);
  return [checksum([Buffer.from(FORMAT + name), ...chunks]), ...chunks];
}

/** Undefined when the file is damaged, belongs to another name or has another format. */
export function decodeEntry(name: string, file: Buffer): object | undefined {
  const expected = checksum([Buffer.from(FORMAT + name), file.subarray(CHECKSUM_BYTES)]);
  if (!expected.equals(file.subarray(0, CHECKSUM_BYTES))) return undefined;
  const { buffer, byteOffset } = file.byteOffset % 8 === 0 ? file : new Uint8Array(file);
  const headerEnd = HEADER_START + new Float64Array(buffer, byteOffset + CHECKSUM_BYTES, 1)[0];
  return new HeaderReader(
    file.subarray(HEADER_START, headerEnd),
    buffer as ArrayBuffer,
    byteOffset + headerEnd,
  ).readValue();
}
