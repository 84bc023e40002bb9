import { withWorkspace } from "../kernels/arena.js";
import { runKernel, shareOf } from "../kernels/runtime.js";
import { type Block, blockOf, cloneBlock, columnOf, indexOf, pointerOf, staged } from "./block.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "./matrix.js";
import { times } from "./vector.js";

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

/**
 * The same transform of one series, whose length is a power of two. A long one would not fit the kernel's scratch space, so
 * it is laid out as a square: the rows are transformed, each entry is turned, and then the columns are.
 */
export function fft(series: ComplexVector, { inverse = false }: { readonly inverse?: boolean } = {}): ComplexVector {
  const count = series.length / 2;
  const rows = 2 ** (Math.log2(count) >> 1);
  const columns = count / rows;
  return withWorkspace((space) => {
    const block = staged(space, blockOf({ rows, columns, data: series }));
    transformLines(block, true, inverse, rows);
    for (let j = 0; j < columns; j++) {
      const column = columnOf(block, j);
      for (let i = 0; i < rows; i++) {
        const angle = ((inverse ? 2 : -2) * Math.PI * i * j) / count;
        column.set(times([column[2 * i], column[2 * i + 1]], [Math.cos(angle), Math.sin(angle)]), 2 * i);
      }
    }
    transformLines(block, false, inverse, columns);
    return series.map((_, at) => {
      const bin = at >> 1;
      return block.array[indexOf(block, Math.floor(bin / columns), bin % columns) + (at & 1)] / (inverse ? count : 1);
    });
  });
}

/** Entry (i, j) is exp(−j·aᵢ·bⱼ): waves of any wavenumbers at any places, or harmonics of any orders at any angles. */
export function fourierMatrix(a: ArrayLike<number>, b: ArrayLike<number>): ComplexMatrix {
  const matrix = complexMatrix(a.length, b.length);
  for (let j = 0, at = 0; j < b.length; j++) {
    for (let i = 0; i < a.length; i++) {
      matrix.data[at++] = Math.cos(a[i] * b[j]);
      matrix.data[at++] = -Math.sin(a[i] * b[j]);
    }
  }
  return matrix;
}
