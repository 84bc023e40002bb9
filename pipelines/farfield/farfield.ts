import * as z from "zod";
import { type Beam, beamOf } from "../../src/em/farfield/beam.js";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { sphereGrid } from "../../src/em/farfield/radiation.js";
import { type ValidRegion, validRegion } from "../../src/em/farfield/validity.js";
import { MOST_DIRECTIONS } from "../../src/formats/pattern/write.js";
import { DEGREE } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import type { FieldMap, Scan } from "../../src/scan/scan.js";
import { type DeviceModel, modelDevice, requireField } from "../reconstruct/device.js";
import { type DeviceOptions, deviceSchema, settingsOf } from "../reconstruct/options.js";
import { type BeamSummary, beamSummary } from "./summary.js";

export interface FarFieldOptions extends DeviceOptions {
  /** Of θ and φ. It divides 180, and is 2 by default. */
  readonly stepDeg?: number;
  /** Ludwig 3's co-polar direction, from x towards y. By default, the polarisation at the peak. */
  readonly coPolarDeg?: number;
}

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
}

const optionsSchema = deviceSchema.extend({
  stepDeg: z.number().positive().max(180).optional(),
  coPolarDeg: z.number().optional(),
});

function stepsOf(stepDeg: number, frequencies: number): number {
  const steps = Math.round(180 / stepDeg);
  if (Math.abs(steps * stepDeg - 180) > 1e-3) {
    throw new InputError(
      `a step of ${stepDeg}° does not divide 180°`,
      `Give one that does, such as ${Number((180 / Math.max(1, steps)).toPrecision(8))}.`,
      { place: "--step" },
    );
  }
  if (2 * steps * (steps + 1) * frequencies <= MOST_DIRECTIONS) return steps;
  throw new InputError(
    `the pattern would have over ${MOST_DIRECTIONS} rows`,
    "Give a larger --step, or one --frequency.",
  );
}

/** The far-field pattern of a scanned device, with its figures, at each frequency. */
export async function farField(scan: Scan, options: FarFieldOptions): Promise<FarFields> {
  validate(optionsSchema, options, "Correct the far-field options.");
  const { stepDeg = 2, coPolarDeg } = options;
  const settings = settingsOf(options);
  requireField(scan);
  const steps = stepsOf(stepDeg, scan.maps.length);
  const frequencies: FarField[] = [];
  for (const map of scan.maps) {
    const device = await modelDevice(map, settings);
    const radiation = device.radiation();
    const region = validRegion(map, settings.box);
    const beam = beamOf(radiation, region, coPolarDeg && coPolarDeg * DEGREE);
    const pattern = steps === beam.steps ? beam.pattern : radiation.pattern(sphereGrid(steps));
    frequencies.push({ pattern, summary: beamSummary(device.summary, beam, region), map, device, region, beam });
  }
  return { frequencies, warnings: [...scan.warnings, ...frequencies.flatMap(({ device }) => device.warnings)] };
}
