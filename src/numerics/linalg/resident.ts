import { Lease, type Workspace, withWorkspace } from "../kernels/arena.js";
import { runKernel, shareOf } from "../kernels/runtime.js";
import { blockOf, copyAdjoint } from "./block.js";
import { addScaled } from "./entrywise.js";
import { type RealMatrix, realMatrix } from "./matrix.js";
import { gram } from "./product.js";

/** A column-major real matrix of either precision. */
export interface AnyRealMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float32Array | Float64Array;
}

type Side = readonly [pointer: number, columns: number];

/** Fixed, so that the order of the sums does not depend on the threads. */
const ROW_PRODUCT_TASKS = 4;
/** As in the kernel. */
const SLICE = 64;
/** Entries of a result that one task keeps in the cache. */
const CACHED_ENTRIES = 2 ** 15;

const padded = (count: number, unit: number): number => unit * Math.ceil(count / unit);

/** The parts side by side, in single precision and in the arena, with zeros to fill `height` and `width`. */
function paddedCopy(space: Workspace, parts: readonly AnyRealMatrix[], height: number, width: number): Float32Array {
  const copy = space.singles(height * width, false);
  let at = 0;
  for (const { rows, columns, values } of parts) {
    if (values.length !== rows * columns)
      throw new RangeError(`${values.length} entries do not fill a ${rows}×${columns} matrix`);
    for (let j = 0; j < columns; j++, at += height)
      copy.fill(0, at + rows, at + height).set(values.subarray(j * rows, (j + 1) * rows), at);
  }
  return copy.fill(0, at);
}

function unpadded(values: Float32Array | Float64Array, height: number, rows: number, columns: number): RealMatrix {
  const result = realMatrix(rows, columns);
  for (let j = 0; j < columns; j++) result.values.set(values.subarray(j * height, j * height + rows), j * rows);
  return result;
}

/**
 * A tall real matrix A that stays where the kernels read it, for many products with a few columns each. It is single
 * precision, so a product is good to about a millionth of its largest entries. That would show in results, so it never
 * goes to OpenBLAS, whose rounding depends on the threads.
 */
export class ResidentMatrix {
  readonly rows: number;
  readonly columns: number;
  private readonly height: number;
  private readonly entries: Float32Array;
  private readonly lease = new Lease();

  /** Copies the parts, side by side. */
  constructor(...parts: readonly AnyRealMatrix[]) {
    this.rows = parts[0].rows;
    this.columns = parts.reduce((total, { columns }) => total + columns, 0);
    this.height = padded(this.rows, 4);
    this.entries = paddedCopy(this.lease.open(), parts, this.height, padded(this.columns, 4));
  }

  private get pointer(): number {
    this.lease.open();
    return this.entries.byteOffset;
  }

  /** A view of column j. */
  column(j: number): Float32Array {
    return this.entries.subarray(j * this.height, j * this.height + this.rows);
  }

  /** The listed rows of its first columns. */
  someRows(rows: readonly number[], columns = this.columns): RealMatrix {
    const result = realMatrix(rows.length, columns);
    for (let j = 0, to = 0; j < columns; j++)
      for (const row of rows) result.values[to++] = this.entries[row + j * this.height];
    return result;
  }

  /** Lᵀ·R, for arrays in the arena that are padded as A is. */
  private dots(space: Workspace, [left, columns]: Side, [right, sides]: Side, isLower = false): RealMatrix {
    const [width, even] = [padded(columns, 4), padded(sides, 2)];
    const sums = space.zeros(width * even);
    const share = Math.min(64, shareOf(width, 4, 4));
    const values = [sums.byteOffset, left, right, this.height, width, even, share, Number(isLower)];
    runKernel("singleTransposedProduct", Math.ceil(width / share), 2 * this.height * width * even, values);
    const product = unpadded(sums, width, columns, sides);
    if (isLower) copyAdjoint(blockOf(product), blockOf(product), true);
    return product;
  }

  /** Aᵀ·X, for its first columns. */
  transposedProduct(x: AnyRealMatrix, columns = this.columns): RealMatrix {
    if (x.rows !== this.rows) throw new RangeError(`${x.rows} rows do not fit a matrix of ${this.rows}`);
    return withWorkspace((space) => {
      const copy = paddedCopy(space, [x], this.height, padded(x.columns, 2));
      return this.dots(space, [this.pointer, columns], [copy.byteOffset, x.columns]);
    });
  }

  /** Aᵀ·diag(weights)·A, for its first columns. */
  weightedGram(weights: Float64Array, columns = this.columns): RealMatrix {
    return withWorkspace((space) => {
      const scaled = space.singles(this.height * padded(columns, 2));
      for (let j = 0; j < columns; j++) {
        for (let i = 0, at = j * this.height; i < this.rows; i++, at++) scaled[at] = this.entries[at] * weights[i];
      }
      return this.dots(space, [this.pointer, columns], [scaled.byteOffset, columns], true);
    });
  }

  /** Xᵀ·(I − A·Aᵀ)·X. `fill` writes each of the columns of X, which start at zero. */
  complementGram(columns: number, fill: (column: Float32Array, j: number) => void): RealMatrix {
    return withWorkspace((space) => {
      const x = space.singles(this.height * padded(columns, 4));
      for (let j = 0; j < columns; j++) fill(x.subarray(j * this.height, j * this.height + this.rows), j);
      const side: Side = [x.byteOffset, columns];
      const whole = this.dots(space, side, side, true);
      addScaled(whole.values, -1, gram(this.dots(space, [this.pointer, this.columns], side), "columns").values);
      return whole;
    });
  }

  /** A·X, for as many of its first columns as X has rows. */
  product(x: AnyRealMatrix): RealMatrix {
    if (x.rows > this.columns) throw new RangeError(`${x.rows} rows do not fit a matrix of ${this.columns} columns`);
    const [width, even] = [padded(x.rows, 4), padded(x.columns, 2)];
    return withWorkspace((space) => {
      const [sums, copy] = [space.singles(this.height * even), paddedCopy(space, [x], width, even)];
      const share = Math.min(padded(CACHED_ENTRIES / even, 16), shareOf(this.height, 16, 1));
      const values = [sums.byteOffset, this.pointer, copy.byteOffset, this.height, width, even, share];
      runKernel("singleProduct", Math.ceil(this.height / share), 2 * this.height * width * even, values);
      return unpadded(sums, this.height, this.rows, x.columns);
    });
  }

  /** Some entries of A·Aᵀ. `partners` lists equally many columns of that for each row, and a negative one gives zero. */
  rowProducts(partners: Int32Array): Float64Array {
    const count = partners.length;
    return withWorkspace((space) => {
      const sums = space.zeros(ROW_PRODUCT_TASKS * count);
      const turned = space.reserve((ROW_PRODUCT_TASKS * SLICE * this.height) / 2);
      const pointers = [sums.byteOffset, this.pointer, turned.byteOffset, space.integers(partners).byteOffset];
      const sizes = [this.height, padded(this.columns, 4), this.rows, count / this.rows, ROW_PRODUCT_TASKS];
      runKernel("singleRowProducts", ROW_PRODUCT_TASKS, 2 * count * this.columns, [...pointers, ...sizes]);
      const total = sums.slice(0, count);
      for (let i = count; i < sums.length; i += count) for (let k = 0; k < count; k++) total[k] += sums[i + k];
      return total;
    });
  }

  /** Frees the memory at once. The matrix cannot be used afterwards. */
  release(): void {
    this.lease.release();
  }
}
