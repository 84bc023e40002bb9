import type { ComplexVector } from "./matrix.js";
import type { Rotations } from "./rotations.js";

/** The plane rotations of a QR iteration, kept as they came. Their product R acts on a vector in O(n²), unformed. */
export class RotationLog {
  /** The first column and the count of each sweep. */
  private readonly sweeps: [first: number, count: number][] = [];
  /** A cosine and a sine for each rotation. */
  private turns: Float64Array;
  private length = 0;

  constructor(size: number) {
    this.turns = new Float64Array(2 * size * size);
  }

  /** As in `Rotations`. */
  beginSweep(first: number, count: number): void {
    this.sweeps.push([first, count]);
    if (this.length + 2 * count <= this.turns.length) return;
    const longer = new Float64Array(2 * this.turns.length);
    longer.set(this.turns);
    this.turns = longer;
  }

  add(cosine: number, sine: number): void {
    this.turns[this.length++] = cosine;
    this.turns[this.length++] = sine;
  }

  replay(rotations: Rotations): void {
    let at = 0;
    for (const [first, count] of this.sweeps) {
      rotations.beginSweep(first, count);
      for (const end = at + 2 * count; at < end; at += 2) rotations.add(this.turns[at], this.turns[at + 1]);
    }
  }

  /** Overwrites x with Rᵀ·x. */
  applyTransposed(x: ComplexVector): void {
    let at = 0;
    for (const [first, count] of this.sweeps) {
      turnPairs(x, 2 * first, this.turns, at, count, 1);
      at += 2 * count;
    }
  }

  /** Overwrites x with R·x. */
  apply(x: ComplexVector): void {
    let at = this.length;
    for (const [first, count] of this.sweeps.toReversed()) {
      turnPairs(x, 2 * (first + count - 1), this.turns, at - 2, count, -1);
      at -= 2 * count;
    }
  }
}

/** Turns `count` neighbouring pairs of entries, going up for `way` 1, or down and the other way round for −1. */
function turnPairs(x: ComplexVector, i: number, turns: Float64Array, at: number, count: number, way: number): void {
  for (; count > 0; count--, i += 2 * way, at += 2 * way) {
    const cosine = turns[at];
    const sine = way * turns[at + 1];
    const re = x[i];
    const im = x[i + 1];
    x[i] = cosine * re + sine * x[i + 2];
    x[i + 1] = cosine * im + sine * x[i + 3];
    x[i + 2] = cosine * x[i + 2] - sine * re;
    x[i + 3] = cosine * x[i + 3] - sine * im;
  }
}
