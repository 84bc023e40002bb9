import type { Workspace } from "../kernels/arena.js";
import { type Block, clearUpper, columnOf, copyBlock, indexOf, subBlock, zeroBlock } from "./block.js";
import { applyReflectors, makeReflector } from "./householder.js";

/** Turns the columns of `a` into reflectors, moving each finished part of R to `r`. */
function reduce(a: Block, r: Block): void {
  if (a.columns === 1) {
    r.array.set(makeReflector(columnOf(a, 0), a.parts).slice(0, a.parts), indexOf(r, 0, 0));
    return;
  }
  const half = Math.min(a.rows, Math.floor(a.columns / 2));
  const [left, right] = [subBlock(a, 0, 0, a.rows, half), subBlock(a, 0, half)];
  reduce(left, r);
  applyReflectors(left, right, true);
  copyBlock(subBlock(r, 0, half), subBlock(right, 0, 0, half));
  for (let j = 0; j < right.columns; j++) columnOf(subBlock(right, 0, 0, half), j).fill(0);
  if (half < a.rows) reduce(subBlock(right, half, 0), subBlock(r, half, half));
}

/** Householder's QR of a block of order one in the arena, which is overwritten by the reflectors. */
export function factorQr(space: Workspace, a: Block): { reflectors: Block; r: Block } {
  const size = Math.min(a.rows, a.columns);
  const r = zeroBlock(size, a.columns, a.parts, space);
  if (size > 0) reduce(a, r);
  const reflectors = subBlock(a, 0, 0, a.rows, size);
  clearUpper(reflectors);
  return { reflectors, r };
}
