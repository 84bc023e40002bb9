import { withWorkspace } from "../kernels/arena.js";
import { callKernel, runKernel } from "../kernels/runtime.js";
import {
  type Block,
  blockOf,
  clearUpper,
  cloneBlock,
  copyBlock,
  type Matrix,
  matrixOf,
  pointerOf,
  type SameKind,
  squareBlockOf,
  staged,
  subBlock,
} from "./block.js";
import { addProduct } from "./block-product.js";

/** Columns of a factor that are in the arena at once. A narrow panel is still in the cache when a few vectors meet it. */
const PANEL = 256;
const NARROW_PANEL = 32;
/** Right-hand sides that are in the arena at once. */
const SIDES = 1024;
/** Recursion stops at this many columns. */
const LEAF = 16;
const SIDES_A_TASK = 64;

export class NotPositiveDefiniteError extends RangeError {
  override readonly name = "NotPositiveDefiniteError";
}

function firstHalf(count: number): number {
  return LEAF * Math.ceil(count / 2 / LEAF);
}

/** Takes the finished columns before `first` out of the lower part of `panel`, which stands for those from `first`. */
function subtractFinished(panel: Block, whole: Block, first: number): void {
  const finished = subBlock(whole, first, 0, whole.rows, first);
  addProduct(panel, -1, finished, subBlock(finished, 0, 0, panel.columns), { adjointB: true, lower: true });
}

/** Factors the square top of a tall panel in the arena, and divides the rows below by that factor's adjoint. */
function factorPanel(panel: Block): void {
  const { rows, columns, step, parts } = panel;
  if (columns <= LEAF) {
    if (callKernel("choleskyPanel", [pointerOf(panel), 8 * step, rows, columns, parts - 1]) < 0) return;
    throw new NotPositiveDefiniteError("the matrix is not positive definite");
  }
  const half = firstHalf(columns);
  const rest = subBlock(panel, half, half);
  factorPanel(subBlock(panel, 0, 0, rows, half));
  subtractFinished(rest, panel, half);
  factorPanel(rest);
}

/** The lower triangular L with L·Lᴴ = A, from the lower triangle of A. Throws `NotPositiveDefiniteError`. */
export function cholesky<M extends Matrix>(a: M): SameKind<M> {
  const factor = cloneBlock(squareBlockOf(a));
  for (let first = 0; first < a.columns; first += PANEL) {
    withWorkspace((space) => {
      const home = subBlock(factor, first, first, a.rows, PANEL);
      const panel = staged(space, home);
      subtractFinished(panel, factor, first);
      factorPanel(panel);
      copyBlock(home, panel);
    });
  }
  clearUpper(factor);
  return matrixOf<M>(factor);
}

/** One panel's step of a substitution: its own rows of X, and its exchange with the rows below. */
function substitutePanel(panel: Block, x: Block, adjoint: boolean): void {
  const width = panel.columns;
  const [below, own, later] = [subBlock(panel, width, 0), subBlock(x, 0, 0, width), subBlock(x, width, 0)];
  if (adjoint) addProduct(own, -1, below, later, { adjointA: true });
  substitute(subBlock(panel, 0, 0, width), own, adjoint);
  if (!adjoint) addProduct(later, -1, below, own);
}

/** Overwrites X, which is in the arena, with L⁻¹X or L⁻ᴴX. */
export function substitute(l: Block, x: Block, adjoint: boolean): void {
  const { rows, columns, parts } = x;
  const widest = columns < LEAF ? NARROW_PANEL : PANEL;
  if (rows <= (columns < LEAF ? NARROW_PANEL : LEAF)) {
    withWorkspace((space) => {
      const leaf = staged(space, l);
      const operands = [pointerOf(leaf), 8 * leaf.step, pointerOf(x), 8 * x.step];
      const values = [...operands, rows, columns, Number(adjoint), parts - 1, SIDES_A_TASK];
      runKernel("triangularSolve", Math.ceil(columns / SIDES_A_TASK), 8 * parts * rows * rows * columns, values);
    });
    return;
  }
  const width = Math.min(widest, firstHalf(rows));
  const panels = Math.ceil(rows / width);
  for (let done = 0; done < panels; done++) {
    const first = width * (adjoint ? panels - 1 - done : done);
    withWorkspace((space) => {
      substitutePanel(staged(space, subBlock(l, first, first, rows, width)), subBlock(x, first, 0), adjoint);
    });
  }
}

/** L⁻¹B, or L⁻ᴴB with `adjoint`, for a lower triangular L. */
export function solveTriangular<M extends Matrix>(
  l: M,
  b: M,
  options: { readonly adjoint?: boolean } = {},
): SameKind<M> {
  const factor = squareBlockOf(l);
  const solution = cloneBlock(blockOf(b));
  if (b.rows !== l.rows) throw new RangeError(`a factor of ${l.rows} rows cannot solve for ${b.rows}`);
  if (factor.parts !== solution.parts) throw new TypeError("cannot solve with a real matrix and a complex one");
  for (let first = 0; first < b.columns; first += SIDES) {
    withWorkspace((space) => {
      const home = subBlock(solution, 0, first, b.rows, SIDES);
      const x = staged(space, home);
      substitute(factor, x, options.adjoint ?? false);
      copyBlock(home, x);
    });
  }
  return matrixOf<M>(solution);
}
