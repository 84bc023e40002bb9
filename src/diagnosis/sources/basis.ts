import { STRIP } from "../../em/operators/dipole-matrix.js";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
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

/** The listed patterns alone, in that order. */
export function patternsOf({ sites, terms, columns }: Basis, kept: ArrayLike<number>): Basis {
  const places = new Int32Array(columns).fill(-1);
  for (let i = 0; i < kept.length; i++) places[kept[i]] = i;
  const left = terms.map((ofSite) =>
    ofSite.filter(({ column }) => places[column] >= 0).map((term) => ({ ...term, column: places[term.column] })),
  );
  return {
    sites: sites.filter((_, site) => left[site].length > 0),
    terms: left.filter(({ length }) => length > 0),
    columns: kept.length,
  };
}

/** What each probe reads of each pattern, with row i scaled by `rowScales[i]`. */
export function assemble(basis: Basis, wavenumber: number, probes: FaceProbes, rowScales: Float64Array): RealMatrix {
  const [rows, columns] = [rowScales.length, basis.columns];
  return withWorkspace((space) => {
    const values = space.zeros(rows * columns);
    assembleInto(values, basis, wavenumber, probes, rowScales);
    return { rows, columns, values: values.slice() };
  });
}

/** The same, added to the first columns of a matrix in the arena, and with column j scaled by `columnScales[j]`. */
export function assembleInto(
  matrix: Float64Array,
  basis: Basis,
  wavenumber: number,
  probes: FaceProbes,
  rowScales: Float64Array,
  columnScales?: readonly number[],
): void {
  const { points, pointOf, directions } = probes;
  const rows = pointOf.length;
  const cut = cutterFor(points);
  const [sources, terms]: number[][] = [[], []];
  for (const [index, site] of basis.sites.entries()) {
    const pieces = cut(site);
    for (const position of pieces) {
      sources.push(...position, basis.terms[index].length);
      for (const { column, part, weight } of basis.terms[index]) {
        const scale = (4 * Math.PI * wavenumber * weight * (columnScales?.[column] ?? 1)) / pieces.length;
        terms.push(column, scale * (part === ALONG ? site.tx : -site.ty), scale * (part === ALONG ? site.ty : site.tx));
      }
    }
  }
  const records = new Float64Array(6 * rows);
  for (let i = 0; i < 3 * rows; i++) {
    const row = Math.floor(i / 3);
    records[i + 3 * row] = points[3 * pointOf[row] + (i % 3)];
    records[i + 3 * row + 3] = directions[i] * rowScales[row];
  }
  withWorkspace((space) => {
    const [readers, from, weights] = [records, sources, terms].map((list) => space.copy(list).byteOffset);
    const count = sources.length / 4;
    const values = [matrix.byteOffset, readers, rows, from, count, weights, wavenumber];
    runKernel("standingRows", Math.ceil(rows / STRIP), COUPLING_COST * rows * count, values);
  });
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
