import {
  type Block,
  blockOf,
  copyAdjoint,
  indexOf,
  type Matrix,
  matrixOf,
  packedBlock,
  type SameKind,
  zeroBlock,
} from "./block.js";
import { addProduct } from "./block-product.js";

export interface ProductOptions {
  readonly adjointA?: boolean;
  readonly adjointB?: boolean;
}

/** op(A)·op(B) as a new block outside the arena. */
function blockProduct(a: Block, b: Block, { adjointA, adjointB }: ProductOptions = {}): Block {
  const [rows, depth] = adjointA ? [a.columns, a.rows] : [a.rows, a.columns];
  const [inner, columns] = adjointB ? [b.columns, b.rows] : [b.rows, b.columns];
  if (depth !== inner) throw new RangeError(`cannot multiply ${rows}×${depth} by ${inner}×${columns}`);
  if (a.parts !== b.parts) throw new TypeError("cannot multiply a real matrix and a complex one");
  const c = zeroBlock(rows, columns, a.parts);
  addProduct(c, 1, a, b, { adjointA, adjointB, fresh: true });
  return c;
}

/** A·B, with either replaced by its conjugate transpose on request. Both are real or both complex. */
export function multiply<M extends Matrix>(a: M, b: M, options: ProductOptions = {}): SameKind<M> {
  return matrixOf<M>(blockProduct(blockOf(a), blockOf(b), options));
}

/** AᴴA for "columns" and AAᴴ for "rows": exactly Hermitian, with both triangles filled. */
export function gram<M extends Matrix>(a: M, of: "columns" | "rows"): SameKind<M> {
  const block = blockOf(a);
  const size = a[of];
  const result = zeroBlock(size, size, block.parts);
  addProduct(result, 1, block, block, {
    adjointA: of === "columns",
    adjointB: of === "rows",
    lower: true,
    fresh: true,
  });
  copyAdjoint(result, result, true);
  if (block.parts === 2) for (let i = 0; i < size; i++) result.array[indexOf(result, i, i) + 1] = 0;
  return matrixOf<M>(result);
}

/** A·x or Aᴴ·x. The vector is real for a real matrix and interleaved for a complex one. */
export function multiplyVector(a: Matrix, x: Float64Array, options: { readonly adjoint?: boolean } = {}): Float64Array {
  const block = blockOf(a);
  const vector = packedBlock(x, options.adjoint ? a.rows : a.columns, 1, block.parts);
  return blockProduct(block, vector, { adjointA: options.adjoint }).array;
}
