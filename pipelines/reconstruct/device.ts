import { type Radiation, radiationOf } from "../../src/em/farfield/radiation.js";
import { fitSources, type SourceFit, usableReadings } from "../../src/em/inverse/fit.js";
import { masked } from "../../src/em/inverse/mask.js";
import type { Trial } from "../../src/em/inverse/regularisation.js";
import { residualOf, sensorsOf } from "../../src/em/inverse/sensors.js";
import type { Method } from "../../src/em/methods.js";
import { type Currents, currentsOf } from "../../src/em/sources/currents.js";
import type { FieldAt } from "../../src/em/sources/model.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { FieldMap, Scan } from "../../src/scan/scan.js";
import { formatFrequency, requirePhase } from "../../src/scan/select.js";
import type { DeviceSettings } from "./options.js";
import { scanWarnings } from "./scan-warnings.js";

/** The plane-wave spectrum inverts nothing, so its last four figures are null. */
export interface FitSummary {
  readonly frequency_hz: number;
  readonly method: Method;
  readonly readings: number;
  readonly unknowns: number;
  /** The regularisation weight, as a share of the largest singular value. */
  readonly weight: number | null;
  /** |fitted − measured| / |measured| at the probes. */
  readonly residual: number | null;
  /** The singular values that were resolved. With fewer than the matrix has, the condition number is a lower bound. */
  readonly rank: number | null;
  readonly condition_number: number | null;
}

/** What a fit of sources has to show. */
export interface SourceDetail {
  readonly curve: readonly Trial[];
  readonly chosen: Trial;
  currents(): Currents;
  /** Measured less fitted, for each of `readingsOf(map)`. */
  residual(): ComplexVector;
}

/** A device at one frequency. */
export interface DeviceModel {
  readonly summary: FitSummary;
  readonly warnings: readonly string[];
  readonly fieldAt: FieldAt;
  readonly sources?: SourceDetail;
  radiation(): Radiation;
}

/** Refuses a scan that no method can use, before any frequency's work starts. */
export function requireField(scan: Scan): void {
  requirePhase(scan);
  scan.maps.forEach(usableReadings);
}

function figuresOf({ model, chosen, values }: SourceFit): Omit<FitSummary, "frequency_hz" | "method" | "readings"> {
  const short = (value: number): number => Number(value.toPrecision(3));
  return {
    unknowns: model.unknowns,
    weight: short(chosen.weight),
    residual: short(chosen.residual),
    rank: values.length,
    condition_number: short(values[0] / values[values.length - 1]),
  };
}

/** `targets` (3n) are where the field will be asked for. */
export async function modelDevice(
  map: FieldMap,
  settings: DeviceSettings,
  targets?: Float64Array,
): Promise<DeviceModel> {
  const {
    box,
    method,
    surface,
    edgeMm,
    solver,
    weight,
    snrDb,
    probeSizeMm = 0,
    masks,
    love = masks !== undefined,
  } = settings;
  const readings = readingsOf(map);
  const head = { frequency_hz: map.frequency, method, readings: readings.probes.kinds.length };
  if (method === "pws") {
    const { planeWaveFit } = await import("../../src/em/inverse/plane-wave-fit.js");
    const { samples, warnings, fieldAt, radiation } = planeWaveFit(map, box);
    const summary = { ...head, unknowns: samples, weight: null, residual: null, rank: null, condition_number: null };
    return { summary, warnings: [...warnings, ...scanWarnings(map, box)], fieldAt, radiation };
  }
  const [edge, probeSize, noise] = [edgeMm && edgeMm / 1000, probeSizeMm / 1000, snrDb && 10 ** (-snrDb / 20)];
  const fit = fitSources(map, box, { method, surface, edge, love, solver, rule: weight, noise, probeSize, targets });
  const { model, curve, chosen } = fit;
  const coefficients = masks ? masked(model, fit.coefficients, box, masks) : fit.coefficients;
  return {
    summary: { ...head, ...figuresOf(fit) },
    warnings: [...fit.warnings, ...scanWarnings(map, box)],
    fieldAt: (probes) => model.field(probes, coefficients),
    radiation: () => radiationOf(model.radiators(coefficients), map.frequency),
    sources: {
      curve,
      chosen,
      currents: () => currentsOf(model, coefficients),
      residual: () => residualOf(sensorsOf(readings.probes, probeSize), model, fit.coefficients, readings.values),
    },
  };
}

function conditionText({ rank, readings, unknowns, condition_number }: FitSummary): string {
  return `${(rank ?? 0) < Math.min(readings, unknowns) ? "above " : ""}${condition_number?.toExponential(1)}`;
}

/** One line for the terminal. */
export function fitText(summary: FitSummary): string {
  const { frequency_hz, method, readings, unknowns, weight, residual } = summary;
  const head = `${formatFrequency(frequency_hz)}: ${method}, ${readings} readings, ${unknowns} unknowns`;
  if (weight === null || residual === null) return head;
  return `${head}, weight ${weight.toExponential(1)}, residual ${Number((100 * residual).toPrecision(2))} %, condition number ${conditionText(summary)}`;
}
