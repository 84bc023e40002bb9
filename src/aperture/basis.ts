import { type ComplexVector, type RealMatrix, realMatrix } from "../linalg/matrix.js";
import type { FaceProbes } from "./frame.js";
import { type Site, siteField } from "./kernel.js";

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

/** What each probe reads of each pattern, with row i scaled by `rowScales[i]`. */
export function assemble(basis: Basis, wavenumber: number, probes: FaceProbes, rowScales: Float64Array): RealMatrix {
  const { points, pointOf } = probes;
  const rows = pointOf.length;
  const directions = probes.directions.map((value, i) => value * rowScales[Math.floor(i / 3)]);
  const matrix = realMatrix(rows, basis.columns);
  const { values } = matrix;
  const field = new Float64Array(2 * points.length);
  const readings = [new Float64Array(rows), new Float64Array(rows)];
  for (const [index, site] of basis.sites.entries()) {
    siteField(site, wavenumber, points, field);
    const [along, across] = readings;
    for (let row = 0; row < rows; row++) {
      const at = 6 * pointOf[row];
      const x = directions[3 * row];
      const y = directions[3 * row + 1];
      const z = directions[3 * row + 2];
      along[row] = x * field[at] + y * field[at + 1] + z * field[at + 2];
      across[row] = x * field[at + 3] + y * field[at + 4] + z * field[at + 5];
    }
    for (const { column, part, weight } of basis.terms[index]) {
      const from = readings[part];
      const to = values.subarray(column * rows, (column + 1) * rows);
      for (let row = 0; row < rows; row++) to[row] += weight * from[row];
    }
  }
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
