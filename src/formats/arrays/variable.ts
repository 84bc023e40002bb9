import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { budget } from "../errors.js";

/** A named array of numbers, as MATLAB, NumPy and HDF5 store them. */
export interface Variable {
  /** A field of a struct or group has its path: "scan.x_mm". */
  readonly name: string;
  /** As its program shows it. */
  readonly shape: readonly number[];
  /** For each dimension, the distance between neighbours in `re` and `im`. */
  readonly strides: readonly number[];
  readonly re: Float64Array;
  readonly im?: Float64Array;
  /** Why `re` is empty, if the numbers could not be read. That matters only if they are wanted. */
  readonly fault?: InputError;
}

/** In one file's arrays. As doubles they fill the limit of a file's size. */
const MOST_NUMBERS = LIMITS.fileBytes / 8;

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** The strides of a dense array. C and NumPy store the last index fastest, Fortran and MATLAB the first. */
export function stridesOf(shape: readonly number[], fastest: "first" | "last"): number[] {
  return shape.map((_, i) => sizeOf(fastest === "first" ? shape.slice(0, i) : shape.slice(i + 1)));
}

/** Where each element of an array lies in its storage, in the order with the last index fastest. */
export function offsetsOf(shape: readonly number[], strides: readonly number[]): Int32Array {
  const offsets = new Int32Array(sizeOf(shape));
  let done = 1;
  for (let dimension = shape.length - 1; dimension >= 0; done *= shape[dimension--]) {
    for (let i = done; i < done * shape[dimension]; i++) offsets[i] = offsets[i - done] + strides[dimension];
  }
  return offsets;
}

/** Counts the numbers of a file's arrays before they are read: a small file can declare vast ones. */
export function numberBudget(): (count: number) => void {
  const problem = `the arrays hold more numbers than the limit of ${MOST_NUMBERS}`;
  return budget(MOST_NUMBERS, () => new InputError(problem, "Save fewer."));
}
