import { range } from "d3-array";
import { type Dipoles, MAGNETIC, rescaled, selectDipoles } from "../../scan/dipoles.js";
import { facing } from "../../scan/grid.js";
import { clearanceOf, sectionOf, sidesOf, widenedAcross } from "../mesh/box.js";
import { dipolesUnderLattice } from "../sources/sheets.js";
import type { Problem } from "./problem.js";

/** A scan is close below both of these heights: in steps, and in wavelengths. */
const CLOSE = { steps: 1.5, wavelengths: 0.2 };
/** A board is no thicker than this many wavelengths, and at least this many steps wide. */
const BOARD = { thickness: 0.15, steps: 6 };
/** In steps: how far below the scan the sheet lies at least. The H of a magnetic current has finer detail than its E. */
const DEPTH = { e: 0.75, h: 1.15 };
/** The strength of the electric currents against the magnetic ones. */
const ELECTRIC_SHARE = 0.1;
/** Past this many points, the sheet has one node under each and not four. */
const MANY_POINTS = 20_000;

/**
 * The sources for a plane that lies so close over a flat device that it undersamples the evanescent field. Dipoles of
 * every kind on the box would explain such a scan by detail between its points, which then wrongly dies away with height.
 * A fine sheet of mostly magnetic current, as on a copper plane, expects a smoother field. Undefined for other scans.
 */
export function closeScanSheet({ geometry, box, wavenumber, readings: { probes } }: Problem): Dipoles | undefined {
  const { step, grid, level } = geometry;
  const front = facing(geometry, box);
  const [wavelength, height] = [(2 * Math.PI) / wavenumber, clearanceOf(box, probes.positions)];
  if (!front || !grid || height >= Math.min(CLOSE.steps * step, CLOSE.wavelengths * wavelength)) return undefined;
  const isBoard = sidesOf(box).every((side, axis) =>
    axis === front.axis ? side < BOARD.thickness * wavelength : side > BOARD.steps * step,
  );
  if (!isBoard) return undefined;
  const fine = grid.pointAt.length <= MANY_POINTS;
  const least = !fine ? CLOSE.steps : probes.kinds[0] === MAGNETIC ? DEPTH.h : DEPTH.e;
  const depth = Math.max(height, least * step);
  const margin = 2 * (depth + sidesOf(box)[front.axis]);
  const sheet = widenedAcross(sectionOf(box, front.axis, level - front.sign * depth), front.axis, margin);
  const all = dipolesUnderLattice(sheet, wavenumber, (fine ? 0.8 : 1.6) * step, probes);
  if (!all) return undefined;
  const tangential = range(all.kinds.length).filter((i) => all.directions[3 * i + front.axis] === 0);
  return selectDipoles(
    rescaled(all, (i) => (all.kinds[i] === MAGNETIC ? 1 : ELECTRIC_SHARE)),
    tangential,
  );
}
