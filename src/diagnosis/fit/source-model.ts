import { range, sum } from "d3-array";
import { type Bounds, bounds } from "../../board/polygon.js";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import { addEntrywise, addScaled, dot } from "../../numerics/linalg/entrywise.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { gatherRows, joined } from "../../numerics/linalg/vector.js";
import { cached } from "../../runtime/cache.js";
import { typicalPowers } from "../sources/faults.js";
import type { Priors } from "../sources/priors.js";
import { columnOf, columnsOf, copyOf, type Fields } from "./fields.js";
import { commonLevel, weightsOf } from "./layout.js";
import { type Leverage, leverageOf } from "./leverage.js";
import type { Setup } from "./setup.js";
import { Tile } from "./tile.js";
import { factorise, type TileFactors, type TileSources, tileSources } from "./tile-factors.js";
import { coresOf, placeOf, within } from "./tiling.js";

/** What the sources leave of some fields, weighted. */
export interface Residual {
  /** C⁻¹·y, each reading from the tile whose core holds it. */
  readonly stitched: Fields;
  /** yᵀ·C⁻¹·y, summed over the fields. */
  readonly misfit: number;
  /** For each field, the part of that which is the squared amplitudes of the sources. It cannot be had from `stitched`. */
  readonly powers: Float64Array;
}

/** A real column over the readings that is never formed in double precision: the sum of scale·a·b, entry by entry. */
export type SumOfProducts = readonly (readonly [scale: number, a: Float64Array, b: Float64Array])[];

function addGathered(
  to: Float32Array,
  rows: Int32Array,
  weights: Float64Array,
  scale: number,
  a: Float64Array,
  b: Float64Array,
): void {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    to[i] += scale * weights[row] * a[row] * b[row];
  }
}

function gather(to: Float64Array, from: Float64Array, rows: Int32Array, weights: Float64Array): void {
  for (let i = 0; i < to.length; i++) to[i] = from[rows[i]] * weights[rows[i]];
}

function scatter(to: Float64Array, from: Float64Array, rows: Int32Array, owners: Int32Array, owner: number): void {
  for (let i = 0; i < from.length; i++) if (owners[rows[i]] === owner) to[rows[i]] = from[i];
}

/** The sources of a set-up, weighted for one noise floor and factorised tile by tile. Fields have a level of 1. */
export class SourceModel {
  readonly setup: Setup;
  readonly floor: number;
  readonly priors: Priors;
  /** m: one over each reading's likely error. */
  readonly weights: Float64Array;
  /** m: the likely errors themselves. */
  readonly errors: Float64Array;
  /** m: the share of a reading's own error that stays in the residual. */
  readonly freedom: Float64Array;
  /** How many patterns of the sources the scan resolves. */
  readonly resolved: number;
  readonly leverage: Leverage;
  /** m: the tile whose core holds each reading. */
  private readonly owners: Int32Array;
  private readonly readTiles: () => Tile[];
  private held?: Tile[];
  private readonly sources = new Map<Bounds, TileSources>();

  constructor(setup: Setup, floor: number, priors: Priors) {
    const { geometry, probes } = setup;
    const { height, tileReadings } = geometry;
    const key = [setup.key, priors, floor];
    this.setup = setup;
    this.floor = floor;
    this.priors = priors;
    this.weights = cached(["weights", key], () => weightsOf(setup.layout, floor, priors));
    this.errors = this.weights.map((weight) => 1 / weight);
    const places = range(this.weights.length).map((row) => placeOf(probes, row));
    const extent = bounds(places);
    const cores = coresOf(
      extent,
      places.length,
      setup.frame.board.vias.filter(({ x, y }) => within(extent, [x, y])).length,
      height,
      tileReadings ? { whole: 0, tile: tileReadings } : undefined,
    ).filter((core) => places.some((place) => within(core, place)));
    this.owners = Int32Array.from(places, (place) => cores.findIndex((core) => within(core, place)));
    this.readTiles = () => cores.map((core, index) => new Tile(core, [key, index], () => this.factorsOf(core)));
    this.leverage = cached(["leverage", key], () =>
      leverageOf(this.tiles, this.owners, this.weights, setup.stencils, geometry.components),
    );
    this.freedom = this.leverage.field.map((share) => Math.max(1 - share, 1e-4));
    this.resolved = this.freedom.length - sum(this.freedom);
  }

  get tiles(): readonly Tile[] {
    this.held ??= this.readTiles();
    return this.held;
  }

  /** Frees the factorisations. They are read or built again when next needed. */
  release(): void {
    for (const tile of this.held ?? []) tile.release();
    this.held = undefined;
  }

  /** What the tile with this core takes in. */
  sourcesOf(core: Bounds): TileSources {
    const { faceModel, probes } = this.setup;
    const sources = this.sources.get(core) ?? tileSources(faceModel, probes, core, this.priors);
    this.sources.set(core, sources);
    return sources;
  }

  private factorsOf(core: Bounds): TileFactors {
    const { faceModel, expected } = this.setup;
    const sources = this.sourcesOf(core);
    const weights = gatherRows(this.weights, 1, sources.rows);
    // While the bench is fitted, each via may leak as much as an open one.
    const tolerated = joined(Array.from(sources.vias, (via) => typicalPowers(expected.leaks[via], this.priors)));
    return withWorkspace((space) =>
      factorise(tolerated.map(Math.sqrt), space, faceModel, sources, weights, commonLevel(expected.levels)),
    );
  }

  /** How many tiles read the mean reading. A sum over the tiles is divided by this. */
  get overlap(): number {
    return sum(this.tiles, ({ factors }) => factors.rows.length) / this.weights.length;
  }

  weighted(fields: Fields): Fields {
    const result = realMatrix(fields.rows, fields.columns);
    for (const [j, column] of columnsOf(result).entries()) addEntrywise(column, 1, this.weights, columnOf(fields, j));
    return result;
  }

  /** The part of some fields that the sources explain. */
  explained(fields: Fields, { stitched }: Residual): Fields {
    const result = copyOf(fields);
    for (const [j, column] of columnsOf(result).entries()) addEntrywise(column, -1, this.errors, columnOf(stitched, j));
    return result;
  }

  /** A tile's rows of some fields, weighted. */
  partOf({ factors: { rows } }: Tile, fields: Fields): Fields {
    const part = realMatrix(rows.length, fields.columns);
    for (const [j, column] of columnsOf(part).entries()) gather(column, columnOf(fields, j), rows, this.weights);
    return part;
  }

  /** Also fills the gaps of `fields` with what the other readings predict. */
  residual(fields: Fields, gaps: Uint8Array): Residual {
    const stitched = realMatrix(fields.rows, fields.columns);
    const powers = new Float64Array(fields.columns);
    let misfit = 0;
    for (const [index, tile] of this.tiles.entries()) {
      const { rows } = tile.factors;
      const [part, missing] = [this.partOf(tile, fields), tile.gapsAmong(gaps)];
      const fitted = tile.modes.product(tile.project(part, missing));
      for (let j = 0; j < fields.columns; j++) {
        const [given, taken, field] = [part, fitted, fields].map((matrix) => columnOf(matrix, j));
        for (const i of missing) if (this.owners[rows[i]] === index) field[rows[i]] = given[i] * this.errors[rows[i]];
        const rest = addScaled(given, -1, taken);
        const power = dot(taken, rest);
        powers[j] += power;
        misfit += power + dot(rest, rest);
        scatter(columnOf(stitched, j), rest, rows, this.owners, index);
      }
    }
    return { stitched, misfit: misfit / this.overlap, powers: powers.map((power) => power / this.overlap) };
  }

  /** Bᵀ·C⁻¹·B. The gaps are ignored. */
  gram(columns: readonly SumOfProducts[]): RealMatrix {
    const result = realMatrix(columns.length, columns.length);
    for (const { modes, factors } of this.tiles) {
      const own = modes.complementGram(columns.length, (column, j) => {
        for (const [scale, a, b] of columns[j]) addGathered(column, factors.rows, this.weights, scale, a, b);
      });
      addScaled(result.values, 1 / this.overlap, own.values);
    }
    return result;
  }
}

const models = new WeakMap<Setup, readonly SourceModel[]>();

/** A set-up keeps each model that it was asked for. `floor` is the noise floor as a share of the scan's level. */
export function modelFor(setup: Setup, floor: number, priors: Priors): SourceModel {
  const known = models.get(setup) ?? [];
  const found = known.find((each) => each.floor === floor && each.priors === priors);
  if (found) return found;
  const model = new SourceModel(setup, floor, priors);
  models.set(setup, [...known, model]);
  return model;
}

export function releaseModels(setup: Setup): void {
  for (const model of models.get(setup) ?? []) model.release();
}
