import { inflateSync } from "node:zlib";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { expansionLimit, tooLarge } from "../files.js";
import { numberBudget, sizeOf, stridesOf, type Variable } from "./variable.js";

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
/** An array's class: a struct, or from `double` to `uint64`. */
const [STRUCT, FIRST_NUMERIC, LAST_NUMERIC] = [2, 6, 15];
const COMPLEX_FLAG = 0x800;
const DEEPEST_STRUCT = 8;

type NumberType = readonly [bytes: number, read: (view: DataView, at: number, little: boolean) => number];

/** How the numbers of an element are stored, by its type. MATLAB stores whole doubles in the smallest type that fits. */
const STORAGE: Record<number, NumberType> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, little) => view.getInt16(at, little)],
  4: [2, (view, at, little) => view.getUint16(at, little)],
  5: [4, (view, at, little) => view.getInt32(at, little)],
  6: [4, (view, at, little) => view.getUint32(at, little)],
  7: [4, (view, at, little) => view.getFloat32(at, little)],
  9: [8, (view, at, little) => view.getFloat64(at, little)],
  12: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  13: [8, (view, at, little) => Number(view.getBigUint64(at, little))],
};

interface Element {
  readonly type: number;
  readonly data: Buffer;
}

const viewOf = (data: Buffer): DataView => new DataView(data.buffer, data.byteOffset, data.length);

/** Walks the tagged elements of a file. Anything out of place throws, and is reported as damage. */
class MatReader {
  private readonly little: boolean;
  private readonly spend = numberBudget();
  /** Of the bytes inflated from all elements together. */
  private readonly limit: number;
  private inflatedBytes = 0;

  constructor(
    bytes: Buffer,
    private readonly file: string,
  ) {
    this.little = bytes.toString("latin1", HEADER_BYTES - 2, HEADER_BYTES) === "IM";
    this.limit = expansionLimit(bytes, LIMITS.fileBytes);
  }

  /** The numeric arrays among some elements. */
  *variables(bytes: Buffer, inflated = false): Generator<Variable> {
    for (const { type, data } of this.elements(bytes)) {
      if (type === MATRIX) yield* this.array(data, []);
      else if (type === COMPRESSED && !inflated) yield* this.variables(this.inflate(data), true);
      else throw new RangeError("no array");
    }
  }

  private *elements(bytes: Buffer): Generator<Element, undefined> {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length; ) {
      const tag = view.getUint32(at, this.little);
      // An element of up to four bytes has its length in the upper half of its type.
      const isSmall = tag >>> 16 > 0;
      const [start, length] = isSmall ? [at + 4, tag >>> 16] : [at + 8, view.getUint32(at + 4, this.little)];
      if (start + length > bytes.length) throw new RangeError("cut off");
      yield { type: tag & 0xffff, data: bytes.subarray(start, start + length) };
      at = isSmall ? at + 8 : start + (tag === COMPRESSED ? length : 8 * Math.ceil(length / 8));
    }
  }

  private inflate(data: Buffer): Buffer {
    try {
      const content = inflateSync(data, { maxOutputLength: Math.max(1, this.limit - this.inflatedBytes) });
      this.inflatedBytes += content.length;
      return content;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_BUFFER_TOO_LARGE") throw error;
      throw tooLarge(this.file, this.limit, "the decompressed content");
    }
  }

  private numbers({ type, data }: Element): Float64Array {
    const [size, read] = STORAGE[type];
    const view = viewOf(data);
    this.spend(data.length / size);
    return new Float64Array(data.length / size).map((_, i) => read(view, i * size, this.little));
  }

  /** An array, or the fields of a struct. `path` names it if it is itself a field. Text and cells are passed over. */
  private *array(bytes: Buffer, path: readonly string[]): Generator<Variable> {
    if (bytes.length === 0) return;
    const elements = this.elements(bytes);
    const next = (): Element => {
      const { value } = elements.next();
      if (!value) throw new RangeError("cut off");
      return value;
    };
    const [flags] = this.numbers(next());
    const kind = flags & 0xff;
    if (kind !== STRUCT && (kind < FIRST_NUMERIC || kind > LAST_NUMERIC)) return;
    const shape = [...this.numbers(next())];
    const own = next().data.toString("latin1");
    const names = path.length > 0 ? path : [own];
    if (kind === STRUCT) {
      if (sizeOf(shape) !== 1 || names.length > DEEPEST_STRUCT) return;
      const [width] = this.numbers(next());
      const fields = next().data;
      for (let at = 0; at < fields.length; at += width) {
        yield* this.array(next().data, [...names, fields.toString("latin1", at, at + width).split("\0", 1)[0]]);
      }
      return;
    }
    const re = this.numbers(next());
    const im = flags & COMPLEX_FLAG ? this.numbers(next()) : undefined;
    if (re.length !== sizeOf(shape) || (im ?? re).length !== re.length || shape.some((length) => length < 0)) {
      throw new RangeError("wrong shape");
    }
    // A nameless array holds the workspace of function handles.
    if (names[0] !== "") yield { name: names.join("."), shape, strides: stridesOf(shape, "first"), re, im };
  }
}

/** The numeric arrays of a MAT-file of level 5, which MATLAB writes with -v6 and -v7. */
export function readMat(bytes: Buffer, file: string): Variable[] {
  try {
    return [...new MatReader(bytes, file).variables(bytes.subarray(HEADER_BYTES))];
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("the MAT-file is truncated or damaged", "Save or copy it again.");
  }
}
