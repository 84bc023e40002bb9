import { gatherRows } from "../numerics/linalg/vector.js";
import { cartesianPoints } from "../scan/coordinates.js";
import type { FieldMap, PointSet, Scan } from "../scan/scan.js";
import { measuredPart } from "../scan/select.js";
import { axisPositions } from "./axes.js";
import type { Batch } from "./gcode.js";
import type { Logbook } from "./logbook.js";
import { shortRoute } from "./route.js";
import { spreadPoints } from "./spread.js";
import { type Candidates, type Estimate, type Progress, STARTING_POINTS, type Strategy } from "./strategy.js";

export interface SamplingPlan {
  readonly strategy: Strategy;
  /** The most points to measure. No more than there are candidates. */
  readonly budget: number;
  /** The points in each batch after the first. By default a batch adds half, or a fifth when there is a target. */
  readonly batch?: number;
  readonly estimate?: (progress: Progress) => Estimate;
  /** The scan ends when the estimate reaches this, in dB. */
  readonly targetErrorDb?: number;
}

const SMALLEST_BATCH = 16;

/** Drives a scanner: `ask` where to measure, `tell` what was read there, and repeat until `ask` gives nothing. */
export class Sampler {
  readonly #candidates: Candidates;
  readonly #plan: SamplingPlan;
  readonly #logbook: Logbook;
  #estimate?: Estimate;

  /** `logbook` is empty, or carries an earlier run over the same candidates. */
  constructor(candidates: Candidates, plan: SamplingPlan, logbook: Logbook) {
    this.#candidates = candidates;
    this.#plan = plan;
    this.#logbook = logbook;
  }

  /** The next points in a short route, or `undefined` when the scan is done. Unanswered points are asked again. */
  ask(): Batch | undefined {
    const progress = this.#logbook.progress();
    const room = Math.max(0, this.#plan.budget - progress.chosen.length);
    let batch = this.#logbook.asked.filter((candidate) => !this.#logbook.isMeasured(candidate)).slice(0, room);
    if (batch.length === 0) {
      if (room === 0 || this.#reachedTarget(progress)) return undefined;
      batch = this.#routed(this.#choose(progress, room), progress.chosen.at(-1));
      this.#logbook.markAsked(batch);
    }
    const from = progress.chosen.length > 0 ? this.#pointsOf(progress.chosen.slice(-1)).points : undefined;
    return { ...this.#pointsOf(batch), from };
  }

  /**
   * Records values at points that were asked for: any of them, in any order, one map for each frequency.
   * A reply that holds any other point is refused whole with an `InputError`.
   */
  tell(reply: FieldMap | readonly FieldMap[]): void {
    this.#logbook.record("points" in reply ? [reply] : reply);
    this.#estimate = undefined;
  }

  /** Every point asked for so far, in order. With `scan`, it is all that resuming needs. */
  get asked(): PointSet {
    return this.#pointsOf(this.#logbook.asked);
  }

  /** The number of points measured so far. */
  get count(): number {
    return this.#logbook.progress().chosen.length;
  }

  /** The values so far, in the order of the route. */
  get scan(): Scan {
    const maps = this.#logbook.progress().maps.map(measuredPart);
    return { maps, hasPhase: true, warnings: [] };
  }

  /** The error that the field reconstructed from the points so far is expected to have, in dB. It needs a box. */
  estimatedErrorDb(): number | undefined {
    return this.#currentEstimate()?.errorDb;
  }

  /** What the user should hear if the scan ends here: a missed target, and the doubts of the fit. */
  warnings(): string[] {
    const { errorDb = Number.NEGATIVE_INFINITY, warnings = [] } = this.#currentEstimate() ?? {};
    const { targetErrorDb = Number.POSITIVE_INFINITY } = this.#plan;
    const missed = `the target of ${targetErrorDb} dB was not reached with ${this.count} points: raise the budget or the SNR`;
    return errorDb > targetErrorDb ? [missed, ...warnings] : [...warnings];
  }

  #currentEstimate(): Estimate | undefined {
    if (this.count >= STARTING_POINTS) this.#estimate ??= this.#plan.estimate?.(this.#logbook.progress());
    return this.#estimate;
  }

  #reachedTarget({ chosen }: Progress): boolean {
    const { targetErrorDb } = this.#plan;
    // The starting set is chosen blind, and is too small to check its own estimate.
    if (targetErrorDb === undefined || chosen.length <= STARTING_POINTS) return false;
    return (this.estimatedErrorDb() ?? Number.POSITIVE_INFINITY) <= targetErrorDb;
  }

  #choose(progress: Progress, room: number): number[] {
    const { chosen } = progress;
    // Every batch is one more trip across the pool, but a target is overshot by up to a batch.
    const growth = this.#plan.targetErrorDb === undefined ? 1 / 2 : 1 / 5;
    const grown = this.#plan.batch ?? Math.max(SMALLEST_BATCH, Math.round(growth * chosen.length));
    const count = Math.min(room, chosen.length === 0 ? STARTING_POINTS : grown);
    const proposed = [...new Set(this.#plan.strategy(progress, count))].slice(0, room);
    return proposed.length > 0 ? proposed : spreadPoints(cartesianPoints(this.#candidates), chosen, count);
  }

  #routed(batch: readonly number[], last: number | undefined): number[] {
    const [start] = axisPositions(this.#pointsOf(last === undefined ? [] : [last]));
    return shortRoute(axisPositions(this.#pointsOf(batch)), start).map((stop) => batch[stop]);
  }

  #pointsOf(indices: readonly number[]): PointSet {
    return { coordinates: this.#candidates.coordinates, points: gatherRows(this.#candidates.points, 3, indices) };
  }
}
