import { inArena, withWorkspace } from "../kernels/arena.js";
import { runKernel, shareOf } from "../kernels/runtime.js";
import { threadCount } from "../kernels/threads.js";
import { openBlasFor } from "./backend.js";
import { arenaZeros, type Block, copyBlock, indexOf, type ProductForm, pointerOf, staged, subBlock } from "./block.js";

/** Operands outside the arena pass through it in pieces of these sizes: 25 MB when complex. */
const PIECE_SIDE = 1024;
const PIECE_DEPTH = 256;
/** With this few columns, packing A costs more than reading it once for each. */
const FEW_COLUMNS = 3;
/** Entries of A staged at once for such a product, so that they are still in the cache when read. */
const THIN_PIECE = 2 ** 15;
const NO_BAND = 2 ** 30;

function depthOf(a: Block, form: ProductForm): number {
  return form.adjointA ? a.rows : a.columns;
}

/** Wide tiles pack less for each product, and narrow ones keep every thread busy to the end. */
function tileSide(rows: number, columns: number): number {
  const wanted = threadCount() === 1 ? 1 : 6 * threadCount();
  let side = 512;
  while (side > 64 && Math.ceil(rows / side) * Math.ceil(columns / side) < wanted) side /= 2;
  return side;
}

function addTiles(c: Block, alpha: number, a: Block, b: Block, form: ProductForm, band: number): void {
  const { rows, columns, parts } = c;
  const depth = depthOf(a, form);
  const side = tileSide(rows, columns);
  const tasks = Math.ceil(rows / side) * Math.ceil(columns / side);
  // biome-ignore format: one line for each operand
  runKernel("productTile", tasks, 2 * parts ** 2 * rows * columns * depth, [
    pointerOf(c), 8 * c.step,
    pointerOf(a), 8 * a.step, form.adjointA ? 1 : 0,
    pointerOf(b), 8 * b.step, form.adjointB ? 1 : 0,
    rows, columns, depth, alpha, parts - 1, band, side,
  ]);
}

function addVectors(c: Block, alpha: number, a: Block, b: Block, form: ProductForm): void {
  const { rows, parts } = c;
  const depth = depthOf(a, form);
  const share = shareOf(rows, 16, 1);
  for (let j = 0; j < c.columns; j++) {
    const [y, x] = [c, b].map((block) => block.array.byteOffset + 8 * indexOf(block, 0, j));
    const values = [y, pointerOf(a), 8 * a.step, form.adjointA ? 1 : 0, x, rows, depth, alpha, parts - 1, share];
    runKernel("vectorProduct", Math.ceil(rows / share), 4 * parts * rows * depth, values);
  }
}

function addThinProduct(c: Block, alpha: number, a: Block, b: Block, form: ProductForm): void {
  const width = inArena(a.array) ? a.columns : 4 * Math.ceil(THIN_PIECE / a.rows / 4);
  withWorkspace((space) => {
    const [y, x] = [staged(space, c), staged(space, b)];
    for (let j = 0; j < a.columns; j += width) {
      withWorkspace((inner) => {
        const piece = staged(inner, subBlock(a, 0, j, a.rows, width));
        if (form.adjointA) addVectors(subBlock(y, j, 0, width), alpha, piece, x, form);
        else addVectors(y, alpha, piece, subBlock(x, j, 0, width), form);
      });
    }
    if (y !== c) copyBlock(c, y);
  });
}

/** `count` rows of op(M) from `first`, and one piece's depth of their columns from `from`. */
function pieceOf(block: Block, adjoint: boolean | undefined, first: number, count: number, from: number): Block {
  return adjoint ? subBlock(block, from, first, PIECE_DEPTH, count) : subBlock(block, first, from, count, PIECE_DEPTH);
}

function addPieces(c: Block, alpha: number, a: Block, b: Block, form: ProductForm): void {
  for (let j = 0; j < c.columns; j += PIECE_SIDE) {
    for (let i = form.lower ? j : 0; i < c.rows; i += PIECE_SIDE) {
      withWorkspace((space) => {
        const home = subBlock(c, i, j, PIECE_SIDE, PIECE_SIDE);
        const sum = form.fresh && !inArena(c.array) ? arenaZeros(space, home) : staged(space, home);
        for (let p = 0; p < depthOf(a, form); p += PIECE_DEPTH) {
          withWorkspace((inner) => {
            const left = staged(inner, pieceOf(a, form.adjointA, i, sum.rows, p));
            const twin = a === b && i === j && !form.adjointA !== !form.adjointB && sum.rows === sum.columns;
            const right = twin ? left : staged(inner, pieceOf(b, !form.adjointB, j, sum.columns, p));
            addTiles(sum, alpha, left, right, form, form.lower ? i - j : NO_BAND);
          });
        }
        if (sum !== home) copyBlock(home, sum);
      });
    }
  }
}

/** C += α·op(A)·op(B), the product that every factorisation is built on. C overlaps neither A nor B. */
export function addProduct(c: Block, alpha: number, a: Block, b: Block, form: ProductForm = {}): void {
  const operations = 2 * c.parts ** 2 * c.rows * c.columns * depthOf(a, form);
  if (operations === 0) return;
  const thin = c.columns <= FEW_COLUMNS && !form.adjointB;
  const library = thin ? undefined : openBlasFor(operations);
  if (library) library.addProduct(c, alpha, a, b, form);
  else if (thin) addThinProduct(c, alpha, a, b, form);
  else if ([a, b, c].every(({ array }) => inArena(array))) addTiles(c, alpha, a, b, form, form.lower ? 0 : NO_BAND);
  else addPieces(c, alpha, a, b, form);
}
