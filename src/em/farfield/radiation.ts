import { wavenumberAt } from "../../numerics/constants.js";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { length } from "../../numerics/vector3.js";
import type { AngleGrid } from "../../scan/coordinates.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { boxAround, sidesOf } from "../mesh/box.js";
import { storeResampling } from "../operators/multipole/directions.js";
import { type Cell, cubeAround, loadMoments, sitesOf } from "../operators/multipole/octree.js";
import { frameOf, resamplingCost, SAMPLE_LENGTH, SITE_COST, StoredTree, Tree } from "../operators/multipole/tree.js";
import { requireLength } from "../operators/operator.js";
import type { Radiators } from "../sources/model.js";
import type { Pattern } from "./pattern.js";

/** A row of the pattern must fit a thread's scratch space. */
const MOST_COLUMNS = 40_000;
/** In nanoseconds: a sum this cheap is done directly, and is then exact. */
const CHEAP = 2e8;

/** The kernels take directions in pairs. */
function evenCount(angles: Float64Array): Float64Array {
  return angles.length % 2 === 0 ? angles : Float64Array.from([...angles, 0]);
}

/** The level whose patterns are the cheapest to make and add up in `count` directions, or none for the sites' own. */
function cheapestLevel(tree: Tree, count: number): { level?: number; cost: number } {
  let best: { level?: number; cost: number } = { cost: SITE_COST * count * tree.sites.keys.length };
  if (best.cost < CHEAP) return best;
  for (const [level, expansion] of tree.frame.expansions.entries()) {
    if (!expansion) continue;
    const cells = tree.cells(level);
    const adding = cells.length * count * resamplingCost(expansion, true);
    if (adding > best.cost) break;
    const cost = cells.reduce((sum, cell) => sum + tree.aggregation(cell, level).cost, adding);
    if (cost < best.cost) best = { level, cost };
  }
  return best;
}

/**
 * r·E·exp(+jkr) about the origin, in volts, on a grid of directions with φ running fastest. Many sources are gathered
 * up an octree first, which leaves a relative error of about 1e-5.
 */
export function farField(
  wavenumber: number,
  sources: Dipoles,
  moments: ComplexVector,
  { thetas, phis }: AngleGrid,
): { eTheta: ComplexVector; ePhi: ComplexVector } {
  requireLength(moments, sources.kinds.length);
  if (phis.length > MOST_COLUMNS) throw new RangeError(`a pattern can have at most ${MOST_COLUMNS} values of φ`);
  const grid = { thetas: evenCount(thetas), phis: evenCount(phis) };
  const count = grid.thetas.length * grid.phis.length;
  const frame = frameOf(wavenumber, cubeAround(sources.positions));
  const tree = new Tree(frame, sitesOf(sources, frame.cube));
  const { level, cost } = cheapestLevel(tree, count);
  const wanted: Set<Cell>[] = [];
  if (level !== undefined) wanted[level] = new Set(tree.cells(level));
  return withWorkspace((space) => {
    const stored = new StoredTree(space, tree, tree.withDescendants(wanted));
    loadMoments(stored.values, tree.sites, moments);
    stored.pass(true);
    // The result is the pattern of one more box, centred on the origin.
    const top = level === undefined ? undefined : stored.levels[level];
    const pattern = space.reserve(SAMPLE_LENGTH * count);
    const contents = top ? [0, 0, top.boxes, top.patterns.size] : [0, tree.sites.keys.length, 0, 0];
    const box = space.integers([space.zeros(3).byteOffset, pattern.byteOffset, ...contents]);
    stored.passLevel(box.byteOffset, 1, storeResampling(space, grid, top?.quadrature, true), true, cost);
    const [eTheta, ePhi] = [0, 2].map((part) => {
      const field = new Float64Array(2 * thetas.length * phis.length);
      for (let i = 0; 2 * i < field.length; i++) {
        const at = SAMPLE_LENGTH * (Math.floor(i / phis.length) * grid.phis.length + (i % phis.length)) + part;
        field[2 * i] = (wavenumber / (4 * Math.PI)) * pattern[at + 1];
        field[2 * i + 1] = (-wavenumber / (4 * Math.PI)) * pattern[at];
      }
      return field;
    });
    return { eTheta, ePhi };
  });
}

/** The far field of fixed sources, in any grid of directions. */
export interface Radiation {
  /** The highest order of spherical wave about the sources' own centre: lobes are at least π/order wide. */
  readonly order: number;
  pattern(grid: AngleGrid): Pattern;
}

function multiples(count: number, steps: number, offset: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => ((i + offset) * Math.PI) / steps);
}

/** θ from 0 to π in `steps` steps, and φ from 0 to 2π less one such step. */
export function sphereGrid(steps: number): AngleGrid {
  return { thetas: multiples(steps + 1, steps, 0), phis: multiples(2 * steps, steps, 0) };
}

/** The centres of `sphereGrid`'s cells: the nodes of the midpoint rule. */
export function midpointGrid(steps: number): AngleGrid {
  return { thetas: multiples(steps, steps, 0.5), phis: multiples(2 * steps, steps, 0.5) };
}

/** A field over a grid, with φ running fastest, as a pattern. */
export function patternOn(
  { thetas, phis }: AngleGrid,
  frequency: number,
  field: Pick<Pattern, "eTheta" | "ePhi">,
): Pattern {
  const [theta, phi] = [0, 1].map(() => new Float64Array(thetas.length * phis.length));
  thetas.forEach((angle, ring) => {
    theta.fill(angle, ring * phis.length, (ring + 1) * phis.length);
    phi.set(phis, ring * phis.length);
  });
  return { frequency, theta, phi, ...field };
}

export function radiationOf({ dipoles, moments }: Radiators, frequency: number): Radiation {
  const wavenumber = wavenumberAt(frequency);
  return {
    order: 1 + (wavenumber * length(sidesOf(boxAround(dipoles.positions)))) / 2,
    pattern: (grid) => patternOn(grid, frequency, farField(wavenumber, dipoles, moments, grid)),
  };
}
