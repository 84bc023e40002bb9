import type { ComplexVector } from "../linalg/matrix.js";

/** A complex symmetric (not Hermitian) matrix with `width` diagonals below the main one, stored row by row. */
export class BandedMatrix {
  private readonly size: number;
  private readonly width: number;
  private readonly entries: Float64Array;

  constructor(size: number, width: number) {
    this.size = size;
    this.width = width;
    this.entries = new Float64Array(2 * size * (width + 1));
  }

  /** Entry (row, column), for column ≤ row, starts at `origin(row) + 2 * column`. */
  private origin(row: number): number {
    return 2 * (row + 1) * this.width;
  }

  /** Adds to entry (i, j), which is also entry (j, i). */
  add(i: number, j: number, re: number, im: number): void {
    const at = this.origin(Math.max(i, j)) + 2 * Math.min(i, j);
    this.entries[at] += re;
    this.entries[at + 1] += im;
  }

  /**
   * Solves A·x = b by L·D·Lᵀ, which overwrites the matrix, so it can be called once. There is no pivoting: the loss in a
   * substrate keeps every pivot away from zero.
   */
  solve(rightSide: ComplexVector): ComplexVector {
    const { size, width, entries } = this;
    const x = rightSide.slice();
    // Row i of L·D, by column.
    const scaled = new Float64Array(2 * size);
    for (let i = 0; i < size; i++) {
      const first = Math.max(0, i - width);
      const row = this.origin(i);
      for (let j = first; j <= i; j++) {
        const other = this.origin(j);
        let re = entries[row + 2 * j];
        let im = entries[row + 2 * j + 1];
        for (let k = 2 * first; k < 2 * j; k += 2) {
          const lRe = entries[other + k];
          const lIm = entries[other + k + 1];
          re -= scaled[k] * lRe - scaled[k + 1] * lIm;
          im -= scaled[k] * lIm + scaled[k + 1] * lRe;
        }
        if (j === i) {
          // The diagonal keeps 1/D.
          entries[row + 2 * i] = re / (re * re + im * im);
          entries[row + 2 * i + 1] = -im / (re * re + im * im);
        } else {
          scaled[2 * j] = re;
          scaled[2 * j + 1] = im;
          entries[row + 2 * j] = re * entries[other + 2 * j] - im * entries[other + 2 * j + 1];
          entries[row + 2 * j + 1] = re * entries[other + 2 * j + 1] + im * entries[other + 2 * j];
          this.eliminate(x, i, row + 2 * j, j);
        }
      }
    }
    for (let i = 0; i < size; i++) {
      const [re, im, at] = [x[2 * i], x[2 * i + 1], this.origin(i) + 2 * i];
      x[2 * i] = re * entries[at] - im * entries[at + 1];
      x[2 * i + 1] = re * entries[at + 1] + im * entries[at];
    }
    for (let i = size - 1; i > 0; i--) {
      for (let j = Math.max(0, i - width); j < i; j++) this.eliminate(x, j, this.origin(i) + 2 * j, i);
    }
    return x;
  }

  /** x[target] −= entry·x[source] */
  private eliminate(x: ComplexVector, target: number, entry: number, source: number): void {
    const re = this.entries[entry];
    const im = this.entries[entry + 1];
    x[2 * target] -= re * x[2 * source] - im * x[2 * source + 1];
    x[2 * target + 1] -= re * x[2 * source + 1] + im * x[2 * source];
  }
}
