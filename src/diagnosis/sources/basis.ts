import { STRIP } from "../../em/operators/dipole-matrix.js";
import { type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import type { ComplexVector, RealMatrix } from "../../numerics/linalg/matrix.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import type { FaceProbes } from "./frame.js";
import { COUPLING_COST, piecesOf, type Site } from "./kernel.js";

export const ALONG = 0;
export const ACROSS = 1;
export type MomentPart = typeof ALONG | typeof ACROSS;

/** Patterns of magnetic current, each spread over a few sites: a sparse matrix with a row for each site. */
export interface Basis {
  readonly sites: readonly Site[];
  /** The terms of site s are those from `starts[s]` to before `starts[s + 1]`. */
  readonly starts: Int32Array;
  /** For each term: its pattern, its `MomentPart` of the site's moment, and what a unit amplitude adds to that, in V·m. */
  readonly patterns: Int32Array;
  readonly parts: Uint8Array;
  readonly weights: Float64Array;
  readonly columns: number;
}

/** `terms` holds, for each site, the pattern, the part and the weight of one term after another. */
function packed(terms: ReadonlyMap<Site, readonly number[]>, columns: number): Basis {
  const starts = new Int32Array(terms.size + 1);
  for (const [site, own] of [...terms.values()].entries()) starts[site + 1] = starts[site] + own.length / 3;
  const count = starts[terms.size];
  const [patterns, parts, weights] = [new Int32Array(count), new Uint8Array(count), new Float64Array(count)];
  let term = 0;
  for (const own of terms.values()) {
    for (let i = 0; i < own.length; i += 3, term++) {
      patterns[term] = own[i];
      parts[term] = own[i + 1];
      weights[term] = own[i + 2];
    }
  }
  return { sites: [...terms.keys()], starts, patterns, parts, weights, columns };
}

/** Gathers a basis one pattern at a time. */
export class BasisBuilder {
  private readonly terms = new Map<Site, number[]>();
  private columns = 0;

  add(part: MomentPart, weights: Iterable<readonly [Site, number]>): void {
    for (const [site, weight] of weights) {
      const own = this.terms.get(site);
      if (own) own.push(this.columns, part, weight);
      else this.terms.set(site, [this.columns, part, weight]);
    }
    this.columns++;
  }

  build(): Basis {
    return packed(this.terms, this.columns);
  }
}

/** The listed patterns alone, which ascend. */
export function patternsOf(basis: Basis, kept: ArrayLike<number>): Basis {
  if (kept.length === basis.columns) return basis;
  const { sites, starts, patterns, parts, weights } = basis;
  const places = new Int32Array(basis.columns).fill(-1);
  for (let i = 0; i < kept.length; i++) places[kept[i]] = i;
  const terms = new Map<Site, number[]>();
  for (const [s, site] of sites.entries()) {
    const own: number[] = [];
    for (let t = starts[s]; t < starts[s + 1]; t++)
      if (places[patterns[t]] >= 0) own.push(places[patterns[t]], parts[t], weights[t]);
    if (own.length > 0) terms.set(site, own);
  }
  return packed(terms, kept.length);
}

/**
 * What each probe reads of each pattern, in the workspace, with row i scaled by `rowScales[i]` and column j by `columnScales[j]`.
 * Scales past the patterns' get columns of zeros.
 */
export function assemble(
  space: Workspace,
  { sites, starts, patterns, parts, weights, columns: count }: Basis,
  wavenumber: number,
  { points, pointOf, directions }: FaceProbes,
  rowScales: Float64Array,
  columnScales?: ArrayLike<number>,
): RealMatrix {
  const [rows, columns] = [pointOf.length, columnScales?.length ?? count];
  const { positions, siteOf, counts } = piecesOf(sites, points);
  const [sources, terms]: number[][] = [[], []];
  for (const [piece, s] of siteOf.entries()) {
    const { tx, ty } = sites[s];
    sources.push(positions[3 * piece], positions[3 * piece + 1], positions[3 * piece + 2], starts[s + 1] - starts[s]);
    for (let t = starts[s]; t < starts[s + 1]; t++) {
      const scale = (4 * Math.PI * wavenumber * weights[t] * (columnScales?.[patterns[t]] ?? 1)) / counts[s];
      terms.push(patterns[t], scale * (parts[t] === ALONG ? tx : -ty), scale * (parts[t] === ALONG ? ty : tx));
    }
  }
  // Mostly each component is read at every point, and they can then share the geometry.
  const distinct = points.length / 3;
  const isRepeated =
    rows % distinct === 0 && rows <= 3 * distinct && pointOf.every((point, row) => point === row % distinct);
  const [places, passes] = isRepeated ? [points, rows / distinct] : [gatherRows(points, 3, pointOf), 1];
  const scaled = directions.map((value, i) => value * rowScales[Math.floor(i / 3)]);
  const values = space.reserve(rows * columns);
  withWorkspace((inner) => {
    const [at, along, from, factors] = [places, scaled, sources, terms].map((list) => inner.copy(list).byteOffset);
    const given = [
      values.byteOffset,
      columns,
      at,
      rows / passes,
      along,
      passes,
      from,
      siteOf.length,
      factors,
      wavenumber,
    ];
    runKernel("standingRows", Math.ceil(rows / passes / STRIP), COUPLING_COST * rows * siteOf.length, given);
  });
  return { rows, columns, values };
}

/** The moments of the sites, as `fieldsOfSites` takes them, for an amplitude of each pattern. */
export function momentsOf(
  { sites, starts, patterns, parts, weights }: Basis,
  amplitudes: ComplexVector,
): ComplexVector {
  const moments = new Float64Array(4 * sites.length);
  for (let s = 0; s < sites.length; s++) {
    for (let t = starts[s]; t < starts[s + 1]; t++) {
      moments[4 * s + 2 * parts[t]] += weights[t] * amplitudes[2 * patterns[t]];
      moments[4 * s + 2 * parts[t] + 1] += weights[t] * amplitudes[2 * patterns[t] + 1];
    }
  }
  return moments;
}
