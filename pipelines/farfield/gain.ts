import { bisector, sort } from "d3-array";
import * as z from "zod";
import type { Accuracy } from "../../src/em/farfield/accuracy.js";
import type { Beam } from "../../src/em/farfield/beam.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import type { Scan } from "../../src/scan/scan.js";
import { boxSchema } from "../../src/scan/schemas.js";
import { findFrequency, formatFrequency } from "../../src/scan/select.js";

export const referenceSchema = z.strictObject({
  scan: z.custom<Scan>((scan) => Object(scan).maps?.length > 0, "expected what `await readScan(path)` gives"),
  /** Its extent in metres. By default it is found from its scan. */
  box: boxSchema.optional(),
  /** Its peak gain in dBi: one number for one frequency, or a table that is interpolated linearly. */
  gainDbi: z.union([
    z.number(),
    z
      .array(z.strictObject({ frequency: z.number().positive(), gainDbi: z.number() }))
      .min(1)
      .readonly(),
  ]),
  /** Of that gain, as its certificate states it. */
  uncertaintyDb: z.number().nonnegative().optional(),
});

/** An antenna of known gain, scanned with the same probe, cables and source power as the device. */
export type GainReference = z.input<typeof referenceSchema>;

/** What a scan shows of an antenna. */
interface Measured {
  readonly beam: Beam;
  readonly accuracy?: Accuracy;
}

/** The peak gain at one frequency. */
export interface Gain {
  readonly dbi: number;
  readonly referenceDbi: number;
  /** From both scans, and from the reference's certificate if `withReference`. Undefined if a fit states no bound. */
  readonly errorDb?: number;
  readonly withReference: boolean;
  /** Whether it exceeds the directivity, or the reference's gain exceeds its own, by more than the errors allow. */
  readonly impossible: boolean;
  readonly warnings: readonly string[];
}

/** In dB: how far a standard horn's gain is commonly off, where its certificate is not given. */
const USUAL_UNCERTAINTY = 0.5;

/** The reference's gain in dBi at a frequency. A table is not extrapolated. */
function referenceGainAt({ gainDbi }: GainReference, frequency: number): number {
  if (typeof gainDbi === "number") return gainDbi;
  const listed = findFrequency(gainDbi, frequency);
  if (listed) return listed.gainDbi;
  const rows = sort(gainDbi, (row) => row.frequency);
  const next = bisector((row: (typeof rows)[number]) => row.frequency).left(rows, frequency);
  const [below, above] = [rows[next - 1], rows[next]];
  if (below && above) {
    const share = (frequency - below.frequency) / (above.frequency - below.frequency);
    return below.gainDbi + share * (above.gainDbi - below.gainDbi);
  }
  throw new InputError(
    `the reference's gains do not reach ${formatFrequency(frequency)}`,
    `Add that frequency, or choose another with ${option("frequency")}.`,
    { place: optionName("reference") },
  );
}

/** Refuses a reference that cannot serve a scan, before any work starts. */
export function requireReference(reference: GainReference, { maps }: Scan): void {
  for (const { frequency } of maps) {
    referenceGainAt(reference, frequency);
    if (findFrequency(reference.scan.maps, frequency)) continue;
    throw new InputError(
      `the reference's scan has no data at ${formatFrequency(frequency)}`,
      `Scan both antennas at the same frequencies, or choose one with ${option("frequency")}.`,
      { place: optionName("reference") },
    );
  }
}

/** The reference's gain plus the difference of the two peaks. No passive antenna's gain exceeds its directivity. */
export function gainByComparison(device: Measured, known: Measured, reference: GainReference, frequency: number): Gain {
  const { uncertaintyDb } = reference;
  const referenceDbi = referenceGainAt(reference, frequency);
  const dbi = referenceDbi + 10 * Math.log10(device.beam.peak / known.beam.peak);
  const scans = device.accuracy && known.accuracy && Math.hypot(device.accuracy.peakDb, known.accuracy.peakDb);
  const challenge = (whose: string, gain: number, { beam, accuracy }: Measured, remedy: string): string[] => {
    const directivity = 10 * Math.log10(beam.directivity);
    const slack = Math.hypot(uncertaintyDb ?? USUAL_UNCERTAINTY, scans ?? 0, accuracy?.directivityDb ?? 0);
    if (beam.cutOff || gain <= directivity + slack) return [];
    return [
      `At ${formatFrequency(frequency)} ${whose} gain of ${gain.toFixed(2)} dBi exceeds its directivity of ${directivity.toFixed(2)} dBi, which no passive antenna's can. ${remedy}`,
    ];
  };
  const warnings = [
    ...challenge(
      "the antenna's",
      dbi,
      device,
      "Check that both scans had the same source power, cables and receiver settings.",
    ),
    ...challenge("the reference's", referenceDbi, known, "Check that gain, and that the scan is of that antenna."),
  ];
  return {
    dbi,
    referenceDbi,
    errorDb: scans && Math.hypot(scans, uncertaintyDb ?? 0),
    withReference: uncertaintyDb !== undefined,
    impossible: warnings.length > 0,
    warnings,
  };
}
