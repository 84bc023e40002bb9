import type { Workspace } from "../kernels/arena.js";
import { runKernel } from "../kernels/runtime.js";
import { type Block, columnOf, indexOf, pointerOf, subBlock, zeroBlock } from "./block.js";
import { makeReflector, phaseOf } from "./householder.js";
import type { ComplexVector } from "./matrix.js";
import { iterateBand, type Rotations } from "./rotations.js";
import { type Complex, times } from "./vector.js";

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

/** A = (Q·P)·T·(Q·P)ᴴ, with T real and tridiagonal and P the diagonal matrix of `phases`. */
export interface Tridiagonal {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
  readonly phases: Complex[];
}

/** The split of a pass into tasks fixes the order of its sums, so it follows the size and not the threads. */
const MOST_TASKS = 8;
const COLUMNS_A_TASK = 128;

/** column −= v·conj(w₀) + w·conj(v₀) */
function updateColumn(column: Float64Array, v: Float64Array, w: Float64Array, parts: number): void {
  for (let i = 0; i < column.length; i += parts) {
    column[i] -= v[i] * w[0] + w[i] * v[0];
    if (parts === 1) continue;
    column[i] -= v[i + 1] * w[1] + w[i + 1] * v[1];
    column[i + 1] -= v[i + 1] * w[0] - v[i] * w[1] + w[i + 1] * v[0] - w[i] * v[1];
  }
}

/** w = p − (uᴴp / 2)·u, where p = A·u is the sum of the columns of `shares`. Then H·A·H = A − u·wᴴ − w·uᴴ. */
function formUpdate(w: Float64Array, u: Float64Array, shares: Block): void {
  w.set(columnOf(shares, 0));
  for (let task = 1; task < shares.columns; task++) {
    const share = columnOf(shares, task);
    for (let i = 0; i < w.length; i++) w[i] += share[i];
  }
  let half = 0;
  for (let i = 0; i < w.length; i++) half += 0.5 * u[i] * w[i];
  for (let i = 0; i < w.length; i++) w[i] -= half * u[i];
}

/** Leaves the reflectors of Q below the diagonal. Each update waits for the next product, to share its pass over A. */
export function tridiagonalise(space: Workspace, a: Block): Tridiagonal {
  const { rows: n, parts } = a;
  const result: Tridiagonal = { diagonal: new Float64Array(n), beside: new Float64Array(n), phases: [[1, 0]] };
  const shares = zeroBlock(n, MOST_TASKS, parts, space);
  let v = space.zeros(parts * n);
  let w = space.zeros(parts * n);
  for (let j = 0; j < n; j++) {
    updateColumn(columnOf(a, j, j), v, w, parts);
    result.diagonal[j] = a.array[indexOf(a, j, j)];
    const left = n - 1 - j;
    if (left === 0) break;
    const u = columnOf(a, j, j + 1);
    const beta = makeReflector(u, parts);
    result.beside[j] = Math.hypot(...beta);
    result.phases.push(phaseOf(times(result.phases[j], beta)));
    w = w.subarray(parts);
    const tasks = Math.min(MOST_TASKS, 2 * Math.ceil(left / COLUMNS_A_TASK / 2));
    const vectors = [v.byteOffset + 8 * parts, w.byteOffset, u.byteOffset, pointerOf(shares), 8 * shares.step];
    const values = [pointerOf(subBlock(a, j + 1, j + 1)), 8 * a.step, left, ...vectors, parts - 1, tasks];
    runKernel("hermitianStep", tasks, 4 * (parts * left) ** 2, values);
    formUpdate(w, u, subBlock(shares, 0, 0, left, tasks));
    v = u;
  }
  return result;
}

/** One implicit QR step with Wilkinson's shift. */
function sweep({ diagonal: d, beside: e }: Tridiagonal, first: number, last: number, rotations: RotationLog): void {
  const gap = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] ** 2 / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, e[last - 1]));
  let x = d[first] - shift;
  let bulge = e[first];
  rotations.beginSweep(first, last - first);
  for (let i = first; i < last; i++) {
    const length = Math.sqrt(x * x + bulge * bulge);
    const c = length === 0 ? 1 : x / length;
    const s = length === 0 ? 0 : bulge / length;
    if (i > first) e[i - 1] = length;
    const mixed = s * (d[i + 1] - d[i]) + 2 * c * e[i];
    d[i] += s * mixed;
    d[i + 1] -= s * mixed;
    x = c * mixed - e[i];
    e[i] = x;
    bulge = s * e[i + 1];
    e[i + 1] *= c;
    rotations.add(c, s);
  }
}

/** Leaves the eigenvalues on the diagonal, in no order, and returns the rotations whose product holds their vectors. */
export function diagonaliseBand(band: Tridiagonal): RotationLog {
  const rotations = new RotationLog(band.diagonal.length);
  iterateBand(band.diagonal, band.beside, (first, last) => sweep(band, first, last, rotations));
  return rotations;
}
