import type { Bounds } from "../../board/polygon.js";
import { blockOf } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import type { RealMatrix } from "../../numerics/linalg/matrix.js";
import { gram } from "../../numerics/linalg/product.js";
import { type AnyRealMatrix, ResidentMatrix } from "../../numerics/linalg/resident.js";
import { factorComplement, solveFactored } from "../../numerics/linear-model.js";
import { cached } from "../../runtime/cache.js";
import { PATTERNS } from "../sources/hole-sources.js";
import { columnOf, type Fields, someRows } from "./fields.js";
import { amplitudeGains } from "./marginalise.js";
import type { TileFactors } from "./tile-factors.js";

/** Keeps the equations of a cluster of gaps solvable when the nuisance sources alone could explain it. */
const GAP_RIDGE = 1e-5;

/** C −= op(A)·B, in place. */
function subtractProduct(c: RealMatrix, a: RealMatrix, b: RealMatrix, adjointA = false): RealMatrix {
  addProduct(blockOf(c), -1, blockOf(a), blockOf(b), { adjointA });
  return c;
}

/** The Cholesky factor of C⁻¹ among some readings, given their rows of U. */
function factorAmong(modes: RealMatrix): RealMatrix {
  return factorComplement(gram(modes, "rows"), GAP_RIDGE);
}

/** One tile's factors, where the kernels can read them. All fields are weighted, and have the tile's rows. */
export class Tile {
  readonly core: Bounds;
  readonly factors: Omit<TileFactors, "modes" | "leakModes" | "filters">;
  /** U. Its first `rank` columns are those of the nuisance sources, and the others let every via leak. */
  readonly modes: ResidentMatrix;
  readonly rank: number;
  private readonly filters: ResidentMatrix;
  private products?: RealMatrix;
  private gains?: ResidentMatrix;
  private readonly key: unknown;

  /** The factors are built only if the cache has none for `key`. */
  constructor(core: Bounds, key: unknown, build: () => TileFactors) {
    const { modes, leakModes, filters, ...factors } = cached(["tile", key], build);
    const rows = factors.rows.length;
    const resident = (...parts: Float32Array[]): ResidentMatrix =>
      new ResidentMatrix(...parts.map((values) => ({ rows, columns: values.length / rows, values })));
    this.key = key;
    this.core = core;
    // What comes from the disk are views of one buffer, which would keep the modes and the filters in memory a second time.
    const copies = Object.entries(factors).map(([name, value]) => [
      name,
      typeof value === "number" ? value : value.slice(),
    ]);
    this.factors = Object.fromEntries(copies);
    this.modes = resident(modes, leakModes);
    this.rank = modes.length / rows;
    this.filters = resident(filters);
  }

  /** UᵀU, for the nuisance sources' columns. */
  get gram(): RealMatrix {
    this.products ??= this.modes.weightedGram(new Float64Array(this.modes.rows).fill(1), this.rank);
    return this.products;
  }

  /** R, as in `TileFactors`. */
  get reduced(): RealMatrix {
    const { reduced } = this.factors;
    return { rows: reduced.length / this.rank, columns: this.rank, values: new Float64Array(reduced) };
  }

  /** The likeliest amplitudes of the nuisance sources, in standard deviations, without the readings at `gaps`. */
  amplitudesOf(fields: Fields, gaps: readonly number[]): RealMatrix {
    this.gains ??= new ResidentMatrix(
      cached(["gains", this.key], () => {
        const gains = amplitudeGains(this.reduced);
        return { ...gains, values: new Float32Array(gains.values) };
      }),
    );
    return this.gains.product(this.project(fields, gaps, this.rank));
  }

  /** The places, among its rows, of the scan's readings that are marked. */
  gapsAmong(marks: Uint8Array): number[] {
    const { rows } = this.factors;
    const gaps: number[] = [];
    for (let i = 0; i < rows.length; i++) if (marks[rows[i]]) gaps.push(i);
    return gaps;
  }

  /**
   * Uᵀ·y, once the readings at `gaps` are replaced, in `fields` itself, by what the others predict. That is the same as
   * leaving them out.
   */
  project(fields: Fields, gaps: readonly number[], columns = this.modes.columns): RealMatrix {
    const projection = this.modes.transposedProduct(fields, columns);
    if (gaps.length === 0) return projection;
    const atGaps = this.modes.someRows(gaps, columns);
    const excess = solveFactored(factorAmong(atGaps), subtractProduct(someRows(fields, gaps), atGaps, projection));
    for (let j = 0; j < fields.columns; j++) {
      const [column, less] = [columnOf(fields, j), columnOf(excess, j)];
      for (const [i, row] of gaps.entries()) column[row] -= less[i];
    }
    return subtractProduct(projection, atGaps, excess, true);
  }

  /**
   * The normal equations of the vias' moments without the readings at `gaps`: Dᵀ·C⁻¹·D, and Dᵀ·C⁻¹·y for each field. `places` gives
   * the row of each pattern of each via, or −1.
   */
  leakEquations(fields: Fields, gaps: readonly number[]): { normal: AnyRealMatrix; places: Int32Array; sides: Fields } {
    const { patterns, vias, normal: values } = this.factors;
    const places = new Int32Array(PATTERNS * vias.length).fill(-1);
    for (const [row, pattern] of patterns.entries()) places[pattern] = row;
    let normal: AnyRealMatrix = { rows: patterns.length, columns: patterns.length, values };
    if (gaps.length > 0) {
      this.project(fields, gaps, this.rank);
      const lost = solveTriangular(factorAmong(this.modes.someRows(gaps, this.rank)), this.filters.someRows(gaps));
      normal = subtractProduct({ ...normal, values: new Float64Array(values) }, lost, lost, true);
    }
    return { normal, places, sides: this.filters.transposedProduct(fields) };
  }

  /** The matched filter of a pattern in a via's hole, by its column of D. */
  filterOf(pattern: number): Float32Array {
    return this.filters.column(this.factors.patterns.indexOf(pattern));
  }

  /** Frees its memory at once. It cannot be used afterwards. */
  release(): void {
    this.modes.release();
    this.filters.release();
    this.gains?.release();
  }
}
