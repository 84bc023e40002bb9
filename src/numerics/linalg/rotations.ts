import type { Workspace } from "../kernels/arena.js";
import { runKernel } from "../kernels/runtime.js";
import { type Block, indexOf } from "./block.js";
import type { Complex } from "./vector.js";

/** Rows that the kernel keeps in registers. */
const STRIP = 8;
/** Numbers recorded before they are applied: they stay in the second-level cache beside a strip. */
const RECORD_LENGTH = 2 ** 15;

/**
 * The product of the plane rotations of a QR iteration, an n×n orthogonal matrix. Rotations are recorded and applied
 * many sweeps at a time, so that each strip of rows is read from memory once for all of them.
 */
export class Rotations {
  private readonly size: number;
  private readonly strips: Float64Array;
  private readonly record: Float64Array;
  private length = 0;

  constructor(space: Workspace, size: number) {
    this.size = size;
    this.strips = space.zeros(STRIP * Math.ceil(size / STRIP) * size);
    this.record = space.reserve(RECORD_LENGTH + 2 * size);
    for (let i = 0; i < size; i++) this.strips[this.indexOf(i, i)] = 1;
  }

  /** Announces `count` rotations, of columns (first, first + 1), (first + 1, first + 2) and so on. */
  beginSweep(first: number, count: number): void {
    if (this.length >= RECORD_LENGTH) this.flush();
    this.add(first, count);
  }

  /** The next pair of columns (x, y) becomes (c·x + s·y, c·y − s·x). */
  add(cosine: number, sine: number): void {
    this.record[this.length++] = cosine;
    this.record[this.length++] = sine;
  }

  /** Writes the columns listed in `order` to the top of `target`, with row i multiplied by `phases[i]`. */
  writeTo(target: Block, order: readonly number[], phases: readonly Complex[]): void {
    this.flush();
    const { array, parts } = target;
    order.forEach((column, j) => {
      for (let i = 0, at = indexOf(target, 0, j); i < this.size; i++, at += parts) {
        const value = this.strips[this.indexOf(i, column)];
        array[at] = value * phases[i][0];
        if (parts === 2) array[at + 1] = value * phases[i][1];
      }
    });
  }

  private indexOf(row: number, column: number): number {
    return (row - (row % STRIP)) * this.size + STRIP * column + (row % STRIP);
  }

  private flush(): void {
    const { size, strips, record, length } = this;
    const values = [strips.byteOffset, size, record.byteOffset, length];
    runKernel("rotateStrip", Math.ceil(size / STRIP), 3 * size * length, values);
    this.length = 0;
  }
}

/** The cosine and sine that turn (x, y) into (length, 0), and that length. */
export function rotationOf(x: number, y: number): [cosine: number, sine: number, length: number] {
  const length = Math.sqrt(x * x + y * y);
  return length === 0 ? [1, 0, 0] : [x / length, y / length, length];
}

/** The indices of `values` from the largest value to the smallest. */
export function descendingOrder(values: Float64Array): number[] {
  return Array.from(values.keys()).sort((i, j) => values[j] - values[i]);
}

/**
 * Drives a QR iteration on a band of order one with `diagonal` d and `beside` e: calls `sweep` on the last stretch
 * whose e are all significant, until there is none.
 */
export function iterateBand(d: Float64Array, e: Float64Array, sweep: (first: number, last: number) => void): void {
  const negligible = (i: number): boolean =>
    Math.abs(e[i]) <= Number.EPSILON * Math.max(0.5 * (Math.abs(d[i]) + Math.abs(d[i + 1])), 1e-3);
  let sweepsLeft = 30 * d.length;
  for (let last = d.length - 1; last > 0; ) {
    let first = last;
    while (first > 0 && !negligible(first - 1)) first--;
    if (first > 0) e[first - 1] = 0;
    if (first === last) last--;
    else if (sweepsLeft-- > 0) sweep(first, last);
    else throw new Error("the QR iteration did not converge");
  }
}
