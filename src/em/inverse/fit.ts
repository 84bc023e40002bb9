import { wavenumberAt } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { millimetres } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { geometryOf } from "../../scan/grid.js";
import { type Readings, readingsOf } from "../../scan/readings.js";
import type { Box, FieldMap } from "../../scan/scan.js";
import { formatFrequency } from "../../scan/select.js";
import { nearestTo } from "../mesh/box.js";
import type { Discretisation } from "../methods.js";
import type { FieldAt, SourceModel } from "../sources/model.js";
import { fitDipoles } from "./dipole-fit.js";
import type { Solution } from "./inverse.js";
import { type Attempt, type PointRole, type Problem, pointInside } from "./problem.js";
import type { Regularisation } from "./regularisation.js";
import { sensorsOf } from "./sensors.js";
import { fitSurface, type SurfaceOptions } from "./surface-fit.js";
import { CONJUGATE_WARNING, leavesField, phaseRunsInward, prefersConjugate } from "./symptoms.js";

export interface FitOptions extends Regularisation, SurfaceOptions {
  readonly method?: "dipoles" | Discretisation;
  /** In metres: the diameter of the loop that read H, or the length of the dipole that read E. */
  readonly probeSize?: number;
  /** 3n: where the field will be asked for. */
  readonly targets?: Float64Array;
  /** False keeps the dipoles on the stated box and equally likely, whatever the scan says. */
  readonly adapt?: boolean;
}

export interface SourceFit extends Solution {
  readonly model: SourceModel;
  readonly warnings: readonly string[];
  readonly fieldAt: FieldAt;
  /** The coefficients for other readings of the same probes, with the same prior and weight: a linear map. */
  refit(readings: ComplexVector): ComplexVector;
}

/** A residual above this is worth a warning, if it is not noise. */
const POOR_FIT = 0.05;

/** The readings of a map that has a field to fit. */
export function usableReadings(map: FieldMap): Readings {
  const readings = readingsOf(map);
  if (readings.values.some((value) => value !== 0)) return readings;
  throw new InputError(
    `the field at ${formatFrequency(map.frequency)} is zero at every point`,
    "Check that the source was on, and that the right columns were read.",
  );
}

export function refuseInBox(box: Box, points: Float64Array, role: PointRole): void {
  const { point, distance } = nearestTo(box, points);
  if (distance > 1e-9) return;
  const remedy =
    role === "scan"
      ? "Give --box the device's own extent, in mm and in the scan's frame."
      : "Ask only for points outside the device.";
  throw pointInside(role, point, `inside the source box ${millimetres([...box.min, ...box.max])}`, remedy);
}

function warningsAbout(
  { inverse, solution, warnings }: Attempt,
  { readings, sensors, box, wavenumber }: Problem,
): string[] {
  const { residual } = solution.chosen;
  const found = [...warnings];
  if (inverse.system ? prefersConjugate(inverse, readings, solution) : phaseRunsInward(readings, box, wavenumber)) {
    found.push(CONJUGATE_WARNING);
  } else if (
    residual > POOR_FIT &&
    (residual > 0.5 || (inverse.system && leavesField(inverse, sensors, readings, solution)))
  ) {
    found.push(
      `The sources leave ${(100 * residual).toFixed(0)} % of the field unexplained. Check the box, the units and the frequency.`,
    );
  }
  if (solution.converged === false) found.push("The iterative solver stopped at its limit, so the fit may be coarse.");
  return found;
}

/** Fits sources in or around `box`, the device's extent, to one frequency of a scan. */
export function fitSources(map: FieldMap, box: Box, options: FitOptions = {}): SourceFit {
  const { method = "dipoles", targets = new Float64Array(), adapt = true } = options;
  const readings = usableReadings(map);
  const sensors = sensorsOf(readings.probes, options.probeSize);
  // A user's own surface may be hollow where its bounding box is not, and is checked for itself.
  if (method === "dipoles" || typeof options.surface !== "object") {
    for (const { positions } of sensors.parts) refuseInBox(box, positions, "scan");
    refuseInBox(box, targets, "requested");
  }
  const wavenumber = wavenumberAt(map.frequency);
  const problem = { wavenumber, readings, sensors, geometry: geometryOf(map), box, targets, regularisation: options };
  const attempt = method === "dipoles" ? fitDipoles(problem, adapt) : fitSurface(problem, method, options);
  const { inverse, solution } = attempt;
  return {
    ...solution,
    model: inverse.model,
    warnings: warningsAbout(attempt, problem),
    fieldAt: (probes) => inverse.model.field(probes, solution.coefficients),
    refit: (values) => inverse.solveAt(values, solution.chosen.weight, options),
  };
}
