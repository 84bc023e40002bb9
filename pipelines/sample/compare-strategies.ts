import { range } from "d3-array";
import { fitSources } from "../../src/em/inverse/fit.js";
import { errorDb } from "../../src/numerics/linalg/vector.js";
import { seededRandom, shuffled } from "../../src/numerics/random.js";
import { type Motion, travelTime } from "../../src/sampling/motion.js";
import { STARTING_POINTS, STRATEGIES, type StrategyName } from "../../src/sampling/strategy.js";
import { geometryOf } from "../../src/scan/grid.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { FieldMap, Scan } from "../../src/scan/scan.js";
import { selectPoints } from "../../src/scan/select.js";
import type { SamplerOptions } from "./options.js";
import { type Sampling, sample } from "./sample.js";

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
