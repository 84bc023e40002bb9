import { bisector, sort } from "d3-array";
import * as z from "zod";
import { InputError } from "../../src/runtime/errors.js";
import type { Box, Scan } from "../../src/scan/scan.js";
import { boxSchema } from "../../src/scan/schemas.js";
import { findFrequency, formatFrequency } from "../../src/scan/select.js";

/** An antenna of known gain, scanned with the same probe, cables and source power as the device. */
export interface GainReference {
  readonly scan: Scan;
  /** Its extent in metres. By default it is found from its scan. */
  readonly box?: Box;
  /** Its peak gain in dBi: one number for one frequency, or a table that is interpolated linearly. */
  readonly gainDbi: number | readonly { readonly frequency: number; readonly gainDbi: number }[];
}

export const referenceSchema = z.strictObject({
  scan: z.looseObject({ maps: z.array(z.unknown()).min(1), hasPhase: z.boolean() }),
  box: boxSchema.optional(),
  gainDbi: z.union([
    z.number(),
    z.array(z.strictObject({ frequency: z.number().positive(), gainDbi: z.number() })).min(1),
  ]),
});

/** The reference's gain in dBi at a frequency. A table is not extrapolated. */
export function referenceGainAt({ gainDbi }: GainReference, frequency: number): number {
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
    "Add that frequency, or choose another with --frequency.",
    { place: "--reference-gain" },
  );
}

/** Refuses a reference that cannot serve a scan, before any work starts. */
export function requireReference(reference: GainReference, { maps }: Scan): void {
  for (const { frequency } of maps) {
    referenceGainAt(reference, frequency);
    if (findFrequency(reference.scan.maps, frequency)) continue;
    throw new InputError(
      `the reference's scan has no data at ${formatFrequency(frequency)}`,
      "Scan both antennas at the same frequencies, or choose one with --frequency.",
      { place: "--reference" },
    );
  }
}
