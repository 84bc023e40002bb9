import { validate } from "../../../src/runtime/validate.js";
import { type Motion, motionSchema } from "../../../src/sampling/motion.js";
import type { Scan } from "../../../src/scan/scan.js";
import { compareStrategies } from "../../sample/compare-strategies.js";
import type { SamplerOptions } from "../../sample/options.js";
import type { Sampling } from "../../sample/sample.js";
import { samplingPage } from "./page.js";

/** The HTML page that sets a run of `sample`, made with `options`, beside the other strategies. */
export function samplingReport(
  pool: Scan,
  own: Sampling,
  options: SamplerOptions,
  given: Partial<Motion> = {},
): Promise<string> {
  const motion = validate(motionSchema, given, "Correct the probe's speed or dwell.");
  const runs = compareStrategies(pool, own, options, motion);
  return samplingPage(pool, runs.find(({ sampling }) => sampling === own) ?? runs[0], runs, motion);
}
