import { randomUUID } from "node:crypto";
import {
  closeSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writevSync,
} from "node:fs";
import { endianness, homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { Deserializer, Serializer } from "node:v8";
import { bytesOf, CHECKSUM_BYTES, checksum, fingerprint, RUNNING_CODE } from "./cache-key.js";
import { makeFolder } from "./make-folder.js";

// An entry's file holds a checksum of its name and all that follows, the length of a header, the header, and the typed
// arrays. The header is the value as V8 serialises it, with each typed array replaced by its type and length. Each part
// is padded to eight bytes, so that the arrays are read in place.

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
function encodeEntry(name: string, value: object): Uint8Array[] {
  const writer = new HeaderWriter();
  writer.writeValue(value);
  const header = writer.releaseBuffer();
  const parts = [Float64Array.of(header.length), header, ...writer.arrays].map(bytesOf);
  const chunks = parts.flatMap((part) => [part, new Uint8Array(padding(part.length))]);
  return [checksum([Buffer.from(FORMAT + name), ...chunks]), ...chunks];
}

/** Undefined when the file is damaged, belongs to another name or has another format. */
function decodeEntry(name: string, file: Buffer): object | undefined {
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

export { fingerprint };

/** The folder's size limit. The entries used longest ago go first. */
const CAPACITY_BYTES = 2 ** 30;
/** An unfinished file this old was left by a process that died. */
const ABANDONED_AFTER_MS = 3_600_000;
/** Only files named like this are ever removed. */
const OWN_FILE = /^[0-9a-f]{64}\.bin(\.[0-9a-f-]{36})?$/;

export function cacheFolder(): string {
  const base = process.env.XDG_CACHE_HOME;
  return join(base && isAbsolute(base) ? base : join(homedir(), ".cache"), "nearscope");
}

/** The cache only saves time, so a full disk, a read-only folder or a race with another process is no error. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function makeRoom(folder: string, allowedBytes: number): void {
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => attempt(() => ({ name, stats: statSync(join(folder, name)) })) ?? [])
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
  let kept = 0;
  for (const { name, stats } of files) {
    const finished = name.endsWith(".bin");
    if (finished) kept += stats.size;
    const unwanted = finished ? kept > allowedBytes : Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
    if (unwanted) attempt(() => rmSync(join(folder, name)));
  }
}

function store(name: string, entry: object, capacityBytes: number): void {
  const chunks = encodeEntry(name, entry);
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (size > capacityBytes) return;
  const folder = cacheFolder();
  makeFolder(folder, 0o700);
  makeRoom(folder, capacityBytes - size);
  const unfinished = join(folder, `${name}.${randomUUID()}`);
  try {
    const file = openSync(unfinished, "w");
    try {
      writevSync(file, chunks);
    } finally {
      closeSync(file);
    }
    renameSync(unfinished, join(folder, name));
  } finally {
    rmSync(unfinished, { force: true });
  }
}

function load(name: string): object | undefined {
  const path = join(cacheFolder(), name);
  const entry = decodeEntry(name, readFileSync(path));
  attempt(() => utimesSync(path, new Date(), new Date()));
  return entry;
}

/**
 * What `build` returns, from the disk if it was stored there before. `keyParts` must hold everything that it depends on.
 * Both are plain data: numbers, strings, typed arrays, and arrays, maps and plain objects of those. A large part that several
 * keys share can be given by its `fingerprint`. An entry that other code stored, or a damaged one, is rebuilt.
 */
export function cached<T extends object>(
  keyParts: readonly unknown[],
  build: () => T,
  capacityBytes: number = CAPACITY_BYTES,
): T {
  const name = `${fingerprint([RUNNING_CODE, keyParts])}.bin`;
  const stored = attempt(() => load(name));
  if (stored) return stored as T;
  const entry = build();
  attempt(() => store(name, entry, capacityBytes));
  return entry;
}
