import type { Board } from "../../board/board.js";
import { wavenumberAt } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { InputError } from "../../runtime/errors.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import type { FieldMap } from "../../scan/scan.js";
import { momentsOf } from "./basis.js";
import { type FaceProbes, faceProbes, readField } from "./frame.js";
import { FROM_NEAR, holeSources } from "./hole-sources.js";
import type { MapFit } from "./inspection.js";
import { Inspector } from "./inspector.js";
import { fieldOfSites } from "./kernel.js";
import type { Layout } from "./layout.js";
import type { Sources } from "./system.js";
import { viewpointOf } from "./viewpoint.js";

/** In grains above the scan: the room's sources hang not far beyond. */
const HEADROOM = 8;

/** What probes would read of a solution, on the scale of the scan that it explains. */
export function fieldOfSolution(
  { model, peak }: Layout,
  frequency: number,
  solution: Sources,
  probes: FaceProbes,
): ComplexVector {
  const { innocent, holeBasis } = model;
  const moments = Float64Array.from([
    ...momentsOf(innocent, solution.amplitudes),
    ...momentsOf(holeBasis, solution.moments),
  ]);
  const field = fieldOfSites([...innocent.sites, ...holeBasis.sites], moments, wavenumberAt(frequency), probes.points);
  return readField(probes, field).map((value) => value / peak);
}

/** H, in the scan's unit, at probes between the scanned face and a little above the scan. */
export function fieldOfFit({ system, solution, peak }: MapFit, probes: Dipoles): ComplexVector {
  const { layout, frequency } = system;
  const { frame, height, grain, holes } = layout.model;
  if (probes.kinds.some((kind) => kind !== MAGNETIC)) {
    throw new InputError("the copper-aware method gives H alone", "Use --method rwg for E.");
  }
  const local = faceProbes(frame, probes);
  const highest = height + HEADROOM * grain;
  if (local.points.some((value, i) => i % 3 === 2 && (value <= 0 || value > highest))) {
    const problem = `a point lies outside the layer from the ${frame.face} face to ${(highest * 1000).toFixed(1)} mm above it`;
    throw new InputError(problem, "Keep the points on the scanned side, or use --method pws further out.");
  }
  const model = { ...layout.model, holeBasis: holeSources(holes, FROM_NEAR) };
  return fieldOfSolution({ ...layout, model }, frequency, solution, local).map((value) => value * peak);
}

/** Fits the copper-aware model to one frequency of a scan. */
export function reconstructOnBoard(board: Board, map: FieldMap): (probes: Dipoles) => ComplexVector {
  const inspector = new Inspector();
  const [fit] = inspector.inspect(viewpointOf(board, [map])).fits;
  inspector.release();
  return (probes) => fieldOfFit(fit, probes);
}
