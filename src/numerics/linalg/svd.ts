import { type Workspace, withWorkspace } from "../kernels/arena.js";
import {
  adjointBlock,
  arenaCopy,
  type Block,
  blockOf,
  clearUpper,
  cloneBlock,
  columnOf,
  copyAdjoint,
  copyBlock,
  indexOf,
  type Matrix,
  matrixOf,
  type SameKind,
  subBlock,
  zeroBlock,
} from "./block.js";
import { addProduct } from "./block-product.js";
import { applyReflectors, makeReflector, normalise, phaseOf } from "./householder.js";
import { descendingOrder, iterateBand, Rotations, rotationOf } from "./rotations.js";
import { type Complex, times } from "./vector.js";

/** A real upper bidiagonal matrix of order one. Both arrays have its size, and `beside` ends with a zero. */
export interface Bidiagonal {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
}

/** A zero on the diagonal would stop the sweep, so it is raised to this, which is below the rounding error. */
const FLOOR = 1e-3 * Number.EPSILON;

/** The smaller singular value of [[f, g], [0, h]]. */
function smallerValue(f: number, g: number, h: number): number {
  const larger = (Math.hypot(f + h, g) + Math.hypot(f - h, g)) / 2;
  return Math.abs(f * h) / larger;
}

/** One implicit QR step of Golub and Kahan. */
function sweep({ diagonal: d, beside: e }: Bidiagonal, first: number, last: number, sides: readonly Rotations[]): void {
  for (let i = first; i <= last; i++) if (Math.abs(d[i]) < FLOOR) d[i] = FLOOR;
  const [left, right] = sides;
  const shift = smallerValue(d[last - 1], e[last - 1], d[last]);
  let f = (d[first] - shift) * (d[first] + shift);
  let g = d[first] * e[first];
  for (const side of sides) side.beginSweep(first, last - first);
  for (let i = first; i < last; i++) {
    let [c, s, length] = rotationOf(f, g);
    if (i > first) e[i - 1] = length;
    f = c * d[i] + s * e[i];
    e[i] = c * e[i] - s * d[i];
    g = s * d[i + 1];
    d[i + 1] *= c;
    right?.add(c, s);
    [c, s, d[i]] = rotationOf(f, g);
    f = c * e[i] + s * d[i + 1];
    d[i + 1] = c * d[i + 1] - s * e[i];
    g = s * e[i + 1];
    e[i + 1] *= c;
    left?.add(c, s);
  }
  e[last - 1] = f;
}

/** Leaves the singular values, signed and unsorted, on the diagonal. `sides` is empty, or gathers U and V. */
function diagonalise(band: Bidiagonal, sides: readonly Rotations[]): void {
  iterateBand(band.diagonal, band.beside, (first, last) => sweep(band, first, last, sides));
}

/** Turns the columns of `a` into reflectors, moving each finished part of R to `r`. */
function reduceToTriangle(a: Block, r: Block): void {
  if (a.columns === 1) {
    r.array.set(makeReflector(columnOf(a, 0), a.parts).slice(0, a.parts), indexOf(r, 0, 0));
    return;
  }
  const half = Math.min(a.rows, Math.floor(a.columns / 2));
  const [left, right] = [subBlock(a, 0, 0, a.rows, half), subBlock(a, 0, half)];
  reduceToTriangle(left, r);
  applyReflectors(left, right, true);
  copyBlock(subBlock(r, 0, half), subBlock(right, 0, 0, half));
  for (let j = 0; j < right.columns; j++) columnOf(subBlock(right, 0, 0, half), j).fill(0);
  if (half < a.rows) reduceToTriangle(subBlock(right, half, 0), subBlock(r, half, half));
}

/** Householder's QR of a block of order one in the arena, which is overwritten by the reflectors. */
function factorQr(space: Workspace, a: Block): { reflectors: Block; r: Block } {
  const size = Math.min(a.rows, a.columns);
  const r = zeroBlock(size, a.columns, a.parts, space);
  if (size > 0) reduceToTriangle(a, r);
  const reflectors = subBlock(a, 0, 0, a.rows, size);
  clearUpper(reflectors);
  return { reflectors, r };
}

/** A = U·diag(values)·Vᴴ, with k = min(rows, columns) orthonormal columns in each of U and V. */
export interface SingularSystem<M> {
  readonly u: M;
  /** k, descending. */
  readonly values: Float64Array;
  readonly v: M;
}

/** What the reduction gathers on the left or on the right of the matrix. */
interface Side {
  readonly reflectors: Block;
  /** The diagonal factor that makes the band real. */
  readonly phases: Complex[];
  /** The matrix stands for A − P·Qᴴ until a panel is done: this is P on the left and Q on the right. */
  readonly pending: Block;
}

/** Reflections whose update of the matrix is put off and done as one product. */
const PENDING = 32;

/** Reflects column `line` of op(A) from entry `from` down, and notes the update as pending column `count`. */
function reflect(
  a: Block,
  adjoint: boolean,
  sides: readonly Side[],
  line: number,
  count: number,
  work: Block,
): Complex {
  const [own, other] = adjoint ? [sides[1], sides[0]] : sides;
  const from = adjoint ? line + 1 : line;
  const [p, q] = [subBlock(own.pending, from, 0, a.rows, count), subBlock(other.pending, line, 0, a.rows, count)];
  const v = subBlock(own.reflectors, from, line, a.rows, 1);
  const weights = subBlock(work, 0, 0, count);
  if (adjoint) copyAdjoint(v, subBlock(a, line, from, 1));
  else copyBlock(v, subBlock(a, from, line, a.rows, 1));
  copyAdjoint(weights, subBlock(q, 0, 0, 1));
  addProduct(v, -1, p, weights);
  const beta = makeReflector(columnOf(v, 0), a.parts);
  copyBlock(subBlock(own.pending, from, count), v);
  const y = subBlock(other.pending, line + 1, count, a.rows, 1);
  columnOf(y, 0).fill(0);
  work.array.fill(0);
  addProduct(y, 1, subBlock(a, adjoint ? line + 1 : from, line + 1), v, { adjointA: !adjoint });
  addProduct(weights, 1, p, v, { adjointA: true });
  addProduct(y, -1, subBlock(q, 1, 0), weights);
  return beta;
}

/** Reduces a square block to a real bidiagonal one. */
function bidiagonalise(space: Workspace, a: Block): { band: Bidiagonal; sides: Side[] } {
  const { rows: n, parts } = a;
  const band = { diagonal: new Float64Array(n), beside: new Float64Array(n) };
  const side = (phases: Complex[]): Side => ({
    reflectors: zeroBlock(n, n, parts, space),
    phases,
    pending: zeroBlock(n, PENDING, parts, space),
  });
  const sides = [side([]), side([[1, 0]])];
  const [left, right] = sides;
  const work = zeroBlock(PENDING, 1, parts, space);
  for (let j = 0; j < n; j++) {
    const count = (2 * j) % PENDING;
    const alpha = reflect(a, false, sides, j, count, work);
    band.diagonal[j] = Math.hypot(...alpha);
    left.phases.push(phaseOf(times(right.phases[j], alpha)));
    if (j === n - 1) break;
    const beta = reflect(a, true, sides, j, count + 1, work);
    band.beside[j] = Math.hypot(...beta);
    right.phases.push(phaseOf(times(left.phases[j], beta)));
    if (count + 2 < PENDING) continue;
    const [p, q] = sides.map(({ pending }) => subBlock(pending, j + 1, 0));
    addProduct(subBlock(a, j + 1, j + 1), -1, p, q, { adjointB: true });
  }
  return { band, sides };
}

/** Reduces A, or Aᴴ if that is the taller, through its QR factor to a band. */
function reduce(space: Workspace, matrix: Matrix): { scale: number; outer: Block; band: Bidiagonal; sides: Side[] } {
  const a = matrix.rows < matrix.columns ? adjointBlock(blockOf(matrix), space) : arenaCopy(space, blockOf(matrix));
  const scale = normalise(a);
  if (a.rows === a.columns) return { scale, outer: subBlock(a, 0, 0, a.rows, 0), ...bidiagonalise(space, a) };
  const { reflectors, r } = factorQr(space, a);
  return { scale, outer: reflectors, ...bidiagonalise(space, r) };
}

/** The thin singular value decomposition. */
export function svd<M extends Matrix>(matrix: M): SingularSystem<SameKind<M>> {
  return withWorkspace((space) => {
    const { scale, outer, band, sides } = reduce(space, matrix);
    const size = band.diagonal.length;
    const rotations = sides.map(() => new Rotations(space, size));
    diagonalise(band, rotations);
    const values = band.diagonal.map((value) => scale * Math.abs(value));
    const order = descendingOrder(values);
    const [tall, square] = sides.map(({ reflectors, phases }, side) => {
      const vectors = zeroBlock(side === 0 ? outer.rows : size, size, outer.parts, space);
      rotations[side].writeTo(vectors, order, phases);
      applyReflectors(subBlock(reflectors, side, 0, size, size - side), subBlock(vectors, side, 0, size - side));
      return vectors;
    });
    order.forEach((from, j) => {
      if (band.diagonal[from] < 0)
        square.array.set(
          columnOf(square, j).map((value) => -value),
          square.step * j,
        );
    });
    applyReflectors(outer, tall);
    const [u, v] = (matrix.rows < matrix.columns ? [square, tall] : [tall, square]).map(cloneBlock);
    return { u: matrixOf<M>(u), values: Float64Array.from(order, (i) => values[i]), v: matrixOf<M>(v) };
  });
}
