import { type Workspace, withWorkspace } from "../kernels/arena.js";
import { openBlasFor } from "./backend.js";
import {
  arenaCopy,
  type Block,
  blockOf,
  clearUpper,
  cloneBlock,
  columnOf,
  type Matrix,
  matrixOf,
  pickColumns,
  type SameKind,
  squareBlockOf,
  subBlock,
  zeroBlock,
} from "./block.js";
import { applyReflectors, normalise, reflect } from "./householder.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "./matrix.js";
import { multiply } from "./product.js";
import { descendingOrder, Rotations } from "./rotations.js";
import { diagonaliseBand, type RotationLog, tridiagonalise } from "./tridiagonal.js";
import { type Complex, times } from "./vector.js";

export interface Eigensystem<M> {
  /** n, descending. */
  readonly values: Float64Array;
  /** n×n and unitary: column j belongs to `values[j]`. */
  readonly vectors: M;
}

/** The r leading eigenvalues of a Hermitian matrix, and their n×r vectors W as an operator. */
export interface Eigenbasis {
  readonly values: Float64Array;
  /** Wᴴ·B */
  project(b: ComplexMatrix): ComplexMatrix;
  /** W·C */
  expand(c: ComplexMatrix): ComplexMatrix;
}

/** The eigenvectors are the columns `order` of Q·P·R: reflectors, phases and rotations. */
interface Factored {
  readonly reflectors: Block;
  readonly phases: readonly Complex[];
  readonly rotations: RotationLog;
  readonly order: readonly number[];
}

/** More vectors than this at once repay forming W. */
const FEW_VECTORS = 8;

function decompose(matrix: Matrix): Eigensystem<Block | Factored> {
  return withWorkspace((space) => {
    const a = arenaCopy(space, squareBlockOf(matrix));
    clearUpper(a);
    const scale = normalise(a);
    const library = openBlasFor(4 * a.parts ** 2 * a.rows ** 3);
    const sorted = (values: Float64Array): [Float64Array, number[]] => {
      const order = descendingOrder(values);
      return [Float64Array.from(order, (i) => scale * values[i]), order];
    };
    if (library) {
      const [values, order] = sorted(library.diagonalise(a));
      return { values, vectors: cloneBlock(pickColumns(space, a, order)) };
    }
    const band = tridiagonalise(space, a);
    const rotations = diagonaliseBand(band);
    const [values, order] = sorted(band.diagonal);
    const reflectors = subBlock(a, 1, 0, a.rows, a.rows - 1);
    clearUpper(reflectors);
    return { values, vectors: { reflectors: cloneBlock(reflectors), phases: band.phases, rotations, order } };
  });
}

function leadingVectors(space: Workspace, { reflectors, phases, rotations, order }: Factored, count: number): Block {
  const product = new Rotations(space, order.length);
  rotations.replay(product);
  const vectors = zeroBlock(order.length, count, reflectors.parts, space);
  product.writeTo(vectors, order.slice(0, count), phases);
  applyReflectors(reflectors, subBlock(vectors, 1, 0));
  return vectors;
}

function formed<M extends Matrix>(vectors: Block | Factored, count: number): SameKind<M> {
  if ("array" in vectors) {
    return matrixOf<M>({ ...vectors, columns: count, array: vectors.array.subarray(0, vectors.step * count) });
  }
  return withWorkspace((space) => matrixOf<M>(cloneBlock(leadingVectors(space, vectors, count))));
}

/** The eigenvalues and eigenvectors of a Hermitian or real symmetric matrix, from its lower triangle. */
export function hermitianEigen<M extends Matrix>(matrix: M): Eigensystem<SameKind<M>> {
  const { values, vectors } = decompose(matrix);
  return { values, vectors: formed<M>(vectors, values.length) };
}

function turnPhases(x: ComplexVector, phases: readonly Complex[], sign: number): void {
  for (const [i, [re, im]] of phases.entries()) x.set(times([x[2 * i], x[2 * i + 1]], [re, sign * im]), 2 * i);
}

function projectOne({ reflectors, phases, rotations, order }: Factored, b: ComplexVector, to: ComplexVector): void {
  const x = b.slice();
  for (let j = 0; j < reflectors.columns; j++) reflect(columnOf(reflectors, j, j), x.subarray(2 * j + 2));
  turnPhases(x, phases, -1);
  rotations.applyTransposed(x);
  for (let i = 0; i < to.length; i++) to[i] = x[2 * order[i >> 1] + (i & 1)];
}

function expandOne({ reflectors, phases, rotations, order }: Factored, c: ComplexVector, x: ComplexVector): void {
  for (let i = 0; i < c.length; i++) x[2 * order[i >> 1] + (i & 1)] = c[i];
  rotations.apply(x);
  turnPhases(x, phases, 1);
  for (let j = reflectors.columns - 1; j >= 0; j--) reflect(columnOf(reflectors, j, j), x.subarray(2 * j + 2));
}

/**
 * The eigenvalues above `tolerance` times the largest, from the matrix's lower triangle. Forming the vectors is most of
 * a decomposition's work, so they stay in factors until many are applied at once.
 */
export function eigenbasis(matrix: ComplexMatrix, tolerance: number): Eigenbasis {
  const { values: all, vectors } = decompose(matrix);
  const values = all.filter((value) => value > tolerance * all[0]);
  let w: ComplexMatrix | undefined;
  const apply = (input: ComplexMatrix, adjoint: boolean): ComplexMatrix => {
    if (w || "array" in vectors || input.columns > FEW_VECTORS) {
      w ??= formed<ComplexMatrix>(vectors, values.length);
      return multiply(w, input, { adjointA: adjoint });
    }
    const output = complexMatrix(adjoint ? values.length : all.length, input.columns);
    for (let j = 0; j < input.columns; j++) {
      (adjoint ? projectOne : expandOne)(vectors, columnOf(blockOf(input), j), columnOf(blockOf(output), j));
    }
    return output;
  };
  return { values, project: (b) => apply(b, true), expand: (c) => apply(c, false) };
}
