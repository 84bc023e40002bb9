import type { Cell } from "./octree.js";
import { type Expansion, SAMPLE_LENGTH, type Tree } from "./tree.js";

/** Rough costs in nanoseconds: a pair of sites summed directly, and one direction of a translation. */
export const PAIR_COST = 12;
export const TRANSLATION_COST = 1.6;
/** A source meets a box of probes at the price of this many more probes. */
const STRIP_OVERHEAD = 3;
/** A term of a translator, in each direction, spread over the products of a typical solve. */
const TRANSLATOR_COST = 0.03;
const MOST_BYTES = 1.2 * 2 ** 30;
const MOST_PAIRS = 3e6;

/** Pairs of boxes of one level: the probes' cell `[0][i]` with the sources' cell `[1][i]`. */
export type Pairs = readonly [probes: Cell[], sources: Cell[]];

/** How each pair of sites is covered, exactly once. All lists are by level. */
export interface Schedule {
  readonly direct: readonly (Pairs | undefined)[];
  readonly translated: readonly (Pairs | undefined)[];
  /** The cells of the probes' and the sources' tree that have a pattern. */
  readonly patterns: readonly Cell[][][];
  readonly cost: number;
}

/** The same for boxes that are mirror images of each other, which share a translator. */
export function offsetKey({ index: a }: Cell, { index: b }: Cell): number {
  return Math.abs(a[0] - b[0]) + 2 ** 17 * Math.abs(a[1] - b[1]) + 2 ** 34 * Math.abs(a[2] - b[2]);
}

function directCost(probe: Cell, source: Cell): number {
  const [m, n] = [probe.end - probe.first, source.end - source.first];
  return PAIR_COST * (m * n + (STRIP_OVERHEAD * (m + n)) / 2);
}

function squaredDistance({ index: a }: Cell, { index: b }: Cell): number {
  return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
}

function addPair(pairs: Pairs, probe: Cell, source: Cell): void {
  pairs[0].push(probe);
  pairs[1].push(source);
}

/** The pairs of one level, sorted into those to translate, those to sum, and those too near to say yet. */
class InteractionLists {
  readonly translated: Pairs = [[], []];
  readonly direct: Pairs = [[], []];
  readonly near: Pairs = [[], []];
  readonly offsets = new Set<number>();
  /** Of the translated and the direct pairs, and of the near ones if they are summed. */
  cost = 0;
  nearCost = 0;
  readonly expansion: Expansion;

  constructor(expansion: Expansion) {
    this.expansion = expansion;
  }

  addAll(probes: readonly Cell[], sources: readonly Cell[]): void {
    const { samples, reach } = this.expansion;
    for (const probe of probes) {
      for (const source of sources) {
        const cost = directCost(probe, source);
        if (cost <= TRANSLATION_COST * samples) {
          addPair(this.direct, probe, source);
          this.cost += cost;
        } else if (squaredDistance(probe, source) >= reach) {
          addPair(this.translated, probe, source);
          this.offsets.add(offsetKey(probe, source));
          this.cost += TRANSLATION_COST * samples;
        } else {
          addPair(this.near, probe, source);
          this.nearCost += cost;
        }
      }
    }
  }
}

/** The schedule that ends at the last of these levels. Its cost is infinite if it needs too much memory. */
function finish(trees: readonly Tree[], levels: readonly (InteractionLists | undefined)[]): Schedule {
  const last = levels[levels.length - 1] as InteractionLists;
  let [cost, numbers] = [last.nearCost, 0];
  for (const { expansion, offsets, cost: own } of levels.filter((lists) => lists !== undefined)) {
    cost += own + TRANSLATOR_COST * offsets.size * expansion.samples * expansion.order;
    numbers += 2 * offsets.size * expansion.samples;
  }
  const patterns = trees.map((tree, side) => {
    const needed = tree.withDescendants(levels.map((lists) => new Set(lists?.translated[side])));
    for (const [level, cells] of needed.entries()) {
      for (const cell of cells) cost += tree.aggregation(cell, level).ownCost;
      numbers += SAMPLE_LENGTH * cells.length * (tree.frame.expansions[level]?.samples ?? 0);
    }
    return needed;
  });
  const lastDirect: Pairs = [last.direct[0].concat(last.near[0]), last.direct[1].concat(last.near[1])];
  return {
    direct: [...levels.slice(0, -1).map((lists) => lists?.direct), lastDirect],
    translated: levels.map((lists) => lists?.translated),
    patterns,
    cost: 8 * numbers > MOST_BYTES ? Number.POSITIVE_INFINITY : cost,
  };
}

/** The best schedule whose translations start at level `top`, if any costs less than `bound`. */
function scheduleFrom(trees: readonly Tree[], top: number, bound: number): Schedule | undefined {
  const [probes, sources] = trees;
  const levels: (InteractionLists | undefined)[] = new Array(top).fill(undefined);
  let [best, spent]: [Schedule | undefined, number] = [undefined, 0];
  for (let level = top; ; level++) {
    const expansion = probes.frame.expansions[level];
    if (!expansion) break;
    const lists = new InteractionLists(expansion);
    const near = levels[level - 1]?.near;
    if (!near) lists.addAll(probes.cells(level), sources.cells(level));
    for (const [i, probe] of near?.[0].entries() ?? []) {
      lists.addAll(probes.children(probe, level - 1), sources.children((near as Pairs)[1][i], level - 1));
      if (lists.direct[0].length + lists.translated[0].length > MOST_PAIRS) return best;
    }
    levels.push(lists);
    spent += lists.cost;
    if (spent >= (best?.cost ?? bound)) break;
    const schedule = finish(trees, levels);
    if (schedule.cost < (best?.cost ?? bound)) best = schedule;
    // Another level adds patterns, which cannot be repaid by near sums that are already a small part.
    if (lists.nearCost < 0.15 * (spent + lists.nearCost)) break;
  }
  return best;
}

/** The cheapest way to couple the probes' tree and the sources'. For few or far-flung sites it is one direct sum. */
export function cheapestSchedule(trees: readonly [probes: Tree, sources: Tree]): Schedule {
  const [[probes], [sources]] = trees.map((tree) => tree.cells(0));
  let best: Schedule = {
    direct: [[[probes], [sources]]],
    translated: [],
    patterns: [[], []],
    cost: directCost(probes, sources),
  };
  for (const [top, expansion] of trees[0].frame.expansions.entries()) {
    if (!expansion || top < 2) continue;
    const pairs = trees[0].cells(top).length * trees[1].cells(top).length;
    if (pairs > MOST_PAIRS || pairs * TRANSLATION_COST * expansion.samples > 2 * best.cost) {
      if (pairs > MOST_PAIRS / 30) break;
      continue;
    }
    best = scheduleFrom(trees, top, best.cost) ?? best;
  }
  return best;
}
