import { Lease, withWorkspace } from "../kernels/arena.js";
import { runKernel, shareOf } from "../kernels/runtime.js";
import type { ComplexVector } from "./matrix.js";

/** A real matrix that stays where the kernels read it. Its entries are single precision and its sums double. */
export interface ResidentMatrix {
  readonly rows: number;
  readonly columns: number;
  /** A·x */
  apply(x: ComplexVector): ComplexVector;
  /** Aᵀ·x */
  applyTransposed(x: ComplexVector): ComplexVector;
  /** Frees the memory at once. The matrix cannot be applied afterwards. */
  release(): void;
}

/** Copies a column-major real matrix into the arena, for many products with complex vectors at the speed of memory. */
export function residentMatrix(matrix: {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float32Array | Float64Array;
}): ResidentMatrix {
  const { rows, columns } = matrix;
  if (matrix.values.length !== rows * columns) {
    throw new RangeError(`${matrix.values.length} entries do not fill a ${rows}×${columns} matrix`);
  }
  const [height, width] = [2 * Math.ceil(rows / 2), 4 * Math.ceil(columns / 4)];
  const lease = new Lease();
  const { buffer, byteOffset } = lease.open().zeros((height * width) / 2);
  const entries = new Float32Array(buffer, byteOffset, height * width);
  for (let j = 0; j < columns; j++) entries.set(matrix.values.subarray(j * rows, (j + 1) * rows), j * height);

  const multiply = (x: ComplexVector, transposed: boolean): ComplexVector => {
    lease.open();
    if (x.length !== 2 * (transposed ? rows : columns)) {
      throw new RangeError(`a vector of ${x.length / 2} entries does not fit a ${rows}×${columns} matrix`);
    }
    return withWorkspace((space) => {
      const [planes, interleaved] = [space.zeros(2 * height), space.zeros(2 * width)];
      const [to, from, length] = transposed ? [interleaved, planes, width] : [planes, interleaved, height];
      if (transposed) split(planes, x);
      else interleaved.set(x);
      const share = shareOf(length, 8, transposed ? 4 : 1);
      const values = [to.byteOffset, byteOffset, from.byteOffset, height, width, share];
      const kernel = transposed ? "singleTransposedProduct" : "singleProduct";
      runKernel(kernel, Math.ceil(length / share), 4 * height * width, values);
      return transposed ? interleaved.slice(0, 2 * columns) : joined(planes, rows);
    });
  };
  return {
    rows,
    columns,
    apply: (x) => multiply(x, false),
    applyTransposed: (x) => multiply(x, true),
    release: () => lease.release(),
  };
}

/** Puts the real parts in the first half of `planes` and the imaginary parts in the second. */
function split(planes: Float64Array, x: ComplexVector): void {
  const half = planes.length / 2;
  for (let i = 0; 2 * i < x.length; i++) {
    planes[i] = x[2 * i];
    planes[half + i] = x[2 * i + 1];
  }
}

function joined(planes: Float64Array, count: number): ComplexVector {
  const half = planes.length / 2;
  const x = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) {
    x[2 * i] = planes[i];
    x[2 * i + 1] = planes[half + i];
  }
  return x;
}
