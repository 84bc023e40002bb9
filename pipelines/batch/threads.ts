import { setImmediate } from "node:timers/promises";
import type { Piscina } from "piscina";
import { packagePath } from "../../src/runtime/package.js";
import { refusedUnit, type Unit } from "../results/outcome.js";
import type { BatchSettings } from "./options.js";
import type { PageOptions, UnitRunner, UnitWork } from "./unit-runner.js";

export interface WorkerData {
  readonly settings: BatchSettings;
  readonly pageOptions: PageOptions | undefined;
}

export interface Workload {
  /** Runs a unit on this thread. */
  readonly runner: UnitRunner;
  readonly workerData: WorkerData;
  /** This thread is one of them. */
  readonly threads: number;
  readonly signal: AbortSignal | undefined;
  /** Takes each unit's work as it finishes. If it throws, the work stops. */
  readonly accept: (work: UnitWork) => void;
}

/** How long a worker takes to load the product. */
const LOADING_MS = 1000;

/** The units that one worker needs, to be worth starting, lie within these bounds whatever the timings say. */
const UNITS_PER_WORKER = { least: 4, most: 32 } as const;

/** A worker holds a second unit, so that it has work while this thread is busy with its own. */
const UNITS_IN_HAND = 2;

/** The second unit runs on cold code, and this thread loses the kernels' helper to the worker. */
const CAUTION = 2;

/** A worker's start costs its loading and, at worst, what the first unit took here. `nextMs` is what the second took. */
export function workersFor(units: number, threads: number, firstMs: number, nextMs: number): number {
  const { least, most } = UNITS_PER_WORKER;
  const unitsToRepay = Math.min(most, Math.max(least, (CAUTION * (LOADING_MS + firstMs)) / nextMs));
  return Math.min(threads - 1, Math.floor(units / unitsToRepay));
}

async function startWorkers(count: number, workerData: WorkerData): Promise<Piscina<Unit, UnitWork>> {
  const { Piscina } = await import("piscina");
  return new Piscina({
    filename: packagePath("dist", "pipelines", "batch", "worker.js"),
    minThreads: count,
    maxThreads: count,
    concurrentTasksPerWorker: UNITS_IN_HAND,
    workerData,
  });
}

/** Runs every unit, on worker threads too when there are enough units to repay their start. */
export async function runUnits(units: readonly Unit[], workload: Workload): Promise<void> {
  let next = 0;
  let designReady = false;
  const drain = async (run: UnitRunner, more = (): boolean => true): Promise<void> => {
    while (next < units.length && more() && !workload.signal?.aborted) {
      const work = await run(units[next++]);
      designReady ||= work.outcome.verdict !== "error";
      workload.accept(work);
      // Lets in signals, and the workers' messages.
      await setImmediate();
    }
  };

  const timed = async (more: () => boolean): Promise<number> => {
    const start = performance.now();
    await drain(workload.runner, more);
    return performance.now() - start;
  };
  // The first board leaves the design's factorisation in the disk cache, where the workers then find it.
  const firstMs = await timed(() => !designReady);
  const second = next;
  const nextMs = await timed(() => next === second);
  const workers = workersFor(units.length - next, workload.threads, firstMs, nextMs);
  if (workers === 0 || workload.signal?.aborted) return drain(workload.runner);

  const pool = await startWorkers(workers, workload.workerData);
  const remote: UnitRunner = (unit) => pool.run(unit).catch((error) => ({ outcome: refusedUnit(unit, error) }));
  const lanes = [...Array<UnitRunner>(workers * UNITS_IN_HAND).fill(remote), workload.runner].map((run) =>
    drain(run).catch((error) => {
      next = units.length;
      throw error;
    }),
  );
  await Promise.allSettled(lanes);
  await pool.destroy();
  await Promise.all(lanes);
}
