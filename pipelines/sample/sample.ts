import { candidatesOf, replayScanner } from "../../src/sampling/candidates.js";
import type { PointSet, Scan } from "../../src/scan/scan.js";
import { measuredPart, requirePhase } from "../../src/scan/select.js";
import { createSampler } from "./create-sampler.js";
import type { SamplerOptions } from "./options.js";

export interface Sampling {
  /** The pool's own values at the chosen points: in the order of the route, or for a board in that of the pool. */
  readonly scan: Scan;
  /** The chosen points in the order in which a probe would visit them. */
  readonly route: PointSet;
  /** The number of points after each batch. */
  readonly batchEnds: readonly number[];
  /** Of the field reconstructed from `scan`, found without the truth. Present when a box is given. */
  readonly estimatedErrorDb?: number;
}

/** Replays a dense scan as if it were a scanner: a value is seen only after its position has been chosen. */
export function sample(pool: Scan, options: Omit<SamplerOptions, "resume">): Sampling {
  requirePhase(pool);
  const sampler = createSampler(candidatesOf(pool.maps), options);
  const measure = replayScanner(pool.maps);
  const batchEnds: number[] = [];
  for (let batch = sampler.ask(); batch; batch = sampler.ask()) {
    sampler.tell(measure(batch));
    batchEnds.push(sampler.count);
  }
  const warnings = [...pool.warnings, ...sampler.warnings()];
  // The diagnosis fits drift and backlash by the order of the rows, and these values were taken in the pool's.
  const maps = options.board ? replayScanner(pool.maps, "own")(sampler.asked).map(measuredPart) : sampler.scan.maps;
  const scan = { maps, hasPhase: true, warnings };
  return { scan, route: sampler.asked, batchEnds, estimatedErrorDb: sampler.estimatedErrorDb() };
}
