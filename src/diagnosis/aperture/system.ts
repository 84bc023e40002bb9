import { wavenumberAt } from "../../numerics/constants.js";
import { Lease, type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { type Block, packedBlock } from "../../numerics/linalg/block.js";
import { cholesky, solveComplex, solveTriangular } from "../../numerics/linalg/cholesky.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
import { gram, multiply } from "../../numerics/linalg/product.js";
import { type ResidentMatrix, residentMatrix } from "../../numerics/linalg/resident.js";
import { cached } from "../../runtime/cache.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { assembleIn, firstRows } from "./basis.js";
import type { Layout } from "./layout.js";

/** A scan seen through a system. */
export interface Projection {
  /** The scan, weighted. */
  readonly data: ComplexVector;
  /** L⁻¹·Nᵀ·data */
  readonly innocent: ComplexVector;
  /** The right side of the holes' normal equations. */
  readonly holes: ComplexVector;
}

export interface Sources {
  /** Of every innocent pattern, in its prior's standard deviations. */
  readonly amplitudes: ComplexVector;
  /** Of the holes, in V·m. */
  readonly moments: ComplexVector;
}

/** A scan explained. */
export interface Solution extends Sources {
  /** Weighted. */
  readonly residual: ComplexVector;
}

export interface SystemOptions {
  /** Scales the prior of the innocent sources. */
  readonly looseness?: number;
  /** Whether to keep the factorisation on disk. */
  readonly cache?: boolean;
}

/** A pattern is left out when its whole field, at one standard deviation, has less power than the noise of this many readings. */
const FAINTEST = 3;

interface Factors {
  readonly kept: Int32Array;
  readonly innocent: Float32Array;
  readonly holes: Float32Array;
  readonly factor: Float64Array;
  readonly coupling: Float32Array;
  readonly normal: Float64Array;
}

/** Drops the faint columns in place, and rounds the others to the single precision in which they will be kept. */
function pruned({ rows, columns, values }: RealMatrix, faintest: number): { matrix: RealMatrix; kept: Int32Array } {
  const kept: number[] = [];
  for (let column = 0; column < columns; column++) {
    let power = 0;
    for (let from = column * rows, to = kept.length * rows, end = from + rows; from < end; from++, to++) {
      power += values[from] * values[from];
      values[to] = Math.fround(values[from]);
    }
    if (power >= faintest) kept.push(column);
  }
  return {
    matrix: { rows, columns: kept.length, values: values.subarray(0, rows * kept.length) },
    kept: Int32Array.from(kept),
  };
}

function factorise(
  space: Workspace,
  { model, probes, peak }: Layout,
  frequency: number,
  weights: Float64Array,
  looseness: number,
): Factors {
  const wavenumber = wavenumberAt(frequency);
  const scales = (factor: number): Float64Array => weights.map((weight) => (weight * factor) / peak);
  const { matrix: innocent, kept } = pruned(
    assembleIn(space, model.innocent, wavenumber, probes, scales(looseness)),
    FAINTEST,
  );
  const holes = pruned(assembleIn(space, model.holeBasis, wavenumber, probes, scales(1)), 0).matrix;
  const posterior = gram(innocent, "columns");
  for (let i = 0; i < kept.length; i++) posterior.values[i * (kept.length + 1)] += 1;
  const factor = cholesky(posterior);
  const coupling = solveTriangular(factor, multiply(innocent, holes, { adjointA: true }));
  const single = (matrix: RealMatrix): Float32Array =>
    firstRows(matrix, weights.length, new Float32Array(weights.length * matrix.columns));
  const explained = gram(coupling, "columns").values;
  return {
    kept,
    innocent: single(innocent),
    holes: single(holes),
    factor: factor.values,
    coupling: new Float32Array(coupling.values),
    normal: gram(holes, "columns").values.map((value, i) => value - explained[i]),
  };
}

function subtract(from: Float64Array, amount: Float64Array): Float64Array {
  const result = new Float64Array(from.length);
  for (let i = 0; i < from.length; i++) result[i] = from[i] - amount[i];
  return result;
}

/**
 * The weighted problem data = N·amplitudes + D·moments + noise at one frequency, with the innocent amplitudes
 * marginalised out through L·Lᵀ = NᵀN + I. No scan enters it, so every board of a design shares it.
 */
export class ApertureSystem {
  readonly layout: Layout;
  readonly frequency: number;
  readonly weights: Float64Array;
  /** The matrix of the holes' normal equations: DᵀD less what the innocent sources could explain. */
  readonly normal: RealMatrix;
  private readonly looseness: number;
  private readonly kept: Int32Array;
  /** Holds the factor where the kernels read it. */
  private readonly lease = new Lease();
  private readonly factor: Block;
  private readonly innocent: ResidentMatrix;
  private readonly holes: ResidentMatrix;
  /** L⁻¹·NᵀD */
  private readonly coupling: ResidentMatrix;

  constructor(
    layout: Layout,
    frequency: number,
    weights: Float64Array,
    { looseness = 1, cache = true }: SystemOptions = {},
  ) {
    const { model, probes, peak } = layout;
    const rows = weights.length;
    if (rows * (model.innocent.columns + model.holeBasis.columns) > LIMITS.apertureEntries) {
      const problem = `${rows} readings of ${model.innocent.columns} sources are more than the copper-aware method takes`;
      throw new InputError(problem, "Use a step of half the scan height, or scan the board in parts.");
    }
    const build = (): Factors => withWorkspace((space) => factorise(space, layout, frequency, weights, looseness));
    const sources = (): string[] =>
      [model.innocent, model.holeBasis].map(({ sites, terms }) => JSON.stringify([sites, terms]));
    const factors = cache
      ? cached(["aperture", sources(), probes, peak, frequency, weights, looseness, FAINTEST], build)
      : build();
    const [size, unknowns] = [factors.kept.length, model.holeBasis.columns];
    this.layout = layout;
    this.frequency = frequency;
    this.weights = weights;
    this.looseness = looseness;
    // Copies, so that the rest of a cache entry can be freed.
    this.kept = factors.kept.slice();
    this.normal = { rows: unknowns, columns: unknowns, values: factors.normal.slice() };
    this.factor = packedBlock(this.lease.open().copy(factors.factor), size, size, 1);
    this.innocent = residentMatrix({ rows, columns: size, values: factors.innocent });
    this.holes = residentMatrix({ rows, columns: unknowns, values: factors.holes });
    this.coupling = residentMatrix({ rows: size, columns: unknowns, values: factors.coupling });
  }

  /** log det(NᵀN + I): the price, in marginal likelihood, of the innocent sources' freedom. */
  get logDeterminant(): number {
    return this.kept.reduce((sum, _, i) => sum + 2 * Math.log(this.factor.array[i * (this.kept.length + 1)]), 0);
  }

  /** `values` are the readings of a scan with a peak near 1. */
  project(values: ComplexVector): Projection {
    const data = new Float64Array(values.length);
    for (let i = 0; i < data.length; i++) data[i] = values[i] * this.weights[i >> 1];
    const innocent = solveComplex(this.factor, this.innocent.applyTransposed(data), false);
    return {
      data,
      innocent,
      holes: subtract(this.holes.applyTransposed(data), this.coupling.applyTransposed(innocent)),
    };
  }

  /** The likeliest innocent sources, given the holes' moments. */
  solve({ data, innocent }: Projection, moments: ComplexVector): Solution {
    const fitted = solveComplex(this.factor, subtract(innocent, this.coupling.apply(moments)), true);
    const amplitudes = new Float64Array(2 * this.layout.model.innocent.columns);
    for (let i = 0; i < fitted.length; i++) amplitudes[2 * this.kept[i >> 1] + (i & 1)] = this.looseness * fitted[i];
    return {
      amplitudes,
      moments,
      residual: subtract(subtract(data, this.holes.apply(moments)), this.innocent.apply(fitted)),
    };
  }

  /** Frees its memory at once. It cannot be used afterwards. */
  release(): void {
    for (const matrix of [this.innocent, this.holes, this.coupling, this.lease]) matrix.release();
  }
}
