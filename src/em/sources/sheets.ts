import { range } from "d3-array";
import type { Dipoles } from "../../scan/dipoles.js";
import type { Ruler } from "../../scan/grid.js";
import { crossingsOf, type PlaneLattice } from "../../scan/grid.js";
import type { Box } from "../../scan/scan.js";
import { piecesIn, sidesOf } from "../mesh/box.js";
import { shiftedLatticeOf } from "../operators/jitter.js";
import { dipoleCount, sixDipolesAt } from "./lattice.js";

// In wavelengths.
const WIDEST_STEP = 0.51;
const FLAT = 0.01;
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
