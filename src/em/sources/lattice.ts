import { ETA } from "../../numerics/constants.js";
import { byAxis, type Vector3 } from "../../numerics/vector3.js";
import { blankDipoles, type Dipoles, ELECTRIC, MAGNETIC, selectDipoles } from "../../scan/dipoles.js";
import type { Box } from "../../scan/scan.js";
import { piecesIn, sidesOf } from "../mesh/box.js";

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
