import { inArena, type Workspace } from "../kernels/arena.js";
import type { ComplexMatrix, RealMatrix } from "./matrix.js";

export type Matrix = ComplexMatrix | RealMatrix;

/** Real for a real matrix and complex for a complex one. */
export type SameKind<M extends Matrix> = M extends ComplexMatrix ? ComplexMatrix : RealMatrix;

/** A rectangle of a real or complex matrix, on which each algorithm is written once for both. */
export interface Block {
  readonly array: Float64Array;
  /** The index in `array` of the first entry. */
  readonly start: number;
  /** The distance in `array` between columns. */
  readonly step: number;
  readonly rows: number;
  readonly columns: number;
  /** Numbers in an entry: 1 if real, 2 if complex. */
  readonly parts: number;
}

export function packedBlock(array: Float64Array, rows: number, columns: number, parts: number): Block {
  if (array.length !== parts * rows * columns) {
    throw new RangeError(`${array.length / parts} entries do not fill a ${rows}×${columns} matrix`);
  }
  return { array, start: 0, step: parts * rows, rows, columns, parts };
}

export function blockOf(matrix: Matrix): Block {
  const { rows, columns } = matrix;
  return "data" in matrix ? packedBlock(matrix.data, rows, columns, 2) : packedBlock(matrix.values, rows, columns, 1);
}

export function squareBlockOf(matrix: Matrix): Block {
  if (matrix.rows !== matrix.columns) throw new RangeError(`a ${matrix.rows}×${matrix.columns} matrix is not square`);
  return blockOf(matrix);
}

/** Zeros, in a workspace if one is given. */
export function zeroBlock(rows: number, columns: number, parts: number, space?: Workspace): Block {
  const length = parts * rows * columns;
  return packedBlock(space ? space.zeros(length) : new Float64Array(length), rows, columns, parts);
}

/** The matrix that a whole block outside the arena stands for. */
export function matrixOf<M extends Matrix>({ array, rows, columns, parts }: Block): SameKind<M> {
  return (parts === 2 ? { rows, columns, data: array } : { rows, columns, values: array }) as SameKind<M>;
}

/** The index in `array` of entry (row, column). */
export function indexOf(block: Block, row: number, column: number): number {
  return block.start + block.parts * row + block.step * column;
}

/** The rectangle from (row, column), cut off at the block's edges. */
export function subBlock(block: Block, row: number, column: number, rows = block.rows, columns = block.columns): Block {
  return {
    array: block.array,
    start: indexOf(block, row, column),
    step: block.step,
    rows: Math.min(rows, block.rows - row),
    columns: Math.min(columns, block.columns - column),
    parts: block.parts,
  };
}

/** A view of one column from `row` down. */
export function columnOf(block: Block, column: number, row = 0): Float64Array {
  return block.array.subarray(indexOf(block, row, column), indexOf(block, block.rows, column));
}

/** The kernels' pointer to a block in the arena. */
export function pointerOf(block: Block): number {
  return block.array.byteOffset + 8 * block.start;
}

export function copyBlock(to: Block, from: Block): void {
  const height = from.parts * from.rows;
  if (to.step === height && from.step === height) {
    to.array.set(from.array.subarray(from.start, from.start + height * from.columns), to.start);
    return;
  }
  for (let j = 0; j < from.columns; j++) to.array.set(columnOf(from, j), to.start + to.step * j);
}

/** A packed copy outside the arena. */
export function cloneBlock(from: Block): Block {
  const to = zeroBlock(from.rows, from.columns, from.parts);
  copyBlock(to, from);
  return to;
}

/** Columns start on 16 bytes, and never a multiple of 512 apart, which would crowd the cache. */
function reserveLike(space: Workspace, { rows, columns, parts }: Block): Block {
  const even = 2 * Math.ceil((parts * rows) / 2);
  const step = even % 64 === 0 ? even + 8 : even;
  return { array: space.reserve(step * columns), start: 0, step, rows, columns, parts };
}

/** Zeros in the arena, in the shape of `like`. */
export function arenaZeros(space: Workspace, like: Block): Block {
  const block = reserveLike(space, like);
  block.array.fill(0);
  return block;
}

export function arenaCopy(space: Workspace, from: Block): Block {
  const to = reserveLike(space, from);
  copyBlock(to, from);
  return to;
}

/** The block itself if the kernels can reach it, or else a copy that they can. */
export function staged(space: Workspace, block: Block): Block {
  return inArena(block.array) ? block : arenaCopy(space, block);
}

/** The listed columns, in the arena. */
export function pickColumns(space: Workspace, from: Block, columns: readonly number[]): Block {
  const to = zeroBlock(from.rows, columns.length, from.parts, space);
  for (const [j, column] of columns.entries()) to.array.set(columnOf(from, column), to.step * j);
  return to;
}

/** Writes ones on the diagonal. */
export function setUnitDiagonal(block: Block): void {
  const one = block.parts === 2 ? [1, 0] : [1];
  for (let i = 0; i < Math.min(block.rows, block.columns); i++) block.array.set(one, indexOf(block, i, i));
}

const TRANSPOSE_TILE = 32;

/** Writes fromᴴ into `to`. With `below`, only the entries below the diagonal of `from` are read. */
export function copyAdjoint(to: Block, from: Block, below = false): void {
  const { array: source, rows, columns, parts } = from;
  const { array: target, step } = to;
  for (let top = 0; top < rows; top += TRANSPOSE_TILE) {
    const bottom = Math.min(rows, top + TRANSPOSE_TILE);
    for (let j = 0; j < (below ? bottom : columns); j++) {
      const first = below ? Math.max(top, j + 1) : top;
      const end = indexOf(from, bottom, j);
      for (let i = indexOf(from, first, j), at = indexOf(to, j, first); i < end; i += parts, at += step) {
        target[at] = source[i];
        if (parts === 2) target[at + 1] = -source[i + 1];
      }
    }
  }
}

export function adjointBlock(from: Block, space?: Workspace): Block {
  const to = zeroBlock(from.columns, from.rows, from.parts, space);
  copyAdjoint(to, from);
  return to;
}

/** Zeroes the entries above the diagonal. */
export function clearUpper(block: Block): void {
  for (let j = 1; j < block.columns; j++) {
    block.array.fill(0, indexOf(block, 0, j), indexOf(block, Math.min(j, block.rows), j));
  }
}

export function adjointOf<M extends Matrix>(a: M): SameKind<M> {
  return matrixOf<M>(adjointBlock(blockOf(a)));
}

/** Of C += α·A·B. */
export interface ProductForm {
  readonly adjointA?: boolean;
  readonly adjointB?: boolean;
  /** Only the entries on and below the diagonal are needed. The others may or may not be updated. */
  readonly lower?: boolean;
  /** C is all zeros. It is then never read, which would fault each page of a new array in twice. */
  readonly fresh?: boolean;
}
