import { range } from "d3-array";
import { ETA } from "../../numerics/constants.js";
import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import { blankDipoles, type Dipoles, ELECTRIC, MAGNETIC, selectDipoles } from "../../scan/dipoles.js";
import { crossingsOf, type PlaneLattice, type Ruler } from "../../scan/grid.js";
import type { Box } from "../../scan/scan.js";
import { piecesIn, sidesOf } from "../mesh/box.js";
import { shiftedLatticeOf } from "../operators/lattice.js";

/** A side shorter than this share of the wavelength and of the clearance gets one node. */
const FLAT = 0.01;
/** A small device is sampled more finely than it must be, up to this many dipoles. */
const CHEAP_COUNT = 640;

/** Just over two nodes a wavelength carry all that radiates, with a few more for the ends; a close probe sees finer detail. */
function nodeCounts(box: Box, wavelength: number, clearance: number, fineness: number): number[] {
  return sidesOf(box).map((side) => {
    if (side < FLAT * Math.min(wavelength, clearance)) return 1;
    const waves = side / wavelength;
    return 1 + piecesIn(fineness * Math.max(2.2 * waves + 1.6 * Math.cbrt(waves), (1.5 * side) / clearance), 1);
  });
}

/** An upper bound, which is cheap however large the box. */
function countOf(counts: readonly number[]): number {
  const [all, inner] = [0, 2].map((ends) => counts.reduce((total, count) => total * Math.max(0, count - ends), 1));
  return 6 * (all - inner);
}

function chosenCounts(box: Box, wavenumber: number, clearance: number): number[] {
  const trials = [2.5, 2, 1.7, 1.45, 1.2, 1].map((by) => nodeCounts(box, (2 * Math.PI) / wavenumber, clearance, by));
  return trials.find((counts) => countOf(counts) <= CHEAP_COUNT) ?? trials[trials.length - 1];
}

/** At least as many as `dipolesOnBox` gives, without making them. */
export function dipoleCount(box: Box, wavenumber: number, clearance: number): number {
  return countOf(chosenCounts(box, wavenumber, clearance));
}

/**
 * At each point, electric dipoles along x, y and z, and then magnetic ones. Those have directions of length η, so that
 * equal moments of either kind radiate equally.
 */
export function sixDipolesAt(points: readonly Vector3[]): Dipoles {
  const dipoles = blankDipoles(6 * points.length);
  for (let i = 0; i < dipoles.kinds.length; i++) {
    const kind = i % 6 < 3 ? ELECTRIC : MAGNETIC;
    dipoles.positions.set(points[Math.floor(i / 6)], 3 * i);
    dipoles.directions[3 * i + (i % 3)] = kind === MAGNETIC ? ETA : 1;
    dipoles.kinds[i] = kind;
  }
  return dipoles;
}

/**
 * Electric and magnetic dipoles on the faces of a box, with no margin: tangential ones on a solid box, and all three
 * directions on a flat or line-like one. `clearance` is the distance to the nearest probe.
 */
export function dipolesOnBox(box: Box, wavenumber: number, clearance: number): Dipoles {
  const counts = chosenCounts(box, wavenumber, clearance);
  const sides = sidesOf(box);
  const nodes: Vector3[] = [];
  const kept: number[] = [];
  const addNode = (index: readonly number[]): void => {
    const faces = [0, 1, 2].filter((axis) => index[axis] === 0 || index[axis] === counts[axis] - 1);
    const normal = faces.length === 1 && counts[faces[0]] > 1 ? faces[0] : undefined;
    for (let i = 0; i < 6; i++) if (i % 3 !== normal) kept.push(6 * nodes.length + i);
    nodes.push(
      byAxis((axis) => box.min[axis] + sides[axis] * (counts[axis] > 1 ? index[axis] / (counts[axis] - 1) : 0.5)),
    );
  };
  for (let i = 0; i < counts[0]; i++) {
    for (let j = 0; j < counts[1]; j++) {
      const onWall = i === 0 || j === 0 || i === counts[0] - 1 || j === counts[1] - 1;
      for (let k = 0; k < counts[2]; k += onWall ? 1 : Math.max(1, counts[2] - 1)) addNode([i, j, k]);
    }
  }
  return selectDipoles(sixDipolesAt(nodes), kept);
}

/** In wavelengths. */
const WIDEST_STEP = 0.51;

/** Nodes past the box on each side, for a source at its rim that falls between two. */
const MARGIN_STEPS = 2;
/** A small box gets this many steps. If the scan's are too coarse for that, its few dipoles are summed directly. */
const FEWEST_STEPS = 5;
const FEW_DIPOLES = 700;
/** Cells of all the sheets' FFT grids. A box too deep for that gets one wider sheet on its face. */
const MOST_CELLS = 1.8e6;

/** Nodes at a multiple or a fraction of the scan's step, no further apart than `widest`, that cover an interval. */
function nodesOver(scan: Ruler, widest: number, [from, to]: readonly number[]): Ruler {
  const step =
    scan.step > widest ? scan.step / piecesIn(scan.step, widest) : scan.step * Math.floor(widest / scan.step);
  const pieces = piecesIn(to - from, step);
  return { origin: (from + to - pieces * step) / 2, step, count: pieces + 1 };
}

function cellsOf(scan: readonly Ruler[], nodes: readonly Ruler[]): number {
  const side = (i: number): number =>
    (scan[i].count * scan[i].step + nodes[i].count * nodes[i].step) / Math.min(scan[i].step, nodes[i].step);
  return side(0) * side(1);
}

function dipolesOn({ axes }: PlaneLattice, [u, v]: readonly Ruler[], heights: readonly number[]): Dipoles {
  return sixDipolesAt(heights.flatMap((height) => crossingsOf({ axes, rulers: [u, v], height })));
}

/**
 * Sheets of dipoles through a box, on a lattice that suits the scan's, so that the FFT operator serves them. Undefined
 * unless the probes are a plane lattice clear of the box. `distance` is the nearest that the field is wanted.
 */
export function dipolesUnderLattice(
  box: Box,
  wavenumber: number,
  distance: number,
  probes: Dipoles,
  marginSteps = MARGIN_STEPS,
): Dipoles | undefined {
  const found = shiftedLatticeOf(probes, wavenumber, () => distance);
  if (!found) return undefined;
  const { lattice, shifts } = found;
  const { axes, rulers, height } = lattice;
  const [bottom, top] = [box.min[axes[2]], box.max[axes[2]]];
  if (height >= bottom && height <= top) return undefined;
  const wavelength = (2 * Math.PI) / wavenumber;
  const step = Math.max(...rulers.map((scan) => scan.step));
  const fine = Math.max(...sidesOf(box)) / FEWEST_STEPS;
  if (step > fine && dipoleCount(box, wavenumber, distance) <= FEW_DIPOLES) return undefined;
  const widest = Math.min(WIDEST_STEP * wavelength, distance / 1.5, Math.max(fine, step));
  const margin = marginSteps * widest;
  const depth = top - bottom;
  // A plane sees only the waves that travel towards it, so sheets may be twice as far apart as their nodes.
  const gaps = depth < FLAT * Math.min(wavelength, distance) ? 0 : piecesIn(depth, 2 * widest);
  const cover = (reach: (edge: number, end: number) => number): Ruler[] =>
    rulers.map((scan, side) => {
      const [low, high] = [box.min[axes[side]], box.max[axes[side]]];
      const interval = [
        Math.min(low, reach(low, scan.origin)),
        Math.max(high, reach(high, scan.origin + scan.step * scan.count)),
      ];
      return nodesOver(scan, widest, [interval[0] - margin, interval[1] + margin]);
    });
  const nodes = cover((edge) => edge);
  if (gaps === 0) return dipolesOn(lattice, nodes, [(bottom + top) / 2]);
  const heights = range(gaps + 1).map((i) => bottom + (depth * i) / gaps);
  if (heights.length * shifts.length * cellsOf(rulers, nodes) <= MOST_CELLS) return dipolesOn(lattice, nodes, heights);
  // The one sheet must cut every line from the back of the box to the rim of the scan.
  const [face, back] = height > top ? [top, bottom] : [bottom, top];
  const wider = cover((edge, end) => edge + ((end - edge) * depth) / Math.abs(height - back));
  return dipolesOn(lattice, wider, [face]);
}
