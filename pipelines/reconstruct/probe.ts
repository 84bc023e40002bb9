import { range } from "d3-array";
import type { ProbeModel } from "../../src/em/inverse/sensors.js";
import { cornersOf } from "../../src/em/mesh/box.js";
import { fitProbe, fromPrincipalPlanes } from "../../src/em/probe/fit-probe.js";
import { aimOf, firstNull, kindReadBy, type Probe } from "../../src/em/probe/probe.js";
import { waveguideProbe } from "../../src/em/probe/waveguide.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { DEGREE } from "../../src/numerics/units.js";
import { dot, minus, unit, vectorAt } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Box, FieldMap } from "../../src/scan/scan.js";
import { findFrequency, formatFrequency } from "../../src/scan/select.js";
import type { DeviceOptions } from "./options.js";

/** The probe at one frequency, before the device's place is known. */
export interface ProbeCorrection {
  model(box: Box): ProbeModel;
  warnings(box: Box): string[];
}

/** A probe's dipoles that miss more of its pattern than this are worth a warning. */
const POOR_FIT = 0.02;
/** Readings at which the probe's view of the device is looked at. */
const LOOKED_AT = 400;

function fromPatterns(
  { probePattern = [] }: DeviceOptions,
  frequency: number,
): ReturnType<typeof fitProbe> & { fromCuts: boolean } {
  const pattern = findFrequency(probePattern, frequency);
  const filled = pattern && fromPrincipalPlanes(pattern);
  if (pattern) return { ...fitProbe({ ...(filled ?? pattern), frequency }), fromCuts: filled !== undefined };
  throw new InputError(
    `the probe's pattern has no data at ${formatFrequency(frequency)}`,
    `Export it at each frequency of the scan, or choose one with ${option("frequency")}.`,
    { place: optionName("probePattern") },
  );
}

/** A direction is hidden if the probe sees a part of the device there at or past its first null. */
function nullWarning(probe: Probe, map: FieldMap, box: Box): string | false {
  const blind = firstNull(probe, wavenumberAt(map.frequency)) ?? Math.PI;
  const [{ positions, kinds }, aim] = [readingsOf(map).probes, aimOf(map, box)];
  const reaches = range(0, kinds.length, Math.ceil(kinds.length / LOOKED_AT)).some((row) => {
    const point = vectorAt(positions, row);
    const views = cornersOf(box).map((corner) => dot(unit(aim(point)), unit(minus(corner, point))));
    return Math.max(...views) < Math.cos(blind);
  });
  return (
    reaches &&
    `The probe has a null ${Math.round(blind / DEGREE)}° off its boresight. It hides what the device radiates near that angle to the scan's normal, so the pattern there is inferred from other directions.`
  );
}

export function probeCorrection(map: FieldMap, options: DeviceOptions): ProbeCorrection {
  const { probePattern, probeWaveguide, probeSizeMm = 0 } = options;
  if (!probePattern && probeWaveguide === undefined) return { model: () => probeSizeMm / 1000, warnings: () => [] };
  const { probe, misfit, fromCuts } =
    probeWaveguide === undefined
      ? fromPatterns(options, map.frequency)
      : { probe: waveguideProbe(probeWaveguide, map.frequency), misfit: 0, fromCuts: false };
  const reads = kindReadBy(probe, wavenumberAt(map.frequency));
  return {
    model: (box) => ({ probe, aim: aimOf(map, box) }),
    warnings: (box) =>
      [
        fromCuts &&
          "The probe's pattern has few cuts, so it was filled in from those at phi = 0 and 90°, as for a round probe.",
        misfit > POOR_FIT &&
          `Dipoles match the probe's pattern at ${formatFrequency(map.frequency)} only to ${(20 * Math.log10(misfit)).toFixed(0)} dB. Check that it is clean, and that its phase refers to a point within two wavelengths of the probe's opening.`,
        readingsOf(map).probes.kinds.some((kind) => kind !== reads) &&
          `With its x along the scanned component, the probe reads ${"EH"[reads]} along it, but the scan names ${"HE"[reads]}. Check the probe's polarisation.`,
        nullWarning(probe, map, box),
      ].filter((warning) => warning !== false),
  };
}
