import { type Workspace, withWorkspace } from "../kernels/arena.js";
import { type Bidiagonal, diagonalise } from "./bidiagonal.js";
import {
  adjointBlock,
  arenaCopy,
  type Block,
  blockOf,
  cloneBlock,
  columnOf,
  copyAdjoint,
  copyBlock,
  type Matrix,
  matrixOf,
  type SameKind,
  subBlock,
  zeroBlock,
} from "./block.js";
import { addProduct } from "./block-product.js";
import { applyReflectors, makeReflector, normalise, phaseOf } from "./householder.js";
import { factorQr } from "./qr.js";
import { descendingOrder, Rotations } from "./rotations.js";
import { type Complex, times } from "./vector.js";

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
