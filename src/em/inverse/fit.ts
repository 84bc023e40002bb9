import { range } from "d3-array";
import { wavenumberAt } from "../../numerics/constants.js";
import { type ComplexVector, columnAt } from "../../numerics/linalg/matrix.js";
import { InputError } from "../../runtime/errors.js";
import { geometryOf } from "../../scan/grid.js";
import { type Readings, readingsOf } from "../../scan/readings.js";
import type { Box, FieldMap } from "../../scan/scan.js";
import { formatFrequency } from "../../scan/select.js";
import { surfacesOf } from "../../scan/surfaces.js";
import { boxText, boxUnits, independentWaves, nearestTo } from "../mesh/box.js";
import type { Discretisation } from "../methods.js";
import type { EquivalentSources, FieldAt } from "../sources/model.js";
import { type DipoleOptions, fitDipoles } from "./dipole-fit.js";
import { type Attempt, type PointRole, type Problem, pointInside, residualOf } from "./problem.js";
import type { Regularisation, Solution } from "./regularisation.js";
import { type ProbeModel, sensorsOf } from "./sensors.js";
import { fitSurface, type SurfaceOptions } from "./surface-fit.js";
import { conjugateWarning, isResidualCorrelated, phaseRunsInward, prefersConjugate } from "./symptoms.js";

export interface FitOptions extends Regularisation, DipoleOptions, SurfaceOptions {
  readonly method?: "dipoles" | Discretisation;
  readonly probe?: ProbeModel;
  /** 3n: where the field will be asked for. */
  readonly targets?: Float64Array;
}

export interface SourceFit extends Solution {
  readonly model: EquivalentSources;
  readonly warnings: readonly string[];
  readonly fieldAt: FieldAt;
  /** The coefficients for other readings of the same probes, with the same prior and weight: a linear map. */
  refit(readings: ComplexVector): ComplexVector;
  /** Measured less fitted, for each of `readingsOf(map)`. */
  residual(): ComplexVector;
  /** Coefficients that are each as likely as this fit's error, and a further relative error of no known shape. */
  errors(): { draws: ComplexVector[]; even: number };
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
      ? `Give the device's own extent, in the scan's frame. ${boxUnits()}`
      : "Ask only for points outside the device.";
  throw pointInside(role, point, `inside the source box ${boxText(box)} mm`, remedy);
}

function warningsAbout(attempt: Attempt, problem: Problem): string[] {
  const factored = attempt.inverse.system !== undefined;
  const { residual } = attempt.solution.chosen;
  const { readings, box, wavenumber } = problem;
  const conjugate = factored ? prefersConjugate(attempt, problem) : phaseRunsInward(readings, box, wavenumber);
  const notNoise = (): boolean => residual > 0.5 || (factored && isResidualCorrelated(attempt, problem));
  const poor = !conjugate && residual > POOR_FIT && notNoise();
  return [
    ...attempt.warnings,
    conjugate && conjugateWarning(),
    poor &&
      `The sources leave ${(100 * residual).toFixed(0)} % of the field unexplained. Check the box, the units and the frequency.`,
    attempt.solution.converged === false && "The iterative solver stopped at its limit, so the fit may be coarse.",
  ].filter((warning) => warning !== false);
}

function errorsOf(attempt: Attempt, problem: Problem): ReturnType<SourceFit["errors"]> {
  const { inverse, solution } = attempt;
  const { readings, sensors, regularisation, box, wavenumber, geometry } = problem;
  const { residual } = solution.chosen;
  const draws = inverse.errors?.(readings.values, solution, regularisation);
  if (draws) {
    // Field that the sources cannot make is missing from their pattern too.
    const even = isResidualCorrelated(attempt, problem) ? residual : 0;
    return { draws: range(draws.columns).map((j) => columnAt(draws, j)), even };
  }
  // A draw would cost an iterative fit as much again. Each wave that the box radiates takes up one reading's noise.
  const share = independentWaves(box, (2 * Math.PI) / wavenumber, !geometry.normal) / sensors.scales.length;
  const unseen = Math.sqrt(Math.max(0, 1 - 1 / share));
  return { draws: [], even: Math.hypot(residual * Math.sqrt(3 * share), unseen) };
}

/** What a fit starts from. Points inside the box are refused. */
export function problemOf(map: FieldMap, box: Box, options: FitOptions): Problem {
  const { method = "dipoles", targets = new Float64Array() } = options;
  const readings = usableReadings(map);
  const sensors = sensorsOf(readings.probes, options.probe);
  // A user's own surface may be hollow where its bounding box is not, and is checked for itself.
  if (method === "dipoles" || typeof options.surface !== "object") {
    for (const { positions } of sensors.parts) refuseInBox(box, positions, "scan");
    refuseInBox(box, targets, "requested");
  }
  const wavenumber = wavenumberAt(map.frequency);
  // Parallel planes face the device as one plane does.
  const surfaces = surfacesOf(map).map(geometryOf);
  const geometry =
    surfaces.length > 1
      ? { ...geometryOf(map), normal: surfaces[0].normal, level: surfaces[0].level, grid: undefined }
      : surfaces[0];
  return { wavenumber, readings, sensors, geometry, box, targets, regularisation: options };
}

/** Fits sources in or around `box`, the device's extent, to one frequency of a scan. */
export function fitSources(map: FieldMap, box: Box, options: FitOptions = {}): SourceFit {
  const { method = "dipoles" } = options;
  const problem = problemOf(map, box, options);
  const attempt = method === "dipoles" ? fitDipoles(problem, options) : fitSurface(problem, method, options);
  const { inverse, solution } = attempt;
  return {
    ...solution,
    model: inverse.model,
    warnings: warningsAbout(attempt, problem),
    fieldAt: (probes) => inverse.model.field(probes, solution.coefficients),
    refit: (values) => inverse.solveAt(values, solution.chosen.weight, options),
    residual: () => residualOf(attempt, problem),
    errors: () => errorsOf(attempt, problem),
  };
}
