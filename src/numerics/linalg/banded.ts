import { withWorkspace } from "../kernels/arena.js";
import { callKernel } from "../kernels/runtime.js";
import type { ComplexVector } from "./matrix.js";

/** Adds to entry (i, j), which is also entry (j, i). */
export type AddEntry = (i: number, j: number, re: number, im: number) => void;

/**
 * Solves A·x = b for a complex symmetric (not Hermitian) matrix with `width` diagonals below the main one. `build`
 * fills the matrix and returns b. There is no pivoting, so the matrix needs loss that keeps its pivots from zero.
 */
export function solveBanded(size: number, width: number, build: (add: AddEntry) => ComplexVector): ComplexVector {
  return withWorkspace((space) => {
    const entries = space.zeros(2 * size * (width + 1));
    const x = space.copy(
      build((i, j, re, im) => {
        const at = 2 * ((Math.max(i, j) + 1) * width + Math.min(i, j));
        entries[at] += re;
        entries[at + 1] += im;
      }),
    );
    callKernel("bandedSolve", [entries.byteOffset, x.byteOffset, size, width]);
    return x.slice();
  });
}
