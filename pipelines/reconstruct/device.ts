import { type Radiation, radiationOf } from "../../src/em/farfield/radiation.js";
import { fitSources, usableReadings } from "../../src/em/inverse/fit.js";
import { boxOption, boxText, boxUnits, clearanceOf, independentWaves, sidesOf } from "../../src/em/mesh/box.js";
import type { Discretisation } from "../../src/em/methods.js";
import { resampledRadiation } from "../../src/em/modes/resampled.js";
import { type Retrieval, retrievePhase } from "../../src/em/phaseless/retrieve.js";
import { currentsOf, masked } from "../../src/em/sources/model.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { facing, type Geometry, type GridAxis, geometryOf } from "../../src/scan/grid.js";
import { type Readings, readingsOf } from "../../src/scan/readings.js";
import type { Box, FieldMap, Scan } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import { surfacesOf } from "../../src/scan/surfaces.js";
import { samplingOf } from "../results/inspection/sampling.js";
import { bareSummary, type DeviceModel, type RetrievalSummary } from "./model.js";
import { type DeviceOptions, OF_LINEAR_FIT, refuseOptions, tunesSources } from "./options.js";
import { type ProbeCorrection, probeCorrection } from "./probe.js";
import { sphericalDevice } from "./spherical.js";

/** In dB against the peak: a field above this at the scan's edge has been cut off. */
const STRONG_EDGE = -20;

function undersampling(geometry: Geometry, { probes }: Readings, box: Box, frequency: number): string | undefined {
  if (geometry.grid) {
    const sampling = samplingOf(geometry, frequency, clearanceOf(box, probes.positions));
    return sampling?.adequate === false ? `The scan is undersampled: ${sampling.summary}.` : undefined;
  }
  // Scattered points have no step.
  const waves = independentWaves(box, SPEED_OF_LIGHT / frequency, geometry.shape !== "plane");
  if (probes.kinds.length >= waves) return undefined;
  return `The scan is undersampled: at ${formatFrequency(frequency)} the box radiates about ${waves} independent waves, against ${probes.kinds.length} readings.`;
}

/** The lines of a grid past which the surface goes on unscanned. */
function edgeLines({ name, values, step }: GridAxis): number[] {
  const last = values.length - 1;
  if (name === "phi" && values[last] - values[0] + 1.5 * step > 2 * Math.PI) return [];
  return [0, last].filter((line) => name !== "theta" || Math.min(values[line], Math.PI - values[line]) > 1.5 * step);
}

function strongEdge({ grid }: Geometry, { values, pointIndex }: Readings): string | undefined {
  if (!grid) return undefined;
  const [u, v, columns] = [edgeLines(grid.u), edgeLines(grid.v), grid.u.count];
  const onEdge = (cell: number): boolean => u.includes(cell % columns) || v.includes(Math.floor(cell / columns));
  const edge = new Set(grid.pointAt.filter((_, cell) => onEdge(cell)));
  let [peak, atEdge] = [0, 0];
  pointIndex.forEach((point, row) => {
    const size = Math.hypot(values[2 * row], values[2 * row + 1]);
    peak = Math.max(peak, size);
    if (edge.has(point)) atEdge = Math.max(atEdge, size);
  });
  const level = 20 * Math.log10(atEdge / peak);
  if (!(level > STRONG_EDGE)) return undefined;
  return `The field at the scan's edge is only ${Math.abs(level).toFixed(0)} dB below its peak, so the result there is truncated or extrapolated. A wider scan would help.`;
}

/** What the scan itself lacks, whichever method reads it. Of several surfaces, one that is good enough makes up for the rest. */
function scanWarnings(map: FieldMap, box: Box): string[] {
  const found = surfacesOf(map).map((surface) => {
    const [geometry, readings] = [geometryOf(surface), readingsOf(surface)];
    return [undersampling(geometry, readings, box, map.frequency), strongEdge(geometry, readings)];
  });
  return found[0].flatMap((warning, kind) => (warning && found.every((each) => each[kind]) ? [warning] : []));
}

/** Answers that differ by more than this are not one answer. */
const UNIQUE = 0.1;

/** Where the magnitudes will have changed most while the scan still catches the beam. */
function secondSurface(map: FieldMap, box?: Box): string | undefined {
  const geometry = geometryOf(map);
  const { shape, level, normal } = geometry;
  const wavelength = SPEED_OF_LIGHT / map.frequency;
  const size = box ? Math.max(...sidesOf(box)) : 3 * wavelength;
  if (shape === "irregular") return undefined;
  if (normal) {
    const sign = (box && facing(geometry, box)?.sign) ?? (level < 0 ? -1 : 1);
    const gap = Math.min(size, Math.max(wavelength / 2, size ** 2 / wavelength / 8));
    return `the same plane at ${normal} = ${millimetres(level + sign * gap, 2)} mm`;
  }
  // Far from a device the magnitudes no longer change with distance, so one of the two surfaces must be close.
  const close = level - (box ? clearanceOf(box, cartesianPoints(map)) : 0) + Math.max(wavelength, size / 2);
  return `a ${shape} of radius ${millimetres(level > 1.6 * close ? close : 2 * level, 2)} mm`;
}

/** Refuses a map of magnitudes that cannot give a phase, or options that do not go with one. */
function requireRetrievable(map: FieldMap, options: DeviceOptions): void {
  const second = secondSurface(map, options.box);
  if (second) {
    throw new InputError(
      `the scan holds magnitudes without phase on one surface at ${formatFrequency(map.frequency)}, and many fields share those`,
      `Also measure ${second}, and give both files.`,
    );
  }
  if (!options.box)
    throw new InputError(
      "a scan without phase does not show the device's extent",
      `Give its two corners. ${boxUnits()}`,
    );
  const method = options.method === "dipoles" ? undefined : options.method;
  const remedy = "Leave it out, or first give the scan its phase with `reconstruct` at its own points.";
  refuseOptions({ ...options, method }, [...OF_LINEAR_FIT, "method"], "a scan without phase", remedy);
}

function retrievalSummary({ starts, agreeing, spread }: Retrieval): RetrievalSummary {
  const spread_db = rounded(20 * Math.log10(Math.max(spread, 1e-5)), 3);
  return { starts, agreeing, spread_db, unique: agreeing > 1 && spread < UNIQUE };
}

function retrievalWarnings({ starts, agreeing, spread_db, unique }: RetrievalSummary, frequency: number): string[] {
  if (unique) return [];
  const evidence =
    10 ** (spread_db / 20) < UNIQUE
      ? `only ${agreeing} of ${starts} independent starts reached this answer`
      : `fields that differ by ${spread_db.toFixed(0)} dB explain the magnitudes equally well`;
  return [
    `At ${formatFrequency(frequency)} the retrieved phase may not be unique: ${evidence}. Add a surface at another distance, closer to the device if you can, or tighten ${option("box")}.`,
  ];
}

/** What is asked of a device besides its options. */
export interface DeviceRequest {
  readonly hasPhase: boolean;
  /** 3n: where its field will be asked for, if not only far away. */
  readonly targets?: Float64Array;
}

/** Refuses a scan that no method can use, before any frequency's work starts. */
export function requireField(scan: Scan, options: DeviceOptions): void {
  for (const map of scan.maps) {
    usableReadings(map);
    if (!scan.hasPhase) requireRetrievable(map, options);
  }
}

async function planeWaveDevice(map: FieldMap, box: Box): Promise<DeviceModel> {
  const { planeWaveFit } = await import("../../src/em/inverse/plane-wave-fit.js");
  const { samples, warnings, fieldAt, radiation } = planeWaveFit(map, box);
  return { summary: bareSummary(map, "pws", samples), warnings, box, fieldAt, radiation, uncertainty: () => undefined };
}

function sourceDevice(
  map: FieldMap,
  box: Box,
  method: "dipoles" | Discretisation,
  { surface, edgeMm, solver, weight, snrDb, masks, love = masks !== undefined }: DeviceOptions,
  probe: ProbeCorrection,
  { hasPhase, targets }: DeviceRequest,
): DeviceModel {
  const [edge, noise] = [edgeMm && edgeMm / 1000, snrDb && 10 ** (-snrDb / 20)];
  const options = { method, surface, edge, love, solver, rule: weight, noise, probe: probe.model(box), targets };
  const fit = hasPhase ? fitSources(map, box, { ...options, iterate: true }) : retrievePhase(map, box, options);
  const retrieval = "starts" in fit ? retrievalSummary(fit) : undefined;
  const { model, curve, chosen, values } = fit;
  const radiating = (all: ComplexVector): ComplexVector => (masks ? masked(model, all, box, masks) : all);
  const coefficients = radiating(fit.coefficients);
  let radiation: Radiation | undefined;
  return {
    summary: {
      ...bareSummary(map, method, model.unknowns),
      weight: rounded(chosen.weight, 3),
      residual: rounded(chosen.residual, 3),
      rank: values.length,
      condition_number: rounded(values[0] / values[values.length - 1], 3),
      ...(retrieval && { phase_retrieval: retrieval }),
    },
    warnings: [
      ...fit.warnings,
      ...(retrieval ? retrievalWarnings(retrieval, map.frequency) : []),
      ...probe.warnings(box),
    ],
    box,
    fieldAt: (probes) => model.field(probes, coefficients),
    radiation() {
      radiation ??= resampledRadiation(model.radiators(coefficients), map.frequency);
      return radiation;
    },
    uncertainty() {
      // An answer that no second start confirms may be a local minimum, whose error is anyone's guess.
      if (retrieval && retrieval.agreeing < 2) return undefined;
      const { draws, even } = fit.errors();
      return { draws: draws.map((draw) => radiationOf(model.radiators(radiating(draw)), map.frequency)), even };
    },
    sources: { curve, chosen, currents: () => currentsOf(model, coefficients), residual: fit.residual },
  };
}

/** The model of a device at one frequency. `options` have been through `settingsOf`. */
export async function modelDevice(map: FieldMap, options: DeviceOptions, request: DeviceRequest): Promise<DeviceModel> {
  const probe = probeCorrection(map, options);
  // Close to a device its waves diverge, so they are the default only for the far field.
  const mayUseWaves = options.method ? options.method === "spherical" : !request.targets && !tunesSources(options);
  const waves = mayUseWaves && request.hasPhase && sphericalDevice(map, options, probe);
  if (waves) return waves;

  const { method = "dipoles" } = options;
  const box = options.box ?? (await import("../../src/em/inverse/extent.js")).apparentExtent(map);
  const device =
    method === "pws"
      ? await planeWaveDevice(map, box)
      : sourceDevice(map, box, method === "spherical" ? "dipoles" : method, options, probe, request);
  const warnings = [...device.warnings, ...scanWarnings(map, box)];
  if (options.box) return { ...device, warnings };
  const assumed = `No ${option("box")} was given. At ${formatFrequency(map.frequency)} the scan shows the sources within ${boxOption(box)}, which was assumed. The device's own extent gives a better result.`;
  const summary = { ...device.summary, assumed_box_mm: boxText(box).split(",").map(Number) };
  return { ...device, summary, warnings: [assumed, ...warnings] };
}
