import { sphericalHankels } from "../../../numerics/hankel.js";
import type { Workspace } from "../../../numerics/kernels/arena.js";
import { runKernel } from "../../../numerics/kernels/runtime.js";
import type { ComplexVector } from "../../../numerics/linalg/matrix.js";
import { type Quadrature, quadratureOf, storeResampling, tapCount } from "./directions.js";
import { type Cell, type Cube, centreOfCell, childrenOf, DEEPEST, SITE_LENGTH, type Sites } from "./octree.js";

// How far the plane-wave expansion of the Green function is taken between boxes of one size:
// g(D + d) = −jk/(4π)² ∫ exp(−jk·k̂·d)·Σ (−j)ˡ·(2l + 1)·hₗ(kD)·Pₗ(k̂·D̂) dk̂, with hₗ of the second kind.

export interface Expansion {
  /** The last degree of the series. It is odd. */
  readonly order: number;
  /** The least squared distance between the centres of boxes that it may join, in sides. */
  readonly reach: number;
  /** Directions in a pattern. */
  readonly samples: number;
  /** The series magnifies errors, so patterns must be interpolated to this level from all samples, not the nearest. */
  readonly illConditioned: boolean;
}

/** The first term left out, for points in opposite corners of the nearest boxes. Typical pairs are far better. */
const TRUNCATION = 3e-2;
/** The largest term that rounding errors allow. */
const MOST_GROWTH = 1e12;
/** The most that errors of local interpolation may be magnified by. */
const HARMLESS_GROWTH = 10;
/** Patterns past this order take more time to set up than they save. */
const HIGHEST_ORDER = 420;
const REACHES = [4, 5, 6, 8, 9, 12, 16, 25];

function expansionAt(size: number, reach: number): Expansion | undefined {
  const [diagonal, distance] = [Math.sqrt(3) * size, Math.sqrt(reach) * size];
  const [inner, outer] = [diagonal, distance].map((x) => sphericalHankels(HIGHEST_ORDER + 3, x));
  const magnitude = (h: ComplexVector, l: number): number => Math.hypot(h[2 * l], h[2 * l + 1]);
  for (let l = Math.ceil(diagonal); l < HIGHEST_ORDER; l++) {
    // Past its argument, jₗ follows from hₗ by the Wronskian.
    const bessel = 1 / (2 * diagonal * Math.sqrt((l + 0.5) ** 2 - diagonal ** 2) * magnitude(inner, l));
    // The field takes two derivatives of g, which favour high degrees between boxes that are close in wavelengths.
    const derivatives = (distance ** 2 + l ** 2) / (distance ** 2 + 1);
    const order = l + 1 + (l % 2);
    const growth = distance * magnitude(outer, order);
    if (!(growth < MOST_GROWTH)) return undefined;
    if (derivatives * (2 * l + 1) * bessel * distance * magnitude(outer, l) > TRUNCATION) continue;
    return { order, reach, samples: 2 * (order + 1) ** 2, illConditioned: growth > HARMLESS_GROWTH };
  }
  return undefined;
}

/**
 * The cheapest expansion for boxes of `size` = k·side. Small boxes must lie further apart for the series to converge
 * before rounding ruins it, and below about λ/100 no distance will do.
 */
function expansionFor(size: number): Expansion | undefined {
  const work = ({ order, samples, reach, illConditioned }: Expansion): number =>
    samples * Math.sqrt(reach) * (illConditioned ? 1 + order / 40 : 1);
  return REACHES.flatMap((reach) => expansionAt(size, reach) ?? []).sort((a, b) => work(a) - work(b))[0];
}

/** Rough costs in nanoseconds, for each direction of a pattern. Only their ratios matter. */
export const SITE_COST = 5;
const SHIFT_COST = 4;
const TAP_COST = 0.9;
/** Numbers for a direction of a pattern, and integers in the kernels' `Box`. */
export const SAMPLE_LENGTH = 4;
const BOX_LENGTH = 6;
/** Operations in a nanosecond, to tell `runKernel` what a job is worth. */
export const OPERATIONS_A_NANOSECOND = 10;

/** What the trees of one problem share. */
export interface Frame {
  readonly wavenumber: number;
  readonly cube: Cube;
  /** By level, from the root. Undefined where boxes are too large or too small. */
  readonly expansions: readonly (Expansion | undefined)[];
}

export function frameOf(wavenumber: number, cube: Cube): Frame {
  let expansions: Frame["expansions"] | undefined;
  return {
    wavenumber,
    cube,
    // A small far field, which is asked for many times over, needs none of them.
    get expansions() {
      expansions ??= Array.from({ length: DEEPEST }, (_, level) => expansionFor((wavenumber * cube.side) / 2 ** level));
      return expansions;
    },
  };
}

/** The cost of adding a child's pattern to each direction of another. */
export function resamplingCost(child: Expansion, local: boolean): number {
  return SHIFT_COST + TAP_COST * tapCount(child.order, local);
}

/** The cheaper way to a box's pattern: from its own sites, or from its children's patterns. */
interface Aggregation {
  readonly gathers: boolean;
  /** Of this box alone, and with all that it needs below. */
  readonly ownCost: number;
  readonly cost: number;
}

/** The octree of one set of sites, grown as far as it is looked at. */
export class Tree {
  readonly frame: Frame;
  readonly sites: Sites;
  private readonly aggregations = new Map<Cell, Aggregation>();
  private readonly levels: (readonly Cell[])[];

  constructor(frame: Frame, sites: Sites) {
    this.frame = frame;
    this.sites = sites;
    this.levels = [[{ index: [0, 0, 0], first: 0, end: sites.keys.length }]];
  }

  children(cell: Cell, level: number): readonly Cell[] {
    return childrenOf(cell, level, this.sites.keys);
  }

  cells(level: number): readonly Cell[] {
    this.levels[level] ??= this.cells(level - 1).flatMap((cell) => this.children(cell, level - 1));
    return this.levels[level];
  }

  /** For a cell at a level that has an expansion. */
  aggregation(cell: Cell, level: number): Aggregation {
    const aggregation = this.aggregations.get(cell) ?? this.cheapestAggregation(cell, level);
    this.aggregations.set(cell, aggregation);
    return aggregation;
  }

  /** By level, the cells that need a pattern: the `wanted` ones, and those that theirs are gathered from. */
  withDescendants(wanted: readonly (ReadonlySet<Cell> | undefined)[]): Cell[][] {
    const needed: Cell[][] = [];
    let inherited: Cell[] = [];
    for (let level = 0; level < wanted.length || inherited.length > 0; level++) {
      // Children come first, so that each family is consecutive.
      needed.push([...new Set([...inherited, ...(wanted[level] ?? [])])]);
      inherited = needed[level].flatMap((cell) =>
        this.aggregation(cell, level).gathers ? this.children(cell, level) : [],
      );
    }
    return needed;
  }

  private cheapestAggregation(cell: Cell, level: number): Aggregation {
    const [own, below] = this.frame.expansions.slice(level) as [Expansion, Expansion?];
    const cost = SITE_COST * own.samples * (cell.end - cell.first);
    const direct = { gathers: false, ownCost: cost, cost };
    if (!below) return direct;
    const children = this.children(cell, level);
    const ownCost = children.length * own.samples * resamplingCost(below, !own.illConditioned);
    if (ownCost >= cost) return direct;
    const total = children.reduce((sum, child) => sum + this.aggregation(child, level + 1).cost, ownCost);
    return total < cost ? { gathers: true, ownCost, cost: total } : direct;
  }
}

/** One level of a tree as the kernels read it. */
export interface StoredLevel {
  readonly quadrature: Quadrature;
  readonly resampling: number;
  readonly boxes: number;
  /** The pointer to each cell's pattern, in the order of `boxes`. */
  readonly patterns: ReadonlyMap<Cell, number>;
  readonly cost: number;
}

/** A tree's sites and patterns in the arena. The patterns are outgoing or incoming, as the sites send or receive. */
export class StoredTree {
  readonly sites: Sites;
  readonly positions: Float64Array;
  readonly values: Float64Array;
  /** By level, where any cell has a pattern. */
  readonly levels: (StoredLevel | undefined)[] = [];
  private readonly wavenumber: number;

  constructor(space: Workspace, tree: Tree, needed: readonly (readonly Cell[])[]) {
    this.sites = tree.sites;
    this.wavenumber = tree.frame.wavenumber;
    this.positions = space.copy(tree.sites.positions);
    this.values = space.reserve(SITE_LENGTH * tree.sites.keys.length);
    for (let level = needed.length - 1; level >= 0; level--) {
      if (needed[level].length > 0) this.levels[level] = this.storeLevel(space, tree, needed[level], level);
    }
  }

  /** Upward, from the sites' moments to every pattern; or downward, adding every incoming wave to the sites' fields. */
  pass(upward: boolean): void {
    for (const level of upward ? this.levels.toReversed() : this.levels) {
      if (level) this.passLevel(level.boxes, level.patterns.size, level.resampling, upward, level.cost);
    }
  }

  passLevel(boxes: number, count: number, resampling: number, upward: boolean, cost: number): void {
    const bands = upward ? Math.ceil(16 / count) : 1;
    const sites = [this.positions.byteOffset, this.values.byteOffset];
    const values = [boxes, resampling, ...sites, this.wavenumber, Number(upward), bands];
    runKernel("treePass", count * bands, OPERATIONS_A_NANOSECOND * cost, values);
  }

  private storeLevel(space: Workspace, tree: Tree, cells: readonly Cell[], level: number): StoredLevel {
    const { order, samples, illConditioned } = tree.frame.expansions[level] as Expansion;
    const below = this.levels[level + 1];
    const centres = space.copy(cells.flatMap((cell) => centreOfCell(tree.frame.cube, cell, level))).byteOffset;
    const storage = space.reserve(SAMPLE_LENGTH * samples * cells.length).byteOffset;
    const patterns = new Map(cells.map((cell, i) => [cell, storage + 8 * SAMPLE_LENGTH * samples * i]));
    let nextChild = below?.boxes ?? 0;
    const boxes = [...patterns].flatMap(([cell, pattern], i) => {
      const children = tree.aggregation(cell, level).gathers ? tree.children(cell, level).length : 0;
      const box = [centres + 24 * i, pattern, cell.first, children ? 0 : cell.end - cell.first, nextChild, children];
      nextChild += 4 * BOX_LENGTH * children;
      return box;
    });
    const quadrature = quadratureOf(order);
    return {
      quadrature,
      resampling: storeResampling(space, quadrature, below?.quadrature, !illConditioned),
      boxes: space.integers(boxes).byteOffset,
      patterns,
      cost: cells.reduce((sum, cell) => sum + tree.aggregation(cell, level).ownCost, 0),
    };
  }
}
