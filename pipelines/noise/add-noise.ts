import * as z from "zod";
import { seededRandom } from "../../src/numerics/random.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { noisyMap } from "../../src/scan/noise/generate.js";
import { NOISE_KINDS } from "../../src/scan/noise/kinds.js";
import type { Scan } from "../../src/scan/scan.js";
import { requirePhase } from "../../src/scan/select.js";

const optionsSchema = z.strictObject({
  /** The scan's power over the noise's, at each frequency. */
  snrDb: z.number().min(-100).max(300),
  kind: z.enum(NOISE_KINDS).default("white"),
  seed: z.int().min(0).default(1),
});
export type AddNoiseOptions = z.input<typeof optionsSchema>;

/** The scan plus complex Gaussian noise. The same seed gives the same noise, to rounding, on every machine. */
export function addNoise(scan: Scan, options: AddNoiseOptions): Scan {
  const { snrDb, kind, seed } = checkOptions(optionsSchema, options);
  requirePhase(scan);
  const random = seededRandom(seed);
  return { ...scan, maps: scan.maps.map((map) => noisyMap(map, kind, snrDb, random)) };
}
