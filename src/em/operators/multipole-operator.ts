import { powerOfJ, sphericalHankels } from "../../numerics/hankel.js";
import { Lease, type Workspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { length, minus, unit } from "../../numerics/vector3.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { STRIP } from "./dipole-matrix.js";
import { storeGrid } from "./multipole/directions.js";
import { type Cell, cubeAround, loadMoments, readFields, sitesOf } from "./multipole/octree.js";
import {
  cheapestSchedule,
  offsetKey,
  PAIR_COST,
  type Pairs,
  type Schedule,
  TRANSLATION_COST,
} from "./multipole/schedule.js";
import { type Frame, frameOf, OPERATIONS_A_NANOSECOND, type StoredLevel, StoredTree, Tree } from "./multipole/tree.js";
import { type DipoleOperator, type OperatorPlan, requireLength } from "./operator.js";

/** Runs one prepared job. */
type Step = () => void;

/** Side 0 is the probes and side 1 the sources. The adjoint sends from side 0 to side 1. */
type Side = 0 | 1;

function partnersOf(pairs: Pairs, receiving: Side): Map<Cell, Cell[]> {
  const partners = new Map<Cell, Cell[]>();
  for (const [i, cell] of pairs[receiving].entries()) {
    const list = partners.get(cell) ?? [];
    list.push(pairs[1 - receiving][i]);
    partners.set(cell, list);
  }
  return partners;
}

function directStep(
  space: Workspace,
  wavenumber: number,
  trees: readonly StoredTree[],
  pairs: Pairs,
  side: Side,
): Step {
  const [strips, ranges]: number[][] = [[], []];
  let work = 0;
  for (const [cell, senders] of partnersOf(pairs, side)) {
    const start = ranges.length / 2;
    for (const { first, end } of senders) {
      ranges.push(first, end);
      work += OPERATIONS_A_NANOSECOND * PAIR_COST * (end - first) * (cell.end - cell.first);
    }
    for (let first = cell.first; first < cell.end; first += STRIP) {
      strips.push(first, Math.min(STRIP, cell.end - first), start, ranges.length / 2);
    }
  }
  const tables = [strips, ranges].map((list) => space.integers(list).byteOffset);
  const sites = (tree: StoredTree): number[] => [tree.positions.byteOffset, tree.values.byteOffset, tree.sites.kinds];
  const values = [...tables, ...sites(trees[side]), ...sites(trees[1 - side]), wavenumber];
  const tasks = strips.length / 4;
  return () => runKernel("directSums", tasks, work, values);
}

/** The pointer to a translator for each `offsetKey` of the pairs. It carries the quadrature weights and all constants. */
function storeTranslators(
  space: Workspace,
  frame: Frame,
  level: number,
  stored: StoredLevel,
  pairs: Pairs,
): Map<number, number> {
  const { wavenumber, cube } = frame;
  const { thetas, phis, weights } = stored.quadrature;
  const [order, samples] = [thetas.length - 1, thetas.length * phis.length];
  const scaledWeights = space.copy(weights.map((weight) => -weight * (wavenumber / (4 * Math.PI)) ** 2));
  const coefficients = space.reserve(2 * (order + 1));
  const shared = [storeGrid(space, stored.quadrature), scaledWeights.byteOffset, coefficients.byteOffset, order];
  const offsets = new Map(pairs[0].map((cell, i) => [offsetKey(cell, pairs[1][i]), i]));
  const storage = space.reserve(2 * samples * offsets.size).byteOffset;
  return new Map(
    Array.from(offsets, ([key, pair], i) => {
      const offset = minus(pairs[0][pair].index, pairs[1][pair].index);
      const hankels = sphericalHankels(order, (wavenumber * length(offset) * cube.side) / 2 ** level);
      for (let l = 0; l <= order; l++) {
        const [re, im] = scaled(hankels.subarray(2 * l, 2 * l + 2), powerOfJ(-l));
        coefficients.set([(2 * l + 1) * re, (2 * l + 1) * im], 2 * l);
      }
      const translator = storage + 16 * samples * i;
      const values = [translator, ...shared, ...unit(offset).map(Math.abs)];
      runKernel("translatorRow", thetas.length, 8 * samples * order, values);
      return [key, translator];
    }),
  );
}

/** Sets the incoming waves of every box of a level, to zero where none is translated. */
function translationStep(
  space: Workspace,
  [to, from]: readonly [StoredLevel, StoredLevel?],
  partners: ReadonlyMap<Cell, readonly Cell[]>,
  translators: ReadonlyMap<number, number>,
): Step {
  const [targets, links]: number[][] = [[], []];
  for (const [cell, pattern] of to.patterns) {
    const start = links.length / 3;
    for (const sender of partners.get(cell) ?? []) {
      const mirrors = cell.index.reduce((bits, at, axis) => bits | (Number(at < sender.index[axis]) << axis), 0);
      links.push(from?.patterns.get(sender) as number, translators.get(offsetKey(cell, sender)) as number, mirrors);
    }
    targets.push(pattern, start, links.length / 3);
  }
  const { thetas, phis } = to.quadrature;
  const work =
    (OPERATIONS_A_NANOSECOND * TRANSLATION_COST * thetas.length * phis.length * (links.length + targets.length)) / 3;
  const [targetTable, linkTable] = [targets, links].map((list) => space.integers(list).byteOffset);
  const values = [targetTable, to.patterns.size, linkTable, storeGrid(space, to.quadrature)];
  return () => runKernel("translate", thetas.length, work, values);
}

/** For each receiving side, the translations and direct sums between the upward and the downward pass. */
function exchangeSteps(space: Workspace, frame: Frame, trees: readonly StoredTree[], schedule: Schedule): Step[][] {
  const translators = schedule.translated.map((pairs, level) =>
    pairs?.[0].length ? storeTranslators(space, frame, level, trees[0].levels[level] as StoredLevel, pairs) : undefined,
  );
  return ([0, 1] as const).map((side) => [
    ...trees[side].levels.flatMap((to, level) => {
      if (!to) return [];
      const partners = partnersOf(schedule.translated[level] ?? [[], []], side);
      return translationStep(space, [to, trees[1 - side].levels[level]], partners, translators[level] ?? new Map());
    }),
    ...schedule.direct.flatMap((pairs) => (pairs ? directStep(space, frame.wavenumber, trees, pairs, side) : [])),
  ]);
}

function operatorOf(
  lease: Lease,
  trees: readonly StoredTree[],
  steps: readonly Step[][],
  cost: number,
): DipoleOperator {
  const [rows, columns] = trees.map(({ sites }) => sites.siteOf.length);
  const send = (vector: ComplexVector, receiving: Side): ComplexVector => {
    const [to, from, sign] = [trees[receiving], trees[1 - receiving], receiving === 0 ? 1 : -1];
    lease.open();
    requireLength(vector, from.sites.siteOf.length);
    loadMoments(from.values, from.sites, vector, sign);
    from.pass(true);
    to.values.fill(0);
    for (const step of steps[receiving]) step();
    to.pass(false);
    return readFields(to.values, to.sites, sign);
  };
  return {
    rows,
    columns,
    method: trees[0].levels.length > 0 ? "multipole" : "direct",
    cost,
    apply: (x) => send(x, 0),
    applyAdjoint: (y) => send(y, 1),
    release: () => lease.release(),
  };
}

/** The multilevel fast multipole method in plane waves, for any two sets of one or more dipoles. */
export function planMultipole(wavenumber: number, probes: Dipoles, sources: Dipoles): OperatorPlan {
  const frame = frameOf(wavenumber, cubeAround(probes.positions, sources.positions));
  const [to, from] = [probes, sources].map((dipoles) => new Tree(frame, sitesOf(dipoles, frame.cube)));
  const schedule = cheapestSchedule([to, from]);
  return {
    cost: schedule.cost,
    build() {
      const lease = new Lease();
      const trees = [to, from].map((tree, side) => new StoredTree(lease.open(), tree, schedule.patterns[side]));
      return operatorOf(lease, trees, exchangeSteps(lease.open(), frame, trees, schedule), schedule.cost);
    },
  };
}
