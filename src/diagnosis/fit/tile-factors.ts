import { group, range, sort, sum } from "d3-array";
import { type Bounds, bounds } from "../../board/polygon.js";
import type { Workspace } from "../../numerics/kernels/arena.js";
import { adjointOf, blockOf, copyAdjoint, matrixOf, zeroBlock } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { identity, type RealMatrix } from "../../numerics/linalg/matrix.js";
import { multiply } from "../../numerics/linalg/product.js";
import { gatherRows, norm } from "../../numerics/linalg/vector.js";
import { factorWithNoise } from "../../numerics/linear-model.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { assemble, type Basis, patternsOf } from "../sources/basis.js";
import type { FaceModel } from "../sources/face-model.js";
import { type FaceProbes, someProbes } from "../sources/frame.js";
import { leaksOf, PATTERNS } from "../sources/hole-sources.js";
import { type Drivers, deviationOf, type Priors } from "../sources/priors.js";
import { type SmoothField, smoothColumns, smoothField } from "../sources/smooth-field.js";
import { columnOf } from "./fields.js";
import { logDeterminantOf, marginalised } from "./marginalise.js";
import { OVERLAP, placeOf, within } from "./tiling.js";

/** The part of the scan and of the sources that one tile takes in. */
export interface TileSources {
  /** Its m readings and its vias, as indices into the whole scan's and the board's. */
  readonly rows: Int32Array;
  readonly vias: Int32Array;
  readonly probes: FaceProbes;
  /** Its n nuisance sources are these patterns, and then these waves. */
  readonly patterns: Basis;
  readonly smooth: SmoothField;
  readonly drivers: readonly Drivers[];
  /** n: the standard deviations of their priors. */
  readonly deviations: Float64Array;
}

/**
 * The weighted problem y = N·a + D·m + noise of one tile, where a are the nuisance amplitudes and m those of the vias' leaks.
 * With a marginalised, y has the covariance C = I + N·Nᵀ. No scan enters it, so every board of a design shares it.
 */
export interface TileFactors {
  readonly rows: Int32Array;
  readonly vias: Int32Array;
  /** U, m×r, with C⁻¹ = I − U·Uᵀ. */
  readonly modes: Float32Array;
  /** Further columns of U, with which every via may leak a little, so that no leak pulls on the fit of the bench. */
  readonly leakModes: Float32Array;
  /** The columns of D that are not zero. A via far from every edge has two that are. */
  readonly patterns: Int32Array;
  /** C⁻¹·D, the matched filter of each of those. */
  readonly filters: Float32Array;
  /** Dᵀ·C⁻¹·D among them, no more precise than the filters. */
  readonly normal: Float32Array;
  /** v: of the variance of each via's filters, the share that the nuisance sources make and not the noise. */
  readonly clutter: Float64Array;
  /** R, n×r, from which the nuisance sources' amplitudes follow. */
  readonly reduced: Float32Array;
  /** log det C, with the further columns. */
  readonly logDeterminant: number;
}

/** In scan heights past a tile's probes: the nuisance sources and the vias that it takes in. */
const REACH = { nuisance: 3, vias: 2 };
/** In units of one reading's noise power. A weaker leak cannot pull on the fit of the bench. */
const FAINTEST_LEAK = 0.6;

export function tileSources(
  model: FaceModel,
  all: FaceProbes,
  core: Bounds,
  priors: Priors,
  reach = REACH,
): TileSources {
  const rows = range(all.pointOf.length).filter((row) => within(core, placeOf(all, row), OVERLAP * model.height));
  return sourcesNear(model, all, Int32Array.from(rows), priors, reach);
}

export function sourcesNear(
  model: FaceModel,
  all: FaceProbes,
  rows: Int32Array,
  priors: Priors,
  reach: typeof REACH,
): TileSources {
  const { nuisance, frame, height, wavenumber } = model;
  const probes = someProbes(all, rows);
  const extent = bounds(Array.from(rows, (row) => placeOf(all, row)));
  const columns = range(nuisance.columns).filter((j) => within(extent, nuisance.places[j], reach.nuisance * height));
  const smooth = smoothField(extent, probes, height, wavenumber);
  const drivers = [...columns.map((j) => nuisance.drivers[j]), ...smooth.waves.map((wave) => wave.drivers)];
  const { vias } = frame.board;
  return {
    rows,
    vias: Int32Array.from(
      range(vias.length).filter((v) => within(extent, [vias[v].x, vias[v].y], reach.vias * height)),
    ),
    probes,
    patterns: patternsOf(nuisance, columns),
    smooth,
    drivers,
    deviations: new Float64Array(drivers.map((own) => deviationOf(own, priors))),
  };
}

function scaleColumns(matrix: RealMatrix, scaleOf: (column: number) => number): RealMatrix {
  for (let j = 0; j < matrix.columns; j++) {
    const [column, scale] = [columnOf(matrix, j), scaleOf(j)];
    for (let i = 0; i < column.length; i++) column[i] *= scale;
  }
  return matrix;
}

function someColumns({ rows, values }: RealMatrix, columns: ArrayLike<number>): RealMatrix {
  return { rows, columns: columns.length, values: gatherRows(values, rows, columns) };
}

/** The weighted fields N, in the workspace, for sources whose fields are divided by `level`. */
export function nuisanceMatrix(
  space: Workspace,
  model: FaceModel,
  sources: TileSources,
  weights: Float64Array,
  level: number,
): RealMatrix {
  const { rows, vias, probes, patterns, smooth, drivers, deviations } = sources;
  if (rows.length * (drivers.length + PATTERNS * vias.length) > LIMITS.tileEntries) {
    throw new InputError(
      `the scan has ${rows.length} readings within a few probe heights of one place, which is more than the fit takes`,
      "Leave out points until the step is about half the probe's height. A finer one adds little.",
    );
  }
  const scales = weights.map((weight) => weight / level);
  const nuisance = assemble(space, patterns, model.wavenumber, probes, scales, deviations);
  smoothColumns(
    nuisance.values.subarray(rows.length * patterns.columns),
    smooth,
    probes,
    scales,
    deviations.slice(patterns.columns),
  );
  return nuisance;
}

/** The weighted fields D of some leaks, in the workspace. */
function leakMatrix(
  space: Workspace,
  model: FaceModel,
  leaks: Basis,
  probes: FaceProbes,
  weights: Float64Array,
  level: number,
): RealMatrix {
  const scales = weights.map((weight) => weight / level);
  return assemble(space, leaks, model.wavenumber, probes, scales);
}

/** N and D. */
export function sourceMatrices(
  space: Workspace,
  model: FaceModel,
  sources: TileSources,
  weights: Float64Array,
  level: number,
): [RealMatrix, RealMatrix] {
  return [
    nuisanceMatrix(space, model, sources, weights, level),
    leakMatrix(space, model, leaksOf(model.leaks, sources.vias), sources.probes, weights, level),
  ];
}

/** `deviations` holds, for each pattern of each via, how much it may leak. */
export function factorise(
  deviations: Float64Array,
  space: Workspace,
  model: FaceModel,
  sources: TileSources,
  weights: Float64Array,
  level: number,
): TileFactors {
  const { rows, vias, probes } = sources;
  const basis = leaksOf(model.leaks, vias);
  const patterns = sort(new Set(basis.patterns));
  const tolerated = gatherRows(deviations, 1, patterns);
  const { modes, reduced, logDeterminant } = marginalised(nuisanceMatrix(space, model, sources, weights, level));
  // It holds D at first. Then D − U·UᵀD takes its place, once the normal matrix DᵀD − DᵀU·UᵀD is formed.
  const filters = leakMatrix(space, model, patternsOf(basis, patterns), probes, weights, level);
  const [leaks, mimicked] = [blockOf(filters), zeroBlock(modes.columns, patterns.length, 1, space)];
  const products = zeroBlock(patterns.length, patterns.length, 1, space);
  addProduct(mimicked, 1, blockOf(modes), leaks, { adjointA: true });
  addProduct(products, 1, leaks, leaks, { adjointA: true, lower: true });
  addProduct(products, -1, mimicked, mimicked, { adjointA: true, lower: true });
  copyAdjoint(products, products, true);
  addProduct(leaks, -1, blockOf(modes), mimicked);
  const normal = matrixOf<RealMatrix>(products);
  const seen = range(normal.columns).filter(
    (j) => tolerated[j] ** 2 * normal.values[j * (normal.columns + 1)] > FAINTEST_LEAK,
  );
  const among = (matrix: RealMatrix): RealMatrix => scaleColumns(someColumns(matrix, seen), (j) => tolerated[seen[j]]);
  const loose = factorWithNoise(among(adjointOf(among(normal))), 1);
  const ofVia = group(patterns.keys(), (j) => Math.floor(patterns[j] / PATTERNS));
  return {
    reduced,
    patterns: Int32Array.from(patterns),
    rows,
    vias,
    modes: new Float32Array(modes.values),
    leakModes: new Float32Array(
      multiply(among(filters), solveTriangular(loose, identity(seen.length)), { adjointB: true }).values,
    ),
    filters: new Float32Array(filters.values),
    normal: new Float32Array(normal.values),
    clutter: Float64Array.from(vias, (_, v) => {
      const total = (power: (j: number) => number): number =>
        sum(ofVia.get(v) ?? [], (j) => tolerated[j] ** 2 * power(j));
      return (
        1 - total((j) => norm(columnOf(filters, j)) ** 2) / total((j) => normal.values[j * (normal.columns + 1)]) || 0
      );
    }),
    logDeterminant: logDeterminant + logDeterminantOf(loose),
  };
}
