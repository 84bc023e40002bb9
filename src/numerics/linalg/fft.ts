import { withWorkspace } from "../kernels/arena.js";
import { runKernel, shareOf } from "../kernels/runtime.js";
import { type Block, blockOf, cloneBlock, pointerOf, staged } from "./block.js";
import type { ComplexMatrix } from "./matrix.js";

/** Two bundles of four lines must fit a thread's scratch space. */
const LONGEST = 2 ** 14;

/** The smallest length that can be transformed and is at least `count`: one with no prime factor but 2 and 3. */
export function fftLength(count: number): number {
  let best = Number.POSITIVE_INFINITY;
  for (let odd = 1; odd < 3 * Math.max(1, count); odd *= 3) {
    let length = odd;
    while (length < count) length *= 2;
    best = Math.min(best, length);
  }
  return best;
}

function transformLines(block: Block, alongRows: boolean, inverse: boolean, lines: number): void {
  const [length, step, lineStep] = alongRows ? [block.columns, 8 * block.step, 16] : [block.rows, 16, 8 * block.step];
  if (length !== fftLength(length) || length > LONGEST) throw new RangeError(`cannot transform a length of ${length}`);
  withWorkspace((space) => {
    const twiddles = space.reserve(2 * length);
    for (let i = 0; i < length; i++) {
      twiddles[2 * i] = Math.cos((2 * Math.PI * i) / length);
      twiddles[2 * i + 1] = -Math.sin((2 * Math.PI * i) / length);
    }
    const share = shareOf(lines, 4);
    const values = [pointerOf(block), length, step, lineStep, lines, twiddles.byteOffset, Number(inverse), share];
    runKernel("fourierLines", Math.ceil(lines / share), 50 * length * lines, values);
  });
}

/**
 * The unscaled transform of a complex block in the arena, in place. Forward, the rows from `usedRows` on must be zero;
 * backward, they are left unfinished.
 */
export function transformBlock(block: Block, inverse: boolean, usedRows = block.rows): void {
  if (!inverse) transformLines(block, true, false, usedRows);
  transformLines(block, false, inverse, block.columns);
  if (inverse) transformLines(block, true, true, usedRows);
}

/**
 * X(p, q) = Σ x(i, j)·exp(−2πj·(p·i/rows + q·j/columns)), for sides that `fftLength` gives. The inverse has the other
 * sign and divides by rows·columns.
 */
export function fft2(matrix: ComplexMatrix, { inverse = false }: { readonly inverse?: boolean } = {}): ComplexMatrix {
  const { rows, columns } = matrix;
  const data = withWorkspace((space) => {
    const block = staged(space, blockOf(matrix));
    transformBlock(block, inverse);
    return cloneBlock(block).array;
  });
  if (inverse) for (let i = 0; i < data.length; i++) data[i] /= rows * columns;
  return { rows, columns, data };
}
