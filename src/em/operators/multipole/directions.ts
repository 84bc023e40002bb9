import type { Workspace } from "../../../numerics/kernels/arena.js";
import type { AngleGrid } from "../../../scan/coordinates.js";

/** An even number of θ and of φ, which integrate spherical harmonics up to degree 2·order + 1 exactly. */
export interface Quadrature extends AngleGrid {
  /** The solid angle of a direction in each row. */
  readonly weights: Float64Array;
}

/** A row of a sparse matrix. */
type Taps = [index: number, weight: number][];

/** Samples on each side that a local interpolation reads. */
const HALF_WIDTH = 7;
/** Patterns fill a little over half of their grid's band, and the window's spectrum takes up the rest. */
const WINDOW_SHAPE = 0.46 * Math.PI * HALF_WIDTH;

/** Pₙ(cos θ) and its derivative by θ. */
function legendre(n: number, theta: number): [value: number, slope: number] {
  const x = Math.cos(theta);
  let [older, value] = [1, x];
  for (let l = 1; l < n; l++) [older, value] = [value, ((2 * l + 1) * x * value - l * older) / (l + 1)];
  return [value, (n * (x * value - older)) / Math.sin(theta)];
}

/** Gauss's nodes in θ, and even steps in φ that are symmetric about both the x and the y axis. */
export function quadratureOf(order: number): Quadrature {
  const n = order + 1;
  const thetas = Float64Array.from({ length: n }, (_, i) => {
    let theta = (Math.PI * (i + 0.75)) / (n + 0.5);
    for (let step = 0; step < 5; step++) {
      const [value, slope] = legendre(n, theta);
      theta -= value / slope;
    }
    return theta;
  });
  return {
    thetas,
    phis: Float64Array.from({ length: 2 * n }, (_, j) => (Math.PI * (j + 0.5)) / n),
    weights: thetas.map((theta) => (2 * Math.PI) / n / legendre(n, theta)[1] ** 2),
  };
}

/**
 * Trigonometric interpolation from an even number of nodes round a circle, in barycentric form. With `local` the
 * weights are tapered to the nearest nodes, which an oversampled function allows.
 */
function circleTaps(nodes: readonly number[], targets: Float64Array, local: boolean): Taps[] {
  const scales = nodes.map((x, i) =>
    nodes.reduce((all, y, j) => (i === j ? all : all / (2 * Math.sin((x - y) / 2))), 1),
  );
  const halfWidth = (2 * Math.PI * HALF_WIDTH) / nodes.length;
  return Array.from(targets, (target): Taps => {
    const gaps = nodes.map((node) => target - node - 2 * Math.PI * Math.round((target - node) / (2 * Math.PI)));
    const hit = gaps.findIndex((gap) => Math.abs(gap) < 1e-15);
    if (hit >= 0) return [[hit, 1]];
    const terms = gaps.map((gap, i) => scales[i] / Math.tan(gap / 2));
    const total = terms.reduce((sum, term) => sum + term);
    const taps: Taps = [];
    for (const [i, gap] of gaps.entries()) {
      if (!local) taps.push([i, terms[i] / total]);
      else if (Math.abs(gap) < halfWidth) {
        taps.push([i, (terms[i] / total) * Math.exp(WINDOW_SHAPE * (Math.sqrt(1 - (gap / halfWidth) ** 2) - 1))]);
      }
    }
    return taps;
  });
}

/** Past a pole a great circle runs up the opposite meridian, where θ̂ and φ̂ are reversed. Indices count half rows. */
function thetaTaps({ thetas }: AngleGrid, targets: Float64Array, local: boolean): Taps[] {
  const n = thetas.length;
  return circleTaps([...thetas, ...thetas.map((theta) => -theta)], targets, local).map((taps) =>
    taps.map(([i, weight]) => (i < n ? [2 * i, weight] : [2 * (i - n) + 1, -weight])),
  );
}

function transposed(rows: readonly Taps[], columns: number): Taps[] {
  const result = Array.from({ length: columns }, (): Taps => []);
  for (const [i, taps] of rows.entries()) for (const [j, weight] of taps) result[j].push([i, weight]);
  return result;
}

/** The kernels' `Sparse`. */
function storeSparse(space: Workspace, rows: readonly Taps[]): number {
  const starts = [0];
  for (const taps of rows) starts.push(starts[starts.length - 1] + taps.length);
  const taps = rows.flat();
  const arrays = [space.integers(starts), space.integers(taps.map(([i]) => i)), space.copy(taps.map(([, w]) => w))];
  return space.integers(arrays.map(({ byteOffset }) => byteOffset)).byteOffset;
}

/** The kernels' `Grid`. */
export function storeGrid(space: Workspace, { thetas, phis }: AngleGrid): number {
  const tables = [thetas, phis].flatMap((angles) => [angles.map(Math.cos), angles.map(Math.sin)]);
  return space.integers([thetas.length, phis.length, ...tables.map((table) => space.copy(table).byteOffset)])
    .byteOffset;
}

/** The kernels' `Resampling` to the directions `to`, from those of the level below if there is one. */
export function storeResampling(space: Workspace, to: AngleGrid, from: AngleGrid | undefined, local: boolean): number {
  if (!from) return space.integers([storeGrid(space, to)]).byteOffset;
  const alongPhi = circleTaps([...from.phis], to.phis, local);
  const matrices = [thetaTaps(from, to.thetas, local), alongPhi, transposed(alongPhi, from.phis.length)];
  const grids = [storeGrid(space, to), storeGrid(space, from)];
  return space.integers([...grids, ...matrices.map((matrix) => storeSparse(space, matrix))]).byteOffset;
}

/** The samples that interpolation reads along one angle, from a pattern of this order. */
export function tapCount(order: number, local: boolean): number {
  return local ? 2 * HALF_WIDTH : 2 * (order + 1);
}
