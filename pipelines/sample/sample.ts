import { range } from "d3-array";
import { fitSources } from "../../src/em/inverse/fit.js";
import { errorDb } from "../../src/numerics/linalg/vector.js";
import { seededRandom, shuffled } from "../../src/numerics/random.js";
import { candidatesOf, replayScanner } from "../../src/sampling/candidates.js";
import { type Motion, travelTime } from "../../src/sampling/route.js";
import { STARTING_POINTS, STRATEGIES, type StrategyName } from "../../src/sampling/strategy.js";
import { geometryOf } from "../../src/scan/grid.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { FieldMap, PointSet, Scan } from "../../src/scan/scan.js";
import { measuredPart, requirePhase, selectPoints } from "../../src/scan/select.js";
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

/** A scan that ends after some batch. */
export interface Stage {
  readonly points: number;
  /** The probe's travel and stops up to here. */
  readonly seconds: number;
  /** Of the default reconstruction against the pool's own values. Present when a box is given. */
  readonly errorDb?: number;
}

export interface StrategyRun {
  readonly strategy: StrategyName;
  readonly sampling: Sampling;
  readonly stages: readonly Stage[];
}

const STAGES = 6;
/** The error is taken over this many points of the pool, drawn once. */
const SCORED_POINTS = 4000;

function firstPoints(map: FieldMap, count: number): FieldMap {
  return selectPoints(map, range(Math.min(count, map.points.length / 3)));
}

/**
 * Runs every strategy to the size of `own`, the run that `options` gave, and scores each at the pool's highest
 * frequency. A uniform grid is laid afresh for each size, and an adaptive scan is cut after a batch.
 */
export function compareStrategies(pool: Scan, own: Sampling, options: SamplerOptions, motion: Motion): StrategyRun[] {
  const { box, board, keepOut, batch, strategy: ownStrategy = "uncertainty" } = options;
  const top = pool.maps[pool.maps.length - 1];
  const budget = own.route.points.length / 3;
  const drawn = shuffled(range(top.points.length / 3), seededRandom(1)).slice(0, SCORED_POINTS);
  const truth = readingsOf(selectPoints(top, drawn));
  const run = (strategy: StrategyName, points: number): Sampling =>
    strategy === ownStrategy && points === budget
      ? own
      : sample(
          { ...pool, maps: [top] },
          { strategy, budget: points, keepOut, batch, ...(strategy === "uncertainty" && { box, board }) },
        );
  const stageOf = ({ scan, route }: Sampling, points: number): Stage => {
    const fit = box && fitSources(firstPoints(scan.maps[scan.maps.length - 1], points), box);
    const seconds = travelTime({ ...route, points: route.points.subarray(0, 3 * points) }, motion);
    return { points, seconds, errorDb: fit && errorDb(fit.fieldAt(truth.probes), truth.values) };
  };
  const sizes = Array.from({ length: box ? STAGES : 1 }, (_, stage) =>
    Math.round(budget * (STARTING_POINTS / budget) ** (stage / (STAGES - 1))),
  ).reverse();

  const able = { uncertainty: Boolean(box ?? board), thesis: geometryOf(top).shape !== "irregular", uniform: true };
  return STRATEGIES.filter((strategy) => able[strategy]).map((strategy) => {
    const sampling = run(strategy, budget);
    const nearestEnd = (size: number): number =>
      sampling.batchEnds.reduce((best, end) => (Math.abs(end - size) < Math.abs(best - size) ? end : best));
    const ends = [...new Set(strategy === "uniform" ? sizes : sizes.map(nearestEnd))];
    const stages = ends.map((end) => stageOf(strategy === "uniform" ? run(strategy, end) : sampling, end));
    return { strategy, sampling, stages };
  });
}
