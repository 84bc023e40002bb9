import { parse } from "npyjs";
import { InputError } from "../../runtime/errors.js";
import { sizeOf, stridesOf, type Variable } from "./variable.js";

const NUMERIC = /'descr'\s*:\s*'[<|][iufc]\d+'/;
/** Text, dates, flags and pickled objects lie beside a scan as notes. */
const NOTE = /'descr'\s*:\s*'[<>|][USOMmb]/;

/** The array in a NumPy .npy file, if it holds numbers. */
export function readNpy(bytes: Buffer, name: string): Variable[] {
  const header = bytes.toString("latin1", 0, 256);
  if (NOTE.test(header)) return [];
  if (/'descr'\s*:\s*(\[|'>)/.test(header)) {
    const remedy = "Save each field as a plain array, as in numpy.savez(file, x_mm=x.astype(float), ...).";
    throw new InputError("the array is structured or big-endian", remedy);
  }
  try {
    const { data, shape, dtype, fortranOrder } = parse(new Uint8Array(bytes).buffer);
    const numbers = Float64Array.from(data as unknown as ArrayLike<number>, Number);
    const parts = dtype.startsWith("c") ? 2 : 1;
    if (
      NUMERIC.test(header) &&
      shape.every((length) => length >>> 0 === length) &&
      numbers.length === parts * sizeOf(shape)
    ) {
      const strides = stridesOf(shape, fortranOrder ? "first" : "last").map((stride) => parts * stride);
      return [{ name, shape, strides, re: numbers, im: parts === 2 ? numbers.subarray(1) : undefined }];
    }
  } catch {
    // Whatever the library cannot read is reported below.
  }
  throw new InputError("the NumPy array is truncated or damaged", "Save or copy it again.");
}
