import * as z from "zod";
import { type Accuracy, accuracyOf } from "../../src/em/farfield/accuracy.js";
import { type Beam, beamOf } from "../../src/em/farfield/beam.js";
import type { Pattern, PatternPower } from "../../src/em/farfield/pattern.js";
import { sphereGrid } from "../../src/em/farfield/radiation.js";
import { type ValidRegion, validRegion, WHOLE_SPHERE } from "../../src/em/farfield/validity.js";
import { centreOf } from "../../src/em/mesh/box.js";
import { degreeFor } from "../../src/em/modes/waves.js";
import { MOST_DIRECTIONS } from "../../src/formats/pattern/write.js";
import { ETA, wavenumberAt } from "../../src/numerics/constants.js";
import { DEGREE, rounded } from "../../src/numerics/units.js";
import { length } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { type Component, componentNames, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { atFrequency, formatFrequency } from "../../src/scan/select.js";
import { modelDevice, requireField } from "../reconstruct/device.js";
import type { DeviceModel } from "../reconstruct/model.js";
import { type DeviceOptions, deviceSchema, settingsOf } from "../reconstruct/options.js";
import { type Gain, type GainReference, gainByComparison, referenceSchema, requireReference } from "./gain.js";
import { type BeamSummary, beamSummary, DOUBTFUL } from "./summary.js";

const optionsSchema = deviceSchema.extend({
  /** Of θ and φ. It divides 180, and is 2 by default. */
  stepDeg: z.number().positive().max(180).optional(),
  /** Ludwig 3's co-polar direction, from x towards y. By default, the polarisation at the peak. */
  coPolarDeg: z.number().optional(),
  /** Gives the gain, by comparison. */
  reference: referenceSchema.optional(),
  /** The readings are peak V/m or A/m, so that the radiated power can be stated. */
  calibrated: z.boolean().optional(),
});

export type FarFieldOptions = z.input<typeof optionsSchema>;

/** The result at one frequency. */
export interface FarField {
  readonly pattern: Pattern;
  readonly summary: BeamSummary;
  readonly map: FieldMap;
  readonly device: DeviceModel;
  readonly region: ValidRegion;
  readonly beam: Beam;
}

export interface FarFields {
  readonly frequencies: readonly FarField[];
  readonly warnings: readonly string[];
  /** As they were given. */
  readonly options?: FarFieldOptions;
}

function stepsOf(stepDeg: number, frequencies: number): number {
  const steps = Math.round(180 / stepDeg);
  if (Math.abs(steps * stepDeg - 180) > 1e-3) {
    throw new InputError(
      `a step of ${stepDeg}° does not divide 180°`,
      `Give one that does, such as ${rounded(180 / Math.max(1, steps), 8)}.`,
      { place: optionName("stepDeg") },
    );
  }
  if (2 * steps * (steps + 1) * frequencies <= MOST_DIRECTIONS) return steps;
  throw new InputError(
    `the pattern would have over ${MOST_DIRECTIONS} rows`,
    `Give a larger ${option("stepDeg")}, or one ${option("frequency")}.`,
  );
}

interface Analysis extends Pick<FarField, "device" | "region" | "beam"> {
  readonly accuracy?: Accuracy;
  /** The one component that was scanned, if there was no other. */
  readonly only?: Component;
  readonly warnings: readonly string[];
}

function doubtsAbout(frequency: number, beam: Beam, accuracy?: Accuracy, only?: Component): string[] {
  const at = formatFrequency(frequency);
  return [
    accuracy !== undefined &&
      accuracy.pattern > DOUBTFUL &&
      `At ${at} the pattern may be in error by ${(20 * Math.log10(accuracy.pattern)).toFixed(0)} dB, and the directivity by ${accuracy.directivityDb.toFixed(1)} dB. The scan has too few samples for a device of this size, or too much noise: add points, or tighten ${option("box")}.`,
    only !== undefined &&
      `Only ${only} was scanned. The other polarisation is not measured: the directivity takes it to be weak, and the pattern's error leaves it out.`,
    beam.cutOff &&
      `At ${at} the beam is cut off: it is still within 3 dB of its highest level where the valid region ends. Point the antenna at the scan, or scan around it.`,
  ].filter((warning) => warning !== false);
}

async function analyse(map: FieldMap, hasPhase: boolean, options: FarFieldOptions): Promise<Analysis> {
  const device = await modelDevice(map, options, { hasPhase });
  const [radiation, uncertainty] = [device.radiation(), device.uncertainty()];
  const region = device.waves ? WHOLE_SPHERE : validRegion(map, device.box);
  const beam = beamOf(radiation, region, options.coPolarDeg && options.coPolarDeg * DEGREE);
  const [first, ...others] = componentNames(map);
  const only = others.length === 0 ? first : undefined;
  const accuracy = uncertainty && accuracyOf(radiation, { ...uncertainty, only }, beam, region);
  const warnings = [...device.warnings, ...doubtsAbout(map.frequency, beam, accuracy, only)];
  return { device, region, beam, accuracy, only, warnings };
}

/** A message about the device's box, turned to the reference's. */
function ofReference(message: string): string {
  if (optionName("box") === "box") return message.replaceAll("`box", "`reference.box");
  return message.replaceAll(option("box"), option("referenceBox"));
}

/** The reference goes through the same probe correction as the device, and is otherwise fitted by default. */
async function gainOf(
  analysis: Analysis,
  frequency: number,
  reference: GainReference,
  { probePattern, probeWaveguide, probeSizeMm }: DeviceOptions,
): Promise<Gain> {
  const { scan, box } = reference;
  const options = { box, probePattern, probeWaveguide, probeSizeMm };
  const attempt = async (): Promise<Analysis> => {
    const map = atFrequency(scan.maps, frequency);
    requireField({ ...scan, maps: [map] }, options);
    return analyse(map, scan.hasPhase, options);
  };
  const known = await attempt().catch((error) => {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problem, ofReference(error.remedy), { place: optionName("reference") });
  });
  const gain = gainByComparison(analysis, known, reference, frequency);
  const own = [...scan.warnings, ...known.warnings].map(ofReference);
  return { ...gain, warnings: [...gain.warnings, ...own.map((warning) => `Reference antenna: ${warning}`)] };
}

/** What makes a pattern's files agree with its summary, whatever their step. */
function powersOf({ total, peak, cutOff }: Beam, gain?: Gain): PatternPower {
  return {
    ...(!cutOff && { radiated: total / (2 * ETA) }),
    ...(gain && { accepted: (4 * Math.PI * peak) / (2 * ETA) / 10 ** (gain.dbi / 10), gainErrorDb: gain.errorDb }),
  };
}

/** The far-field pattern of a scanned device, with its figures, at each frequency. */
export async function farField(scan: Scan, options: FarFieldOptions = {}): Promise<FarFields> {
  checkOptions(optionsSchema, options);
  const { stepDeg = 2, reference, calibrated } = options;
  const settings = { ...options, ...settingsOf(options) };
  requireField(scan, settings);
  if (reference) requireReference(reference, scan);
  const steps = stepsOf(stepDeg, scan.maps.length);
  const frequencies: FarField[] = [];
  const warnings = [...scan.warnings];
  if (typeof reference?.gainDbi === "number" && scan.maps.length > 1)
    warnings.push("The reference's one gain was used at every frequency. It may also be a list.");
  for (const map of scan.maps) {
    const analysis = await analyse(map, scan.hasPhase, settings);
    const { device, region, beam, accuracy, only } = analysis;
    const gain = reference && (await gainOf(analysis, map.frequency, reference, options));
    const pattern = steps === beam.steps ? beam.pattern : device.radiation().pattern(sphereGrid(steps));
    const summary = beamSummary(device.summary, beam, region, { accuracy, gain, calibrated, only });
    frequencies.push({ pattern: { ...pattern, power: powersOf(beam, gain) }, summary, map, device, region, beam });
    warnings.push(...analysis.warnings, ...(gain?.warnings ?? []));
  }
  return { frequencies, warnings, options };
}

/** The pattern on a grid that resolves all its spherical waves about the origin, whatever step was asked for. */
export function resolvedPattern({ device, map }: FarField): Pattern {
  const radiation = device.radiation();
  const wavenumber = wavenumberAt(map.frequency);
  const radius = radiation.order / wavenumber + length(centreOf(device.box));
  return radiation.pattern(sphereGrid(2 + (device.summary.degree ?? degreeFor(wavenumber, radius))));
}
