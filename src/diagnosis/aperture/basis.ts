import { STRIP } from "../../em/operators/dipole-matrix.js";
import { type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import { type ComplexVector, type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import type { FaceProbes } from "./frame.js";
import { COUPLING_COST, cutterFor, type Site } from "./kernel.js";

export const ALONG = 0;
export const ACROSS = 1;

/** What one unknown adds to the moment of a site, in V·m. */
export interface Term {
  readonly column: number;
  readonly part: typeof ALONG | typeof ACROSS;
  readonly weight: number;
}

/** Patterns of magnetic current, each spread over a few sites. */
export interface Basis {
  readonly sites: readonly Site[];
  /** For each site. */
  readonly terms: readonly (readonly Term[])[];
  readonly columns: number;
}

/** Gathers a basis one pattern at a time. */
export class BasisBuilder implements Basis {
  readonly sites: Site[] = [];
  readonly terms: Term[][] = [];
  columns = 0;
  private readonly indices = new Map<Site, number>();

  add(part: Term["part"], weights: Iterable<readonly [Site, number]>): void {
    for (const [site, weight] of weights) {
      const index = this.indices.get(site) ?? this.sites.push(site) - 1;
      this.indices.set(site, index);
      this.terms[index] ??= [];
      this.terms[index].push({ column: this.columns, part, weight });
    }
    this.columns++;
  }
}

/** As `assemble`, but in the kernels' memory, and with a last row of zeros where that makes the count even. */
export function assembleIn(
  space: Workspace,
  basis: Basis,
  wavenumber: number,
  probes: FaceProbes,
  rowScales: Float64Array,
): RealMatrix {
  const { points, pointOf, directions } = probes;
  const rows = pointOf.length;
  const cut = cutterFor(points);
  const [sources, terms]: number[][] = [[], []];
  for (const [index, site] of basis.sites.entries()) {
    const pieces = cut(site);
    for (const position of pieces) {
      sources.push(...position, basis.terms[index].length);
      for (const { column, part, weight } of basis.terms[index]) {
        const scale = (4 * Math.PI * wavenumber * weight) / pieces.length;
        terms.push(column, scale * (part === ALONG ? site.tx : -site.ty), scale * (part === ALONG ? site.ty : site.tx));
      }
    }
  }
  const records = space.reserve(6 * rows);
  for (let i = 0; i < 3 * rows; i++) {
    const row = Math.floor(i / 3);
    records[i + 3 * row] = points[3 * pointOf[row] + (i % 3)];
    records[i + 3 * row + 3] = directions[i] * rowScales[row];
  }
  const height = rows + (rows % 2);
  const padded = space.zeros(height * basis.columns);
  const [from, count, weights] = [space.copy(sources).byteOffset, sources.length / 4, space.copy(terms).byteOffset];
  const values = [padded.byteOffset, height, records.byteOffset, rows, from, count, weights, wavenumber];
  runKernel("standingRows", Math.ceil(rows / STRIP), COUPLING_COST * rows * count, values);
  if (height > rows) for (let j = 1; j <= basis.columns; j++) padded[j * height - 1] = 0;
  return { rows: height, columns: basis.columns, values: padded };
}

/** Copies the first `rows` rows of a matrix into `target`. */
export function firstRows<T extends Float32Array | Float64Array>(matrix: RealMatrix, rows: number, target: T): T {
  for (let j = 0; j < matrix.columns; j++)
    target.set(matrix.values.subarray(j * matrix.rows, j * matrix.rows + rows), j * rows);
  return target;
}

/** What each probe reads of each pattern, with row i scaled by `rowScales[i]`. */
export function assemble(basis: Basis, wavenumber: number, probes: FaceProbes, rowScales: Float64Array): RealMatrix {
  const matrix = realMatrix(rowScales.length, basis.columns);
  withWorkspace((space) =>
    firstRows(assembleIn(space, basis, wavenumber, probes, rowScales), matrix.rows, matrix.values),
  );
  return matrix;
}

/** The moments of the sites, as `fieldOfSites` takes them, for an amplitude of each pattern. */
export function momentsOf({ terms }: Basis, amplitudes: ComplexVector): ComplexVector {
  const moments = new Float64Array(4 * terms.length);
  for (const [site, ofSite] of terms.entries()) {
    for (const { column, part, weight } of ofSite) {
      moments[4 * site + 2 * part] += weight * amplitudes[2 * column];
      moments[4 * site + 2 * part + 1] += weight * amplitudes[2 * column + 1];
    }
  }
  return moments;
}
